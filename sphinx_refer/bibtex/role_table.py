"""What each role of sphinxcontrib-bibtex shows."""

from __future__ import annotations

from refer_core.adapting import Form, NatbibManner

_SENTENCES = {
    "p": NatbibManner("citation", bracketed=True),
    "ps": NatbibManner("citation", bracketed=True, all_authors=True),
    "t": NatbibManner("narrative"),
    "ts": NatbibManner("narrative", all_authors=True),
    "ct": NatbibManner("narrative", capitalised=True),
    "cts": NatbibManner("narrative", all_authors=True, capitalised=True),
}
_PARTS = {
    "alp": NatbibManner("citation"),
    "alps": NatbibManner("citation", all_authors=True),
    "label": NatbibManner("label"),
    "labelpar": NatbibManner("label", bracketed=True),
    "year": NatbibManner("year"),
    "yearpar": NatbibManner("year", bracketed=True),
    "author": NatbibManner("author"),
    "authors": NatbibManner("author", all_authors=True),
    "authorpar": NatbibManner("author", bracketed=True),
    "authorpars": NatbibManner("author", bracketed=True, all_authors=True),
    "cauthor": NatbibManner("author", capitalised=True),
    "cauthors": NatbibManner("author", all_authors=True, capitalised=True),
    "empty": NatbibManner("nothing"),
}
MEANINGS = {
    **{f"cite:{name}": meaning for name, meaning in (_SENTENCES | _PARTS).items()},
    **{f"footcite:{name}": meaning for name, meaning in _SENTENCES.items()},
}
#: Under a CSL style, the form that comes nearest to each. The others are normal citations.
FORMS: dict[str, Form] = {"narrative": "text", "author": "author", "year": "year"}
