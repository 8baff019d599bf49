"""Runs commands, including those that read files or act at once."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from refer_core.commands.settings import FileName, Settings
from refer_core.commands.table import COMMANDS, NOT_UNDER_CSL, check_arguments
from refer_core.diagnostics import CslError, Diagnostic, InputError, Place, Report, unknown
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.encoding import as_troff_reads, clean_text, composed, has_undecoded
from refer_core.styles import BUNDLED, commands_file

# A backslash at the end of a line hides the newline everywhere but in a comment.
_PIECE = lazy_regex(
    r"""(?P<end>[\n;])|\#.*|[ \t]+|\\\n"""
    r"""|"(?P<quoted>(?>(?:\\\n|[^"\n]|"(?:\\\n)*")*))"?"""
    r"""|(?P<bare>(?>(?:\\\n|[^ \t\n;#])+))"""
)
MAX_INCLUDE_DEPTH = 32
MAX_INCLUDES = 1000

#: The commands that do more than change a setting, with their arguments.
ACTIONS = {
    "bibliography": "FILE...",
    "database": "FILE...",
    "echo": "[WORD]...",
    "include": "FILE",
    "style": "NAME",
}


def split_commands(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each command's words, after the number of lines that come before the command."""
    words: list[str] = []
    line = first_line = 0
    for piece in _PIECE.finditer(text + "\n\n"):
        kind = piece.lastgroup
        if kind == "end" and words:
            yield first_line, words
            words = []
        elif kind in ("quoted", "bare"):
            if not words:
                first_line = line
            word = piece[kind].replace("\\\n", "")
            words.append(word.replace('""', '"') if kind == "quoted" else word)
        line += piece[0].count("\n")


def command_problem(error: InputError, place: Place) -> Diagnostic:
    """The diagnostic for a command that was not run. If it named a style, the run fails."""
    return Diagnostic("csl" if isinstance(error, CslError) else "command", str(error), place)


class Access(NamedTuple):
    """The files that commands can reach."""

    allowed: bool = True
    folders: Sequence[str] = ()  #: Where to look for a relative name, if not in the working folder.
    advice: str = ""  #: What to tell a writer whose file is in none of them.
    only_regular: bool = False  #: Whether to refuse a pipe, on which we might wait for ever.


class Interpreter:
    """The settings in force, and the means to change them."""

    def __init__(
        self,
        settings: Settings,
        report: Report,
        bibliography: Callable[[list[FileName]], None],
        access: Access = Access(),  # noqa: B008 - immutable
    ) -> None:
        self.settings = settings
        self._report = report
        self._bibliography = bibliography
        self._access = access
        self._including: list[str] = []
        self._includes = 0
        self._ignored: set[str] = set()

    def run(self, text: str, place: Place) -> None:
        """Run the commands in `text`, which starts at `place`. Report and skip any bad one."""
        if not self._including:
            self._includes = 0
        for line, words in split_commands(text):
            try:
                self.execute(words, place.below(line))
            except InputError as error:
                self._report(command_problem(error, place.below(line)))

    def execute(self, words: Sequence[str], place: Place) -> None:
        """Run one command, or raise an `InputError`."""
        name, *arguments = words
        if name in COMMANDS:
            usage, effect = COMMANDS[name]
            check_arguments(name, usage, arguments)
            if self.settings.style and any(map(has_undecoded, arguments)):
                raise InputError("this command has bytes that are not UTF-8; save it as that")
            changed = effect(self.settings, *(composed(as_troff_reads(x)) for x in arguments))
            if not (self.settings.csl and {name, name.removeprefix("no-")} & NOT_UNDER_CSL):
                self.settings = changed
            else:
                self._report_ignored(name, place)
            return
        if name not in ACTIONS:
            raise InputError(unknown("command", name, [*COMMANDS, *ACTIONS]))
        check_arguments(name, ACTIONS[name], arguments)
        if name == "echo":
            for word in arguments:
                self._report(Diagnostic("echo", word, place))
        elif name == "style":
            self._style(arguments[0], place)
        elif self._access.allowed:
            self._use_files(name, list(self._locate(arguments, place)))
        else:
            raise InputError(f"'{name}' is disabled: this document may not read files")

    def _report_ignored(self, command: str, place: Place) -> None:
        if command not in self._ignored:
            self._ignored.add(command)
            message = f"'{command}' has no meaning under a CSL style, and is ignored"
            self._report(Diagnostic("command", message, place))

    def _use_files(self, command: str, names: list[FileName]) -> None:
        if command == "database":
            known = {file.name for file in self.settings.databases}
            added = [file for file in names if file.name not in known]
            self.settings = self.settings._replace(databases=(*self.settings.databases, *added))
        elif command == "bibliography":
            self._bibliography(names)
        elif names:
            self._include(names[0])

    def _locate(self, words: Sequence[str], place: Place) -> Iterator[FileName]:
        folders = list(self._access.folders)
        if folders and os.path.isfile(place.file):  # With none, it is as in GNU refer.
            folders.append(os.path.dirname(place.file) or os.curdir)
        for word in words:
            try:
                path = files.locate(_file_name(word), folders)
                if self._access.only_regular:
                    files.require_regular(path)
                yield FileName(path, place, self.settings.database_encoding)
            except InputError as error:
                message = "; ".join(filter(None, (str(error), self._access.advice)))
                self._report(Diagnostic("unreadable", message, place))

    def _style(self, name: str, place: Place) -> None:
        """Under a CSL style, the settings of `numeric` serve if the style is broken."""
        csl = "" if name in BUNDLED else self._find_csl(name)
        if csl and not set(self.settings.discard).issubset("XYZ"):
            self._report_ignored("discard", place)
        self.settings = self.settings._replace(style=name, csl="")
        for part in ("reset", name if name in BUNDLED else "numeric"):
            path = commands_file(part)
            for line, words in split_commands(clean_text(files.read(path))):
                self.execute(words, Place(path, line + 1))
        if self.settings.language:
            from refer_core.commands.translation import from_english

            self.settings = from_english(self.settings)
        by_initials = self.settings.is_author_year
        self.settings = self.settings._replace(csl=csl, namesakes_by_initials=by_initials)

    def _find_csl(self, name: str) -> str:
        from refer_core.styles import catalogue

        if "://" in name or not (name.lower().endswith(".csl") or os.path.isabs(name)):
            return catalogue.find_style(name)
        if not self._access.allowed:
            raise InputError("a style's file is disabled: this document may not read files")
        try:
            path = files.locate(_file_name(name), self._access.folders or [os.curdir])
            if self._access.only_regular:
                files.require_regular(path)
        except InputError as error:
            raise CslError(str(error)) from error
        return path

    def _include(self, file: FileName) -> None:
        self._includes += 1
        if len(self._including) == MAX_INCLUDE_DEPTH:
            raise InputError(f"includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}")
        if self._includes > MAX_INCLUDES:
            raise InputError(f"one block includes more than the limit of {MAX_INCLUDES} files")
        path = file.name
        try:
            data = files.read(path)
            files.require_text(path, data)
        except InputError as error:
            self._report(Diagnostic("unreadable", str(error), file.place))
            return
        for depth, outer in enumerate(self._including):
            if os.path.realpath(outer) == os.path.realpath(path):
                cycle = " -> ".join([*self._including[depth:], path])
                raise InputError(f"a command file includes itself: {cycle}")
        self._including.append(path)
        self.run(clean_text(data), Place(path, 1))
        self._including.pop()


def _file_name(word: str) -> str:
    r"""The file that `word` names: preconv has spelt any accents in it as `\[uXXXX]`."""
    if word.isascii() and "\\[u" not in word:
        return word
    from refer_core.text.alphabet import unescape_code_points

    return os.fsdecode(unescape_code_points(word).encode("utf-8", "surrogateescape"))
