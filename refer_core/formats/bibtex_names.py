"""Lists of names in BibTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable

from refer_core.formats.latex import is_plain, read_latex, write_latex
from refer_core.formats.people import OTHERS, Name, is_particle
from refer_core.text.decode import Run

#: Most names are a surname of one word, a comma, and given names with no LaTeX in them.
_USUAL = re.compile(r"(\w+(?:-\w+)?), (\w[\w. ]*(?:-\w[\w. ]*)?)(?<! )")


def read_names(latex: str) -> list[Name]:
    """The names in an `author` or `editor` field."""
    if not latex:
        return []
    names = _split(" ".join(latex.split()), " (?:and|AND) ")
    return [name for name in map(_name, filter(None, names)) if name.family]


def _split(latex: str, separator: str) -> list[str]:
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


def _text(words: Iterable[str]) -> str:
    latex = " ".join(words)
    text = latex if is_plain(latex) else "".join(run.text for run in read_latex(latex))
    return text.replace("\xa0", " ").strip()


def _is_particle(word: str) -> bool:
    """Braces hide a word's case, unless they hold an accent."""
    return is_particle(_text([word])) and not re.match(r"\{(?!\\)", word)


def _name(latex: str) -> Name:
    if (usual := _USUAL.fullmatch(latex)) and latex[0].isupper():
        return Name(usual[1], usual[2])
    first, *others = [list(filter(None, _split(x, "[ ~]"))) for x in _split(latex, ",")]
    if not any(others) and len(first) == 1:
        braced = re.fullmatch(r"\{(?!\\).*}", first[0])
        return Name(_text(first), corporate=bool(braced) or first[0] == OTHERS)
    lower = [position for position, word in enumerate(first[:-1]) if _is_particle(word)]
    if others:
        given, start = others[-1], 0
    else:
        start = lower[0] if lower else len(first) - 1
        given = first[:start]
    end = lower[-1] + 1 if lower else start
    suffix = ", ".join(map(_text, others[:-1]))
    return Name(_text(first[end:]), _text(given), _text(first[start:end]), suffix)


def write_names(names: Iterable[Name]) -> str:
    """The field that holds `names`."""
    return " and ".join(map(_written, names))


def _written(name: Name) -> str:
    family, given, particle, suffix = (write_latex([Run(part)]) for part in name[:4])
    if name.corporate:
        return family if family == OTHERS else f"{{{family}}}"
    if re.search(r"(?i),|\band\b", family) or any(map(is_particle, family.split()[:-1])):
        family = f"{{{family}}}"
    given, suffix = (f"{{{x}}}" if re.search(r"(?i),|\band\b", x) else x for x in (given, suffix))
    last = f"{particle} {family}".strip()
    return ", ".join([last, suffix, given] if suffix else filter(None, [last, given]))
