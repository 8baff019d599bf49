"""A reference: a cited work as refer's formatter sees it."""

from __future__ import annotations

from refer_core.library.database import Record
from refer_core.library.work_source import WorkSource
from refer_core.works.fields import Fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from refer_core.works.work import Work


class TwoPartLabel(str):
    """A label that `<>` has divided. As a string it is the whole label."""

    __slots__ = ("first", "second")
    first: str
    second: str

    @classmethod
    def of(cls, first: str, separator: str, second: str) -> TwoPartLabel:
        """The label that has these parts."""
        label = cls(first + separator + second)
        label.first, label.second = first, second
        return label

    @property
    def separator(self) -> str:
        """What stands between the parts."""
        return self[len(self.first) : len(self) - len(self.second)]


class Reference:
    """A work's fields, and what its list works out about it, in the order given here."""

    __slots__ = (
        "authors", "clashes", "dates", "fields", "inline", "label", "name_keys", "number",
        "record", "serial", "short_label", "sort_key", "tentative_label",
    )  # fmt: skip

    def __init__(self, fields: Fields, record: Record | None = None, inline: str = "") -> None:
        self.fields = fields
        #: The field D as its record has it, for sorting. In `fields` it may be translated.
        self.dates: Sequence[str] = fields.get("D", ())
        self.record = record
        self.inline = inline  #: The fields that were given in the citation.
        self.name_keys: list[str] | None = None  #: The sort key of each author, once it is needed.
        self.tentative_label = ""
        self.sort_key: str | None = None
        self.number = 0  #: Its position in the list, from 0.
        self.serial = 1  #: Its position among the references with its tentative label, from 1.
        self.clashes = True  #: Whether another has its tentative label, or yet may.
        self.authors: str | None = None  #: The value of `@`, where the list has shortened it.
        self.label = ""
        self.short_label = ""

    @property
    def source(self) -> WorkSource:
        """Where its fields came from."""
        return WorkSource(self.record, self.inline)

    @property
    def work(self) -> Work:
        """All that is known of the work, which may be more than its fields show."""
        return self.source.work
