"""What each role of sphinxcontrib-bibtex shows."""

from __future__ import annotations

from typing import Literal, NamedTuple

from refer_core.adapting import Form

Shown = Literal["citation", "narrative", "label", "year", "author", "nothing"]


class Meaning(NamedTuple):
    """The fields are those of the core's `NatbibGroup`."""

    shows: Shown
    bracketed: bool = False
    all_authors: bool = False
    capitalised: bool = False


_SENTENCES = {
    "p": Meaning("citation", bracketed=True),
    "ps": Meaning("citation", bracketed=True, all_authors=True),
    "t": Meaning("narrative"),
    "ts": Meaning("narrative", all_authors=True),
    "ct": Meaning("narrative", capitalised=True),
    "cts": Meaning("narrative", all_authors=True, capitalised=True),
}
_PARTS = {
    "alp": Meaning("citation"),
    "alps": Meaning("citation", all_authors=True),
    "label": Meaning("label"),
    "labelpar": Meaning("label", bracketed=True),
    "year": Meaning("year"),
    "yearpar": Meaning("year", bracketed=True),
    "author": Meaning("author"),
    "authors": Meaning("author", all_authors=True),
    "authorpar": Meaning("author", bracketed=True),
    "authorpars": Meaning("author", bracketed=True, all_authors=True),
    "cauthor": Meaning("author", capitalised=True),
    "cauthors": Meaning("author", all_authors=True, capitalised=True),
    "empty": Meaning("nothing"),
}
MEANINGS = {
    **{f"cite:{name}": meaning for name, meaning in (_SENTENCES | _PARTS).items()},
    **{f"footcite:{name}": meaning for name, meaning in _SENTENCES.items()},
}
#: Under a CSL style, the form that comes nearest to each. The others are normal citations.
FORMS: dict[Shown, Form] = {"narrative": "text", "author": "author", "year": "year"}
