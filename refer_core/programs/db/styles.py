"""`refer-db styles`."""

from __future__ import annotations

from refer_core.programs.db.command import Command
from refer_core.styles import catalogue


def run(command: Command) -> int:
    """Print the styles that have every word."""
    console, words = command.console, command.operands
    found = list(catalogue.matching_styles(words))
    console.write("".join(f"{name:<24} {title}\n" for name, title in found).encode())
    if not found:
        console.say("refer-db: no style has all these words in its name or title\n")
    return 0 if found else 1
