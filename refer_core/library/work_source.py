"""Where the fields of a cited work come from: a record, the citation itself, or both."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from refer_core.diagnostics import NOWHERE, Place
from refer_core.library.database import Record
from refer_core.works.fields import parse_fields

if TYPE_CHECKING:
    from refer_core.works.work import Work

#: What two citations of one work share.
Identity = Record | str


class WorkSource(NamedTuple):
    """A record, with the fields that a citation gives in place of its own."""

    record: Record | None
    fields: str = ""
    cited: Place = NOWHERE

    @property
    def identity(self) -> Identity:
        """The record, or with none, the fields."""
        return self.record or self.fields

    @property
    def place(self) -> Place:
        """Where its fields were written."""
        return self.record.place if self.record else self.cited

    @property
    def file(self) -> str:
        """The file of its `place`, for which no lines have to be counted."""
        return (self.record.database.start if self.record else self.cited).file

    @property
    def is_imported(self) -> bool:
        """Whether its record came from a format other than refer's."""
        return bool(self.record and self.record.database.is_imported)

    @property
    def skips_lists(self) -> bool:
        """Whether its record asks to be left out of lists, with BibLaTeX's `skipbib`."""
        return bool(self.record and self.is_imported and self.record.work.skips_lists)

    @property
    def text(self) -> str:
        """The work as one refer record."""
        if not self.record or not self.fields:
            return self.record.text if self.record else self.fields
        merged = parse_fields(self.record.text) | parse_fields(self.fields)
        return "".join(f"%{name} {x.strip()}\n" for name, values in merged.items() for x in values)

    @property
    def work(self) -> Work:
        """All that is known of the work."""
        imported = self.record.work if self.record and self.is_imported else None
        if imported and not self.fields:
            return imported
        from refer_core.works.record_view import work_of

        return imported.overridden_by(work_of(self.fields)) if imported else work_of(self.text)
