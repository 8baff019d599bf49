"""The orders that a list can ask for, and how each formatter is told of them."""

from __future__ import annotations

from typing import NamedTuple


class Order(NamedTuple):
    """One order, in the language of each formatter."""

    command: str  #: refer's command.
    csl_keys: str  #: The content of CSL's `<sort>` element.


_AUTHOR = '<key variable="author"/>'
_DATE = '<key variable="issued"/>'

ORDERS = {
    "newest": Order(
        "sort {newest-first}A+T", '<key variable="issued" sort="descending"/>' + _AUTHOR
    ),
    "oldest": Order("sort DA+T", _DATE + _AUTHOR),
    "author": Order("sort A+DT", _AUTHOR + _DATE),
    "title": Order("sort TA+D", '<key variable="title"/>'),
    "citation": Order("no-sort", '<key variable="citation-number"/>'),
}
