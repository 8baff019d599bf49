"""The key that a reference sorts by."""

from __future__ import annotations

import re
from collections.abc import Callable

from refer_core.commands.settings import Settings
from refer_core.refer_formatter.reference import Reference
from refer_core.text import letters
from refer_core.text.dates import date_key, date_key_with_era
from refer_core.text.letters import ITEM_SEPARATOR, NAME_SEPARATOR
from refer_core.text.names import name_key
from refer_core.text.tokens import tokenise
from refer_core.works.fields import read_fields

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


class SortKeys:
    """Makes the keys for the `sort` command in force, in the alphabet of the language."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._transform: Callable[[str], str] = str
        if settings.language:
            from refer_core.languages.collation import collation_transform

            self._transform = collation_transform(settings.language)

    def of(self, reference: Reference) -> str:
        """The key that a reference sorts by."""
        if self._settings.style and reference.source.is_imported and reference.work.sorted_as:
            reference = self._as_sorted(reference)
        return ITEM_SEPARATOR.join(
            [
                NAME_SEPARATOR.join(self._field_keys(reference, name)[:count])
                for name, count in self._settings.sort
            ]
        )

    def _as_sorted(self, reference: Reference) -> Reference:
        """A reference whose fields are those that `sortname` and the like ask for."""
        from refer_core.works.record_view import record_of

        fields = read_fields(record_of(reference.work.for_sorting), self._settings)
        other = Reference(fields, reference.record, reference.inline)
        other.name_keys, other.tentative_label = self.lead_keys(other), reference.tentative_label
        return other

    def lead_keys(self, reference: Reference) -> list[str]:
        """What stands for the authors. Under a style, that can be the editors or the title."""
        for name in "AQET" if self._settings.style else "AQ":
            if name in reference.fields:
                return self._keys_of_values(reference.fields[name], name)
        return []

    def _field_keys(self, reference: Reference, name: str) -> list[str]:
        if name == "A":
            return author_keys(reference)
        if name == "D":
            key_of = date_key_with_era if self._settings.style else date_key
            return list(map(key_of, reference.dates))
        if name == ".":
            key = letters.sort_key(self._transform(reference.tentative_label))
            return [re.sub(" ?([\1-\3]) ?", r"\1", key)]
        if len(name) > 1:
            return [self._named_key(reference, name[1:-1])]
        return self._keys_of_values(reference.fields.get(name, []), name)

    def _named_key(self, reference: Reference, name: str) -> str:
        from refer_core.refer_formatter.derived_fields import SORT_KEYS, named_field

        value = named_field(reference, name, self._settings)
        return value if name in SORT_KEYS else letters.sort_key(self._transform(value))

    def _keys_of_values(self, values: list[str], name: str) -> list[str]:
        if name in _TITLE_FIELDS:
            values = [_without_article(title, self._settings.articles) for title in values]
        key = name_key if name in "AE" else letters.sort_key
        return [key(self._transform(value)) for value in values]


def _without_article(title: str, articles: tuple[str, ...]) -> str:
    word, _, rest = title.lstrip(" \n").replace("\n", " ").partition(" ")
    if not rest or (word.endswith("\\") and tokenise(word)[-1] == "\\"):
        return title
    return rest if letters.lower(word) in articles else title
