"""The names in a BibTeX field: dividing them as BibTeX does, and writing them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from refer_core.library.formats.latex.macros import without_primitives
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.library.formats.latex.tables import write_latex
from refer_core.regexes import lazy_regex
from refer_core.text.names import OTHERS, is_east_asian
from refer_core.text.runs import Run, text_of
from refer_core.works.name_parts import Name, is_particle

_TRAILING_PARTICLES = ("de", "del", "della", "den", "der", "di", "du", "la", "le", "van", "von")
#: Most names are a surname of one word, a comma, and given names with no LaTeX in them.
_USUAL = lazy_regex(r"(\w+(?:-\w+)?), (\w[\w. ]*(?:-\w[\w. ]*)?)(?<! )")


class NameWords(NamedTuple):
    """The parts of a name, each as its words in LaTeX."""

    given: list[str]
    particle: list[str]
    family: list[str]
    suffix: list[str]


def read_names(
    latex: str, reader: LatexReader | None = None, *, use_prefix: bool | None = None
) -> list[Name]:
    """The names in a field. `use_prefix` is BibLaTeX's option, if the entry gives it."""
    names = [
        _read_name(each, reader or LatexReader()) for each in split_list(without_primitives(latex))
    ]
    return [_with_prefix(name, use_prefix) for name in names if name.family]


def split_list(latex: str) -> list[str]:
    """The items of a field that has `and` between them."""
    return list(filter(None, _split_outside_braces(" ".join(latex.split()), " (?:and|AND|And) ")))


def split_name(latex: str) -> NameWords:
    """Divide one name as BibTeX does."""
    first, *others = [
        list(filter(None, _split_outside_braces(x, "[ ~]")))
        for x in _split_outside_braces(latex, ",")
    ]
    lower = [position for position, word in enumerate(first[:-1]) if _is_particle(word)]
    if others:
        given, start = others[-1], 0
        lower = lower if lower[:1] == [0] else []  # `Dudok de Wit, T.` has no particle.
    else:
        start = lower[0] if lower else max(len(first) - 1, 0)
        given = first[:start]
    end = lower[-1] + 1 if lower else start
    suffix = ", ".join(" ".join(words) for words in others[:-1]).split()
    return NameWords(given, first[start:end], first[end:], suffix)


def _split_outside_braces(latex: str, separator: str) -> list[str]:
    """`latex`, divided wherever the pattern `separator` stands outside braces."""
    if "{" not in latex and "\\" not in latex:
        return re.split(separator, latex)
    parts, depth, start = [], 0, 0
    for found in re.finditer(rf"(\\.|[{{}}])|{separator}", latex):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if not found[1] and depth <= 0:
            parts.append(latex[start : found.start()])
            start = found.end()
    return [*parts, latex[start:]]


def _plain_text(latex: str, reader: LatexReader) -> str:
    return text_of(reader.read(latex)).replace("\xa0", " ").strip()


def _is_particle(word: str) -> bool:
    """Whether a word is in lower case. Braces hide its case, unless they hold an accent."""
    return is_particle(_plain_text(word, LatexReader())) and not re.match(r"\{(?!\\)", word)


def _read_name(latex: str, reader: LatexReader) -> Name:
    if (usual := _USUAL.fullmatch(latex)) and latex[0].isupper():
        return Name(usual[1], _with_initials_apart(usual[2], usual[1]))
    if re.match(r"(?:family|given|prefix|suffix|useprefix)(?:-i)? *=", latex):
        return _labelled_name(latex, reader)
    typed = split_name(latex)
    words = _with_trailing_particle(typed)
    given, particle, family, suffix = (_plain_text(" ".join(part), reader) for part in words)
    if not (given or particle or suffix) and len(words.family) == 1:
        braced = re.fullmatch(r"\{(?!\\).*}", words.family[0])
        return Name(family, corporate=bool(braced) or family == OTHERS)
    if "," not in latex and is_east_asian(given, family) and not len(family) == 1 < len(given):
        return Name(given, family)  # `山田 太郎` is typed in its own order, and `小明 王` is not.
    if "{" not in "".join(words.given):
        given = _with_initials_apart(given, family)
    return Name(family, given, particle, suffix, keeps_particle=bool(typed.particle))


def _with_initials_apart(given: str, family: str) -> str:
    """`I. M.` for the `IM` of `Hale, IM`. Beside a surname in capitals, `IAN` is a name."""
    if given[1:].islower():
        return given

    def dotted(word: re.Match[str]) -> str:
        is_name = len(word[0]) > 2 and family.isupper() and re.search("[AEIOU]", word[0])
        is_suffix = word.start() and word[0] in ("II", "III", "IV", "JR", "SR")
        return word[0] if is_name or is_suffix else " ".join(f"{x}." for x in word[0])

    return re.sub(r"(?<!\S)(?:[A-Z]{2,3}|[B-DF-HJ-NP-TV-Z]{4})(?!\S)", dotted, given)


def _with_trailing_particle(words: NameWords) -> NameWords:
    """`words`, with a particle taken off the end of the given names, as in `Blois, Sylvie de`."""
    if len(words.given) > 1 and not words.particle and words.given[-1] in _TRAILING_PARTICLES:
        given = list(words.given)
        particle = [given.pop()]
        if len(given) > 1 and given[-1] in _TRAILING_PARTICLES:
            particle.insert(0, given.pop())
        return words._replace(given=given, particle=particle)
    return words


def _labelled_name(latex: str, reader: LatexReader) -> Name:
    """A name such as `given=Jan, family=Oak, prefix=van, useprefix=true`."""
    pairs = (part.strip(' "').partition("=") for part in _split_outside_braces(latex, ","))
    parts = {label.strip(): _plain_text(value, reader) for label, _, value in pairs}
    family, given, particle, suffix = (
        parts.get(label, "") for label in ("family", "given", "prefix", "suffix")
    )
    name = Name(family or given, given if family else "", particle, suffix)
    option = {"true": True, "false": False}.get(parts.get("useprefix", ""))
    return _with_prefix(name._replace(keeps_particle=bool(particle)), option)


def _with_prefix(name: Name, use_prefix: bool | None) -> Name:
    """`name` under BibLaTeX's `useprefix`, with which a name is also sorted by its particle."""
    if use_prefix is None:
        return name
    name = name._replace(keeps_particle=False)
    return name._replace(family=name.full_surname, particle="") if use_prefix else name


def write_names(names: Iterable[Name]) -> str:
    """The field that holds `names`."""
    return " and ".join(map(_write_name, names))


def _write_name(name: Name) -> str:
    family, given, particle, suffix = (write_latex([Run(part)]) for part in name[:4])
    if name.corporate:
        return family if family == OTHERS else f"{{{family}}}"
    if re.search(r"(?i),|\band\b", family) or any(map(is_particle, family.split()[:-1])):
        family = f"{{{family}}}"
    given, suffix = (f"{{{x}}}" if re.search(r"(?i),|\band\b", x) else x for x in (given, suffix))
    if given and not name.keeps_particle and particle.rpartition(" ")[2] in _TRAILING_PARTICLES:
        given, particle = f"{given} {particle}", ""  # Before the surname, it would be part of that.
    last = f"{particle} {family}".strip()
    return ", ".join([last, suffix, given] if suffix else filter(None, [last, given]))
