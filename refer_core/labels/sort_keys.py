"""The key that a reference sorts by."""

from __future__ import annotations

import re

from refer_core.commands.settings import Settings
from refer_core.labels.reference import Reference
from refer_core.text import letters
from refer_core.text.dates import date_key
from refer_core.text.letters import ITEM_SEPARATOR, NAME_SEPARATOR
from refer_core.text.names import name_key
from refer_core.text.tokens import tokenise

_TITLE_FIELDS = ("T", "B", "J")


def author_keys(reference: Reference) -> list[str]:
    """The key of each author, or else of the corporate author."""
    if reference.name_keys is None:
        fields = reference.fields
        if "A" in fields:
            reference.name_keys = [name_key(name) for name in fields["A"]]
        else:
            reference.name_keys = [letters.sort_key(name) for name in fields.get("Q", ())]
    return reference.name_keys


def sort_key(reference: Reference, settings: Settings) -> str:
    """The key for the `sort` command in force."""
    return ITEM_SEPARATOR.join(
        [
            NAME_SEPARATOR.join(_field_keys(reference, name, settings)[:count])
            for name, count in settings.sort
        ]
    )


def _field_keys(reference: Reference, name: str, settings: Settings) -> list[str]:
    if name == "A":
        return author_keys(reference)
    if name == ".":
        return [re.sub(" ?([\1-\3]) ?", r"\1", letters.sort_key(reference.tentative_label))]
    values = reference.fields.get(name, ())
    if name in _TITLE_FIELDS:
        return [letters.sort_key(_without_article(title, settings.articles)) for title in values]
    key = name_key if name == "E" else date_key if name == "D" else letters.sort_key
    return [key(value) for value in values]


def _without_article(title: str, articles: tuple[str, ...]) -> str:
    word, _, rest = title.lstrip(" \n").replace("\n", " ").partition(" ")
    if not rest or (word.endswith("\\") and tokenise(word)[-1] == "\\"):
        return title
    return rest if letters.lower(word) in articles else title
