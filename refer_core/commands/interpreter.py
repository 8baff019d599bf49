"""The commands: their arguments, their effects and their `no-` forms; and running them."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from refer_core.commands.settings import (
    ALL,
    DATES,
    MAX_DIGITS,
    MAX_LENGTH,
    ROLES,
    TEXTS,
    TYPE_NAMES,
    FileName,
    Settings,
    parse_expression,
    translated,
)
from refer_core.diagnostics import CslError, Diagnostic, InputError, Place, Report, quoted, unknown
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.source_file import (
    as_troff_reads,
    clean_text,
    composed,
    has_undecoded,
    input_encoding,
    output_encoding,
)
from refer_core.styles import BUNDLED, commands_file, find_style
from refer_core.text.letters import lower
from refer_core.text.names import Initials, Joiners

_Effect = Callable[..., Settings]


def _check_field_letters(word: str) -> str:
    if word and not (word.isascii() and word.isalpha()):
        raise InputError(f"{quoted(word)} is not a list of field letters, such as AE")
    return word


def _check_field_letter(word: str) -> str:
    if len(word) != 1 or not (word.isascii() and word.isalpha()):
        raise InputError(f"{quoted(word)} is not one field letter")
    return word


def number(word: str) -> int:
    """The integer that `word` spells."""
    digits = word.lstrip(" \t")
    digits = digits[1:] if digits.startswith(("+", "-")) else digits
    if not (digits.isascii() and digits.isdigit()):
        raise InputError(f"{quoted(word)} is not a number")
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{quoted(word)} is longer than the limit of {MAX_DIGITS} digits")
    return int(word)


def _set_abbreviate(settings: Settings, fields: str, *strings: str) -> Settings:
    return settings._replace(abbreviate=_check_field_letters(fields), initials=Initials(*strings))


def _set_annotate(settings: Settings, field: str = "X", macro: str = "AP") -> Settings:
    return settings._replace(annotate=_check_field_letter(field), annotation_macro=macro)


def _set_database_encoding(settings: Settings, name: str) -> Settings:
    """Set the encoding of later databases, and of earlier ones that have none."""
    encoding = input_encoding(name)
    databases = (file._replace(encoding=file.encoding or encoding) for file in settings.databases)
    return settings._replace(database_encoding=encoding, databases=tuple(databases))


def _set_discard(settings: Settings, fields: str = "XYZ") -> Settings:
    # GNU refer also starts to accumulate (case commands/discard).
    return settings._replace(discard=_check_field_letters(fields), accumulate=True)


def _set_et_al(settings: Settings, text: str, omitted: str, total: str = "0") -> Settings:
    et_al = text, max(number(omitted), 1), number(total)
    return settings._replace(et_al=et_al if text else None)


def _set_join_authors(settings: Settings, two: str, *others: str) -> Settings:
    return settings._replace(join_authors=Joiners(*(two, *others, two, two)[:3]))


def _set_label(settings: Settings, source: str) -> Settings:
    return settings._replace(label=parse_expression(source), namesakes_by_initials=False)


def _set_layout(settings: Settings, name: str, expression: str) -> Settings:
    kinds = {each: kind for kind, each in TYPE_NAMES.items()}
    if name not in kinds:
        raise InputError(unknown("reference type", name, kinds))
    layouts = dict(settings.layouts) | {kinds[name]: parse_expression(expression, layout=True)}
    return settings._replace(layouts=tuple(layouts.items()))


def _set_language(settings: Settings, tag: str) -> Settings:
    from refer_core.languages import is_language_tag

    if tag and not is_language_tag(tag):
        raise InputError(f"{quoted(tag)} is not a language's tag, such as de or pt-BR")
    tag = re.sub("[_@]", "-", tag)
    return translated(settings, settings.language, tag)._replace(language=tag)


def _set_max_authors(settings: Settings, most: str, shown: str = "") -> Settings:
    limits = number(most), number(shown or most)
    if not 0 < limits[1] <= limits[0]:
        raise InputError(
            "give the most authors and then how many are shown, as in: max-authors 6 3"
        )
    return settings._replace(max_authors=limits)


def _set_omit(settings: Settings, *names: str) -> Settings:
    variables = {variable.lower(): variable for variable in (*ROLES, *DATES, *TEXTS)}
    for name in names:
        if name.lower() not in variables:
            raise InputError(unknown("variable of CSL", name, variables))
    return settings._replace(omit=(*settings.omit, *(variables[x.lower()] for x in names)))


def _check_sort_fields(spec: str) -> str:
    if len(spec) > MAX_LENGTH:
        raise InputError(f"the list of fields is longer than the limit of {MAX_LENGTH} characters")
    return spec


def _set_reverse(settings: Settings, spec: str) -> Settings:
    counts: dict[str, int] = {}
    for name, count in re.findall("(.)([0-9]*)", _check_sort_fields(spec)):
        counts.setdefault(name, number(count) if count else ALL)
    return settings._replace(reverse=tuple(counts.items()))


def _set_sort(settings: Settings, spec: str = "AD") -> Settings:
    items = re.findall(r"(\{[\w-]+}|.)(\+|[0-9]*)", _check_sort_fields(spec))
    order = tuple((name, ALL if count == "+" else number(count or "1")) for name, count in items)
    return settings._replace(sort=order, accumulate=True)


#: Each command's arguments, with optional ones in brackets, and its effect.
_COMMANDS: dict[str, tuple[str, _Effect]] = {
    "abbreviate": ("FIELDS [STRING] [STRING] [STRING] [STRING]", _set_abbreviate),
    "abbreviate-label-ranges": (
        "[STRING]",
        lambda s, dash="-": s._replace(abbreviate_label_ranges=dash),
    ),
    "annotate": ("[FIELD] [MACRO]", _set_annotate),
    "articles": ("[WORD]...", lambda s, *words: s._replace(articles=tuple(map(lower, words)))),
    "bracket-label": ("OPEN CLOSE BETWEEN", lambda s, *texts: s._replace(bracket_label=texts)),
    "capitalize": (
        "[FIELDS]",
        lambda s, fields="": s._replace(capitalize=_check_field_letters(fields)),
    ),
    "database-encoding": ("NAME", _set_database_encoding),
    "date-as-label": (
        "[EXPRESSION]",
        lambda s, source="D%a*": s._replace(date_as_label=parse_expression(source)),
    ),
    "discard": ("[FIELDS]", _set_discard),
    "et-al": ("STRING M [N]", _set_et_al),
    "highlight-author": (
        "NAME...",
        lambda s, *names: s._replace(highlight_author=(*s.highlight_author, *names)),
    ),
    "join-authors": ("STRING [STRING] [STRING]", _set_join_authors),
    "label": ("EXPRESSION", _set_label),
    "language": ("TAG", _set_language),
    "layout": ("TYPE EXPRESSION", _set_layout),
    "max-authors": ("N [SHOWN]", _set_max_authors),
    "omit": ("VARIABLE...", _set_omit),
    "output-encoding": ("NAME", lambda s, name: s._replace(output_encoding=output_encoding(name))),
    "reverse": ("FIELDS", _set_reverse),
    "search-ignore": (
        "[FIELDS]",
        lambda s, fields="XYZ": s._replace(search_ignore=_check_field_letters(fields)),
    ),
    "search-truncate": ("[N]", lambda s, length="6": s._replace(search_truncate=number(length))),
    "separate-label-second-parts": (
        "STRING",
        lambda s, text: s._replace(separate_label_second_parts=text),
    ),
    "short-label": (
        "EXPRESSION",
        lambda s, source: s._replace(short_label=parse_expression(source)),
    ),
    "sort": ("[FIELDS]", _set_sort),
}

#: Commands that only turn on the setting of their own name.
_SWITCHES = (
    "accumulate",
    "backlinks",
    "capitalize-subtitles",
    "comma-between-bodies",
    "compatible",
    "default-database",
    "finish-entries",
    "hover-text",
    "keys-only",
    "label-in-reference",
    "label-in-text",
    "links",
    "move-punctuation",
    "narrative-and",
    "reuse-notes",
    "short-authors",
    "sort-adjacent-labels",
)

#: The commands that have a `no-` form, and the value which that gives to their setting.
_NEGATIVES: dict[str, object] = {
    **dict.fromkeys(_SWITCHES, False),
    **dict.fromkeys(
        ("abbreviate", "annotate", "database-encoding", "discard", "search-ignore"), ""
    ),
    **dict.fromkeys(("abbreviate-label-ranges", "date-as-label", "et-al", "short-label")),
    **dict.fromkeys(("highlight-author", "journal-abbreviations", "omit", "reverse", "sort"), ()),
    "max-authors": None,
    "search-truncate": 0,
}


def _command_that_sets(name: str, value: object) -> tuple[str, _Effect]:
    return "", lambda settings: settings._replace(**{name.replace("-", "_"): value})


COMMANDS: dict[str, tuple[str, _Effect]] = {
    **_COMMANDS,
    **{name: _command_that_sets(name, value=True) for name in _SWITCHES},
    **{f"no-{name}": _command_that_sets(name, value) for name, value in _NEGATIVES.items()},
    "no-language": ("", lambda settings: _set_language(settings, "")),
}

#: The commands that a CSL style leaves no room for, each with or without `no-`.
NOT_UNDER_CSL = frozenset(
    """abbreviate abbreviate-label-ranges articles bracket-label capitalize date-as-label discard
    et-al join-authors label no-label-in-reference no-label-in-text layout reverse short-label sort
    separate-label-second-parts sort-adjacent-labels no-accumulate reuse-notes""".split()  # noqa: SIM905
)


def check_arguments(name: str, usage: str, arguments: Sequence[str]) -> None:
    """Raise an `InputError` unless the number of `arguments` fits `usage`."""
    wanted = usage.split()
    form = f"{name} {usage}".strip()
    if len(arguments) < sum(not word.startswith("[") for word in wanted):
        raise InputError(f"too few arguments; write: {form}")
    if len(arguments) > len(wanted) and not usage.endswith("..."):
        hint = ', with "quotes" round an argument that holds spaces' if wanted else ""
        raise InputError(f"too many arguments; write: {form}{hint}")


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
    "journal-abbreviations": "FILE...",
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
            self._run_style(arguments[0], place)
        elif self._access.allowed:
            self._use_files(name, list(self._locate_files(arguments, place)))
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
        elif command == "journal-abbreviations":
            lists = (*self.settings.journal_abbreviations, *names)
            self.settings = self.settings._replace(journal_abbreviations=lists)
        elif command == "bibliography":
            self._bibliography(names)
        elif names:
            self._run_included_file(names[0])

    def _locate_files(self, words: Sequence[str], place: Place) -> Iterator[FileName]:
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

    def _run_style(self, name: str, place: Place) -> None:
        """Choose a style. For a CSL style, run `numeric` too, which serves if that is broken."""
        csl = "" if name in BUNDLED else self._find_csl(name)
        if csl and not set(self.settings.discard).issubset("XYZ"):
            self._report_ignored("discard", place)
        self.settings = self.settings._replace(style=name, csl="")
        for part in ("reset", name if name in BUNDLED else "numeric"):
            path = commands_file(part)
            for line, words in split_commands(clean_text(files.read(path))):
                self.execute(words, Place(path, line + 1))
        if self.settings.language:
            self.settings = translated(self.settings, "", self.settings.language)
        by_initials = self.settings.is_author_year
        self.settings = self.settings._replace(csl=csl, namesakes_by_initials=by_initials)

    def _find_csl(self, name: str) -> str:
        if "://" in name or not (name.lower().endswith(".csl") or os.path.isabs(name)):
            return find_style(name)
        if not self._access.allowed:
            raise InputError("a style's file is disabled: this document may not read files")
        try:
            path = files.locate(_file_name(name), self._access.folders or [os.curdir])
            if self._access.only_regular:
                files.require_regular(path)
        except InputError as error:
            raise CslError(str(error)) from error
        return path

    def _run_included_file(self, file: FileName) -> None:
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
