"""Keys in pandoc's Markdown: where one ends, and which are another filter's."""

from __future__ import annotations

from collections.abc import Iterable

from refer_core.documents.items import NAMED_FORMS, Form
from refer_core.regexes import lazy_regex

#: The starts of the cross-references of pandoc-crossref and of Quarto.
_CROSS_REFERENCES = (
    *(f"{kind}:" for kind in ("fig", "tbl", "eq", "sec", "lst")),
    *(f"{kind}-" for kind in ("fig", "tbl", "eq", "sec", "lst", "thm", "lem", "cor", "prp", "cnj")),
    *(f"{kind}-" for kind in ("def", "exm", "exr", "sol", "rem", "alg", "apx")),
    *(f"{kind}-" for kind in ("tip", "nte", "wrn", "imp", "cau")),
)
#: Matches as much after a key as may be the rest of it. A comma or a brace starts a locator.
REST_OF_KEY = lazy_regex(r"(?:[^\w\s,;{}()\[\]]|\(\w+\))[^\s,;{}\[\]]{0,200}[\w+]|\+")
#: Undoes pandoc's smart punctuation, in what is no prose.
AS_TYPED = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "--", "—": "---", "…": "...", "\xa0": " "}
)


def is_cross_reference(key: str, own_prefixes: tuple[str, ...] = ()) -> bool:
    """Whether `key` has the form of one, such as `fig:a`, or has a prefix of the document's own."""
    return key.lower().startswith((*_CROSS_REFERENCES, *own_prefixes))


def is_cut_doi(key: str, rest: str) -> bool:
    """Whether pandoc has ended `doi:10.1016/S0140-6736(20)30183-5` at its bracket."""
    return key.lower().startswith("doi:") and rest.startswith("(")


def form_of_span(classes: Iterable[str]) -> Form | None:
    """The form that a span's classes ask for, as `.refer-year` does."""
    return next(filter(None, map(NAMED_FORMS.get, classes)), None)
