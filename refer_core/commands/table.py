"""The commands that change settings: their arguments, their effects and their `no-` forms."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from refer_core.commands.expressions import MAX_DIGITS, MAX_LENGTH, parse_expression
from refer_core.commands.settings import ALL, TYPE_NAMES, Settings
from refer_core.diagnostics import InputError, quoted, unknown
from refer_core.sources.encoding import input_encoding, output_encoding
from refer_core.text.letters import lower
from refer_core.text.names import Initials, Joiners

_Effect = Callable[..., Settings]


def _fields(word: str) -> str:
    if word and not (word.isascii() and word.isalpha()):
        raise InputError(f"{quoted(word)} is not a list of field letters, such as AE")
    return word


def _field(word: str) -> str:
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


def _abbreviate(settings: Settings, fields: str, *strings: str) -> Settings:
    return settings._replace(abbreviate=_fields(fields), initials=Initials(*strings))


def _annotate(settings: Settings, field: str = "X", macro: str = "AP") -> Settings:
    return settings._replace(annotate=_field(field), annotation_macro=macro)


def _database_encoding(settings: Settings, name: str) -> Settings:
    """It also holds for the databases so far that have none, such as those of a host's settings."""
    encoding = input_encoding(name)
    databases = (file._replace(encoding=file.encoding or encoding) for file in settings.databases)
    return settings._replace(database_encoding=encoding, databases=tuple(databases))


def _discard(settings: Settings, fields: str = "XYZ") -> Settings:
    # GNU refer also starts to accumulate (case commands/discard).
    return settings._replace(discard=_fields(fields), accumulate=True)


def _et_al(settings: Settings, text: str, omitted: str, total: str = "0") -> Settings:
    et_al = text, max(number(omitted), 1), number(total)
    return settings._replace(et_al=et_al if text else None)


def _join_authors(settings: Settings, two: str, *others: str) -> Settings:
    return settings._replace(join_authors=Joiners(*(two, *others, two, two)[:3]))


def _label(settings: Settings, source: str) -> Settings:
    return settings._replace(label=parse_expression(source), namesakes_by_initials=False)


def _layout(settings: Settings, name: str, expression: str) -> Settings:
    kinds = {each: kind for kind, each in TYPE_NAMES.items()}
    if name not in kinds:
        raise InputError(unknown("reference type", name, kinds))
    layouts = dict(settings.layouts) | {kinds[name]: parse_expression(expression, layout=True)}
    return settings._replace(layouts=tuple(layouts.items()))


def _language(settings: Settings, tag: str) -> Settings:
    from refer_core.commands.translation import in_language
    from refer_core.languages.terms import is_language_tag

    if tag and not is_language_tag(tag):
        raise InputError(f"{quoted(tag)} is not a language's tag, such as de or pt-BR")
    return in_language(settings, re.sub("[_@]", "-", tag))


def _spec(spec: str) -> str:
    if len(spec) > MAX_LENGTH:
        raise InputError(f"the list of fields is longer than the limit of {MAX_LENGTH} characters")
    return spec


def _reverse(settings: Settings, spec: str) -> Settings:
    counts: dict[str, int] = {}
    for name, count in re.findall("(.)([0-9]*)", _spec(spec)):
        counts.setdefault(name, number(count) if count else ALL)
    return settings._replace(reverse=tuple(counts.items()))


def _sort(settings: Settings, spec: str = "AD") -> Settings:
    items = re.findall(r"(\{[\w-]+}|.)(\+|[0-9]*)", _spec(spec))
    order = tuple((name, ALL if count == "+" else number(count or "1")) for name, count in items)
    return settings._replace(sort=order, accumulate=True)


#: Each command's arguments, with optional ones in brackets, and its effect.
_COMMANDS: dict[str, tuple[str, _Effect]] = {
    "abbreviate": ("FIELDS [STRING] [STRING] [STRING] [STRING]", _abbreviate),
    "abbreviate-label-ranges": (
        "[STRING]",
        lambda s, dash="-": s._replace(abbreviate_label_ranges=dash),
    ),
    "annotate": ("[FIELD] [MACRO]", _annotate),
    "articles": ("[WORD]...", lambda s, *words: s._replace(articles=tuple(map(lower, words)))),
    "bracket-label": ("OPEN CLOSE BETWEEN", lambda s, *texts: s._replace(bracket_label=texts)),
    "capitalize": ("[FIELDS]", lambda s, fields="": s._replace(capitalize=_fields(fields))),
    "database-encoding": ("NAME", _database_encoding),
    "date-as-label": (
        "[EXPRESSION]",
        lambda s, source="D%a*": s._replace(date_as_label=parse_expression(source)),
    ),
    "discard": ("[FIELDS]", _discard),
    "et-al": ("STRING M [N]", _et_al),
    "highlight-author": (
        "NAME...",
        lambda s, *names: s._replace(highlight_author=(*s.highlight_author, *names)),
    ),
    "join-authors": ("STRING [STRING] [STRING]", _join_authors),
    "label": ("EXPRESSION", _label),
    "language": ("TAG", _language),
    "layout": ("TYPE EXPRESSION", _layout),
    "output-encoding": ("NAME", lambda s, name: s._replace(output_encoding=output_encoding(name))),
    "reverse": ("FIELDS", _reverse),
    "search-ignore": (
        "[FIELDS]",
        lambda s, fields="XYZ": s._replace(search_ignore=_fields(fields)),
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
    "sort": ("[FIELDS]", _sort),
}

#: Commands that only turn on the setting of their own name.
_SWITCHES = (
    "accumulate",
    "backlinks",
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
    "sort-adjacent-labels",
)

#: The commands that have a `no-` form, and the value which that gives to their setting.
_NEGATIVES: dict[str, object] = {
    **dict.fromkeys(_SWITCHES, False),
    **dict.fromkeys(
        ("abbreviate", "annotate", "database-encoding", "discard", "search-ignore"), ""
    ),
    **dict.fromkeys(("abbreviate-label-ranges", "date-as-label", "et-al", "short-label")),
    **dict.fromkeys(("highlight-author", "reverse", "sort"), ()),
    "search-truncate": 0,
}


def _setter(name: str, value: object) -> tuple[str, _Effect]:
    return "", lambda settings: settings._replace(**{name.replace("-", "_"): value})


COMMANDS: dict[str, tuple[str, _Effect]] = {
    **_COMMANDS,
    **{name: _setter(name, value=True) for name in _SWITCHES},
    **{f"no-{name}": _setter(name, value) for name, value in _NEGATIVES.items()},
    "no-language": ("", lambda settings: _language(settings, "")),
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
