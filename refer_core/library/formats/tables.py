"""A compact way to write the tables that give each of a format's names its meaning."""

from __future__ import annotations


def meanings(text: str) -> dict[str, str]:
    """From lines of `meaning: spelling, spelling`, the meaning of each spelling, in order."""
    rows = (line.strip().split(": ") for line in text.strip().split("\n"))
    return {spelling: meaning for meaning, spellings in rows for spelling in spellings.split(", ")}


def preferred_names(table: dict[str, str]) -> dict[str, str]:
    """The other way round: the first spelling of each meaning."""
    return {meaning: spelling for spelling, meaning in reversed(table.items())}
