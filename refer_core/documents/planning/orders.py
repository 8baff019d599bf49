"""The orders that a list can ask for, and how each formatter is told of them."""

from __future__ import annotations

from typing import NamedTuple


class Order(NamedTuple):
    """One order, in the language of each formatter."""

    command: str  #: refer's command.
    csl_keys: list[dict[str, str]]  #: The attributes of each `<key>` of CSL's `<sort>`.


_AUTHOR, _DATE = {"variable": "author"}, {"variable": "issued"}

ORDERS = {
    "newest": Order("sort {newest-first}A+T", [_DATE | {"sort": "descending"}, _AUTHOR]),
    "oldest": Order("sort DA+T", [_DATE, _AUTHOR]),
    "author": Order("sort A+DT", [_AUTHOR, _DATE]),
    "title": Order("sort TA+D", [{"variable": "title"}]),
    "citation": Order("no-sort", [{"variable": "citation-number"}]),
}
