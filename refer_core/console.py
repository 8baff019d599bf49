"""What every program does alike: its streams, its messages and how it ends."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterable, Sequence

from refer_core.diagnostics import Diagnostic, InputError, Severity
from refer_core.sources import files

#: The exit status with which GNU's programs give up.
NO_DATABASE = 3
_INTERRUPTED, _BROKEN_PIPE = 130, 141


class UsageError(Exception):
    """The command line is wrong."""


class Console:
    """A program's standard streams, and the codes of the problems that it has reported."""

    def __init__(self, program: str) -> None:
        self.program = program
        self.codes: set[str] = set()
        self._has_failed = False
        #: Whether the mistakes in a database are what the program is there to print.
        self.findings = False
        self._progress = ""
        #: The files that have been read, which `save` protects.
        self.inputs: list[files.Input] = []

    @property
    def interactive(self) -> bool:
        """Whether standard input is a terminal."""
        return bool(sys.stdin and sys.stdin.isatty())

    def progress(self, text: str) -> None:
        """On a terminal, show `text` in place of the last such text."""
        if (text or self._progress) and sys.stderr and sys.stderr.isatty():
            self.say(f"\r{' ' * len(self._progress)}\r{text}")
            self._progress = text

    def report(self, problem: Diagnostic) -> None:
        """Print a diagnostic on standard error."""
        self.progress("")
        if problem.severity is Severity.INFO:
            self.say(problem.message + "\n")
            return
        self.codes.add(problem.code)
        self._has_failed |= problem.severity is Severity.ERROR
        if self.findings and problem.severity is Severity.WARNING:
            self.write(f"{problem.place}: {problem.message}\n".encode("utf-8", "surrogateescape"))
        else:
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
                data = files.read(name)
            else:
                data = sys.stdin.buffer.read() if sys.stdin else b""
        except InputError as error:
            self.report(Diagnostic("unreadable", str(error)))
            return None
        self.inputs.append(files.Input(name, data))
        return data

    def save(self, path: str, data: bytes, *, based_on: bytes | None = None) -> bool:
        """Write a file with `write_file`, or report why not."""
        from refer_core.sources.writing import write_file

        try:
            write_file(path, data, inputs=self.inputs, based_on=based_on)
        except InputError as error:
            self.say(f"{self.program}: cannot write '{path}': {error}\n")
            return False
        return True

    def describe(self, options: Iterable[str], manual: str) -> bool:
        """Print the help or the version, if one of `options` asks for either."""
        asked = next((x for x in options if x in ("--help", "-v", "--version")), None)
        if asked == "--help":
            self.write(manual.encode())
        elif asked:
            from refer_core.version import VERSION

            self.write(f"{self.program} (refer-bridge) {VERSION}\n".encode())
        return bool(asked)

    @property
    def status(self) -> int:
        """1 after an error, such as a file that could not be read, and otherwise 0."""
        return int(self._has_failed)


def run_program(
    name: str, body: Callable[[Console, Sequence[str]], int], arguments: Sequence[str] | None
) -> int:
    """Run `body`, and turn each way in which it can be cut short into an exit status."""
    console = Console(name)
    if arguments is None:
        arguments = sys.argv[1:]
        # We own the process. It makes few cycles, and looking for them slows a large run.
        gc.disable()
        atexit.register(gc.freeze)  # Or Python would look for them once more as it exits.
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
        if sys.__stdout__ and sys.stdout is sys.__stdout__:
            # Or Python would try the unwritten bytes again as it exits, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
        if isinstance(error, BrokenPipeError):
            return _BROKEN_PIPE
        console.say(f"{name}: cannot write the output: {error.strerror}\n")
        return 1
