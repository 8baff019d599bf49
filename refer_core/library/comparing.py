"""Whether records that have one key are copies of one work, so that either can be cited."""

from __future__ import annotations

from collections.abc import Sequence

from refer_core.library.database import Record


def are_one_work(records: Sequence[Record]) -> bool:
    """Whether all of `records` give the same facts."""
    return all(_is_copy(record, records[0]) for record in records[1:])


def _is_copy(record: Record, original: Record) -> bool:
    """refer's fields leave out some facts, such as a translator, so works are compared too."""
    if record.text != original.text:
        return False
    works = [each.work for each in (record, original) if each.database.is_imported]
    if len(works) == 2:
        return works[0].printable_facts() == works[1].printable_facts()
    if not works:
        return True
    from refer_core.works.record_view import variables_left_out

    return not variables_left_out(works[0])
