"""What every program does alike: its streams, its messages and how it ends."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable, Sequence

from refer_core import __version__, files
from refer_core.diagnostics import Diagnostic, InputError

_INTERRUPTED, _BROKEN_PIPE = 130, 141


class UsageError(Exception):
    """The command line is wrong."""


class Console:
    """A program's standard streams, and a memory of what has gone wrong."""

    def __init__(self, program: str) -> None:
        self.program = program
        self.codes: set[str] = set()

    def report(self, problem: Diagnostic) -> None:
        """Print a diagnostic on standard error."""
        if problem.code == "echo":
            self.say(problem.message + "\n")
        else:
            self.codes.add(problem.code)
            self.say("\n".join(problem.lines(self.program)) + "\n")

    def say(self, text: str) -> None:
        """Write to standard error, in UTF-8 whatever the locale."""
        if sys.stderr:
            sys.stderr.buffer.write(text.encode("utf-8", "surrogateescape"))
            sys.stderr.buffer.flush()

    def write(self, data: bytes) -> None:
        """Write to standard output."""
        if not sys.stdout:
            raise OSError(0, "standard output is closed")
        view = memoryview(data)
        while view:  # Under `python -u` a write may be partial.
            view = view[sys.stdout.buffer.write(view) :]
        sys.stdout.buffer.flush()

    def read(self, name: str) -> bytes | None:
        """The bytes of a file, or of standard input for `-`. A failure is reported."""
        try:
            if name != "-":
                return files.read(name)
            return sys.stdin.buffer.read() if sys.stdin else b""
        except InputError as error:
            self.report(Diagnostic("unreadable", str(error)))
            return None

    def describe(self, option: str, manual: str) -> bool:
        """Print the help or the version, if that is what `option` asks for."""
        if option == "--help":
            self.write(manual.encode())
        elif option in ("-v", "--version"):
            self.write(f"{self.program} (refer-bridge) {__version__}\n".encode())
        else:
            return False
        return True

    @property
    def status(self) -> int:
        """1 if a file could not be read, and otherwise 0."""
        return int("unreadable" in self.codes)


def run_program(
    name: str, body: Callable[[Console, Sequence[str]], int], arguments: Sequence[str] | None
) -> int:
    """Run `body`, and turn each way in which it can be cut short into an exit status."""
    console = Console(name)
    if arguments is None:
        arguments = sys.argv[1:]
        # We own the process. It makes few cycles, and looking for them takes a third of a large run.
        gc.disable()
    try:
        return body(console, arguments)
    except UsageError as error:
        console.say(f"{name}: {error}\nTry '{name} --help'.\n")
        return 2
    except KeyboardInterrupt:
        return _INTERRUPTED
    except MemoryError:
        console.say(f"{name}: out of memory\n")
        return 1
    except OSError as error:
        if sys.stdout and sys.stdout is sys.__stdout__:
            # Or Python would try the unwritten bytes again as it exits, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _BROKEN_PIPE
        console.say(f"{name}: cannot write the output: {error.strerror}\n")
        return 1
