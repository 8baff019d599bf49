"""Finding a work by its DOI, arXiv id or PMID, without reading every record."""

from __future__ import annotations

import re
from collections.abc import Iterable

from refer_core.library.database import Database, Record
from refer_core.works.identifiers import Identifier, identifiers_of
from refer_core.works.work import PARTS_OF_BOOKS


def records_with_identifier(identifier: Identifier, databases: Iterable[Database]) -> list[Record]:
    """The records that have an identifier as their own. A book's DOI means it, and no chapter."""
    # A file may escape the signs of an identifier, but has its letters and digits as they are.
    start, _, own_part = identifier.value.partition("/")
    word = max(re.findall(r"[^\W_]+", own_part), key=len, default=start)
    candidates = (record for database in databases for record in database.records_with(word))
    holders = [record for record in candidates if identifier in identifiers_of(record.work)]
    return [record for record in holders if record.work.type not in PARTS_OF_BOOKS] or holders
