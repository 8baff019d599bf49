"""Moving the fields of BibTeX entries into the one that is kept."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from refer_core.diagnostics import InputError, quoted
from refer_core.library.database import Record
from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.database import PARENT_FIELDS
from refer_core.library.formats.bibtex.file import (
    BibtexBlock,
    BibtexFile,
    Field,
    ignore,
    parse_fields,
    split_keys,
)
from refer_core.library.formats.bibtex.writer import iso_date
from refer_core.sources.source_file import Edit, Span
from refer_core.text.dates import MONTHS
from refer_core.tools.editing.bibtex_conventions import BibtexConventions
from refer_core.tools.editing.editor import (
    Conflict,
    Editor,
    has_same_value,
    is_preprint_of,
    joined_lists,
    spare_names,
)
from refer_core.works.date_parts import Date, date_from_fields, read_date

#: Fields that are one fact, so that an entry needs only one of each pair.
_SYNONYMS = {**tables.BIBLATEX_FIELDS, "archiveprefix": "eprinttype"}
_SYNONYMS |= {new: old for old, new in _SYNONYMS.items()}
_LISTS = ("keywords", "groups", "file", "xdata")
#: Beside its custom facts, what the entry of a preprint can give to that of the published work.
_OF_ANY_VERSION = ("abstract", "annotation", "annote", "archiveprefix", "keywords")
_DATE_FIELDS = ("date", "year", "month", "day")
#: Stands in where an entry has a month but no year.
_ANY_YEAR = 2000


class _MergedValue(NamedTuple):
    """The value of a field."""

    latex: str  #: With the text of each `@string` put in.
    typed: str = ""  #: As it stands in the file, if it names a `@string` of another file.

    def written(self, name: str) -> str:
        is_month = name.endswith("month") and self.latex in MONTHS
        return self.typed or (self.latex[:3].lower() if is_month else f"{{{self.latex}}}")


class BibtexMerge:
    """One kept entry, which takes the fields of others in turn."""

    def __init__(
        self,
        editor: Editor,
        file: BibtexFile,
        conventions: BibtexConventions,
        kept: Record,
        key: str,
    ) -> None:
        self._editor, self._file, self._conventions, self._kept = editor, file, conventions, kept
        self._key = key
        self._blocks = dict(zip(editor.records, file.entries, strict=True))
        self._own_strings = _own_strings(file)
        self._others: list[Record] = []
        #: Every field that the kept entry has so far, and those of them that are to be written.
        self._known = self._inherited_fields(kept) | self._own_fields(kept)
        self._changed: dict[str, _MergedValue] = {}
        self.conflicts: list[Conflict] = []

    def take(self, other: Record) -> None:
        """Give the kept entry each fact of `other`, or raise an `InputError`."""
        self._refuse_comments(other)
        self._refuse_kin(other)
        self._others.append(other)
        fields = self._own_fields(other)
        if self._has_all_ancestors_here(self._blocks[other]):
            links = ("ids", *PARENT_FIELDS)
            fields = self._inherited_fields(other) | {
                x: fields[x] for x in fields if x not in links
            }
        fields.pop("ids", None)
        is_preprint = is_preprint_of(other, self._kept)
        settled = [] if is_preprint else self._take_dates(fields, other)
        for name, value in fields.items():
            is_fact = name not in other.work.custom and name not in _OF_ANY_VERSION
            if is_preprint and is_fact and not self._own_value(name):
                self._set_aside(name, "", value, other)
            elif name not in settled:
                self._take_field(name, value, other)
        types = self._kept.work.source_type, other.work.source_type
        if types[0] != types[1]:
            self.conflicts.append(Conflict("entry type", *types, other, ""))

    def edits(self, aliases: Sequence[str]) -> list[Edit]:
        """The edits that complete the kept entry, and take the others out."""
        editor, kept = self._editor, self._kept
        if aliases:
            self._changed["ids"] = _MergedValue(", ".join(aliases))
        completing = [*editor.rekeyed(kept, self._key), *self._completing_edits()]
        place = self._choose_place()
        gone = [each for each in (kept, *self._others) if each != place]
        if place != kept:
            text = self._text_after_edits(editor.database.spans_of(kept).whole, completing)
            completing = [Edit(editor.database.spans_of(place).whole, text)]
        return [*map(editor.removed, gone), *completing, *self._relinking_edits()]

    # The fields.

    def _own_fields(self, record: Record) -> dict[str, _MergedValue]:
        """The fields that an entry itself has, apart from empty ones."""
        block = self._blocks[record]
        latex = self._file.fields(block, ignore) or {}
        values: dict[str, _MergedValue] = {}
        spans = self._editor.database.spans_of(record).fields
        for field, span in zip(_parse_fields(self._file, block), spans, strict=True):
            is_foreign = not _strings_in(field) <= self._own_strings
            typed = self._editor.typed(span.value) if is_foreign else ""
            values.setdefault(field.name, _MergedValue(latex[field.name], typed))
        return {name: value for name, value in values.items() if value.latex.strip()}

    def _inherited_fields(self, record: Record) -> dict[str, _MergedValue]:
        """All the fields of an entry, with those that it takes from its parents in this file."""
        fields = record.work.source_fields
        return {
            name: _MergedValue(str(latex)) for name, latex in fields.items() if str(latex).strip()
        }

    def _own_value(self, name: str) -> _MergedValue | None:
        return self._known.get(name) or self._known.get(_SYNONYMS.get(name, ""))

    def _take_field(self, name: str, value: _MergedValue, other: Record) -> None:
        own = self._own_value(name)
        if not own:
            self._set_field(name, value)
        elif name in _LISTS and not (own.typed or value.typed):
            joined = joined_lists(own.latex, value.latex, of_files=name == "file")
            if joined != own.latex:
                self._set_field(name, _MergedValue(joined))
        elif bool(own.typed) != bool(value.typed) or not has_same_value(own.latex, value.latex):
            self._set_aside(name, own.latex, value, other)

    def _set_field(self, name: str, value: _MergedValue) -> None:
        self._known[name] = self._changed[name] = value

    def _set_aside(self, name: str, own: str, value: _MergedValue, other: Record) -> None:
        spare = next(x for x in spare_names(name) if self._known.get(x, value) == value)
        if spare not in self._known:
            self._set_field(spare, value)
        self.conflicts.append(Conflict(name, own, value.latex, other, spare))

    def _take_dates(self, fields: dict[str, _MergedValue], other: Record) -> list[str]:
        """Take the dates, each in one field or three. Return the fields that are done."""
        return [
            prefix + x for prefix in tables.DATES for x in self._take_date(prefix, fields, other)
        ]

    def _take_date(self, prefix: str, fields: dict[str, _MergedValue], other: Record) -> list[str]:
        ours, theirs = (_date_fields(each, prefix) for each in (self._known, fields))
        if not (ours and theirs):
            return []
        date, their_date = _date_of(ours, theirs), _date_of(theirs, ours)
        if not ours.keys() & {"date", "year"} and theirs.keys() & {"date", "year"}:
            ours["year"] = theirs.get("year") or str(their_date.year or their_date.words)
            self._set_field(prefix + "year", _MergedValue(ours["year"]))
        if _is_part_of(date, their_date):
            if "date" not in ours and "date" not in theirs:
                return [name for name in theirs if name in ours]
            if their_date != date:
                date = their_date
                self._set_field(prefix + "date", _MergedValue(theirs.get("date") or iso_date(date)))
        in_parts = _date_of({x: theirs[x] for x in theirs if x != "date"}, theirs | ours)
        for name, latex in theirs.items():
            is_implied = _is_part_of(their_date if name == "date" else in_parts, date)
            if not (is_implied or (name == "year" and latex == str(date.year))):
                shown = ours.get(name) or ours.get("date") or " ".join(ours.values())
                self._set_aside(prefix + name, shown, fields[prefix + name], other)
        return list(theirs)

    def _refuse_comments(self, record: Record) -> None:
        spans = self._editor.database.spans_of(record)
        ends = [spans.whole.start, *(field.whole.end for field in spans.fields)]
        starts = [*(field.whole.start for field in spans.fields), spans.whole.end]
        names = [field.name for field in spans.fields if field.name != "keywords"]
        gaps = (self._editor.typed(Span(*gap)) for gap in zip(ends, starts, strict=True))
        if any("%" in gap for gap in gaps) or len(set(names)) < len(names):
            raise InputError(
                f"the entry at line {record.place.line} has a comment or a repeated field that "
                "would be lost; name its key first, or move that by hand"
            )

    def _completing_edits(self) -> Iterator[Edit]:
        """The edits that write the changed fields into the kept entry.

        A field that the entry has, such as an empty one, gets its new value where it stands.
        """
        spans = self._editor.database.spans_of(self._kept)
        own = {field.name: field.value for field in spans.fields}
        added = ""
        for name, value in self._changed.items():
            if name not in own:
                added += ",\n" + self._conventions.field(name, value.written(name))
            elif name == "keywords":  # EndNote gives each a field of its own.
                yield Edit(own[name], f"{{{value.latex.removeprefix(self._earlier_keywords())}}}")
            else:
                yield Edit(own[name], value.written(name))
        last = spans.fields[-1].whole if spans.fields else spans.key
        end = last.end if last else spans.whole.end - 1
        yield Edit(Span(end, end), added)

    def _earlier_keywords(self) -> str:
        """The start of the kept entry's keywords that is not in its last field of that name."""
        fields = [
            x for x in _parse_fields(self._file, self._blocks[self._kept]) if x.name == "keywords"
        ]
        return "".join(part.text + ", " for field in fields[:-1] for part in field.value.parts)

    def _text_after_edits(self, span: Span, edits: list[Edit]) -> str:
        """The text of `span`, after edits that are all inside it."""
        pieces, done = [], span.start
        for (start, end), text in sorted(edits):
            pieces += [self._editor.typed(Span(done, start)), text]
            done = end
        return "".join([*pieces, self._editor.typed(Span(done, span.end))])

    # Parents and children.

    def _parents(self, block: BibtexBlock) -> list[BibtexBlock | None]:
        """The entries that `block` inherits from, with None for one that is not in this file."""
        fields = self._file.fields(block, ignore) or {}
        found = (self._file.find(x) for y in PARENT_FIELDS for x in split_keys(fields.get(y, "")))
        return [each[1] if each else None for each in found]

    def _ancestors(self, block: BibtexBlock) -> list[BibtexBlock | None]:
        ancestors = self._parents(block)
        for ancestor in ancestors:  # The list grows as we go.
            ancestors += (
                [x for x in self._parents(ancestor) if x not in ancestors] if ancestor else []
            )
        return ancestors

    def _has_all_ancestors_here(self, block: BibtexBlock) -> bool:
        """Whether this file alone says what an entry inherits, so that it can be copied."""
        return all(
            each
            and all(_strings_in(x) <= self._own_strings for x in _parse_fields(self._file, each))
            for each in self._ancestors(block)
        )

    def _refuse_kin(self, other: Record) -> None:
        for member in (self._kept, *self._others):
            for parent, child in ((member, other), (other, member)):
                if self._blocks[parent] in self._ancestors(self._blocks[child]):
                    raise InputError(
                        f"{quoted(parent.key)} is a parent of {quoted(child.key)}, "
                        "so they are not one work"
                    )

    def _children(self) -> Iterator[tuple[Record, Record]]:
        """Each other entry whose `crossref` names one of those that are merged, with that one."""
        members = {self._blocks[each]: each for each in (self._kept, *self._others)}
        for record, block in self._blocks.items():
            text = self._file.text[block.start : block.limit]
            if block not in members and "crossref" in text.lower():
                key = (self._file.fields(block, ignore) or {}).get("crossref", "").strip()
                if (found := self._file.find(key)) and found[1] in members:
                    yield record, members[found[1]]

    def _relinking_edits(self) -> Iterator[Edit]:
        """The edits that make each `crossref` name the kept entry. BibTeX knows no aliases."""
        for child, parent in self._children():
            fields = self._editor.database.spans_of(child).fields
            if parent.key != self._key:
                value = next(field.value for field in fields if field.name == "crossref")
                yield Edit(value, f"{{{self._key}}}")

    def _choose_place(self) -> Record:
        """The entry in whose place the merged one stands.

        BibTeX finds a parent only after its child, and a `@string` only before its use.
        """
        members, kept = [self._kept, *self._others], self._blocks[self._kept]
        earliest = max(
            (x.start for x, parent in self._children() if x.start < parent.start), default=0
        )
        found = self._file.find(self._known.get("crossref", _MergedValue("")).latex.strip())
        was_in_order = found and any(
            found[1] in self._parents(self._blocks[x]) and x.start < found[1].start for x in members
        )
        latest = found[1].start if found and was_in_order else len(self._file.text)
        used = {name for field in _parse_fields(self._file, kept) for name in _strings_in(field)}
        definitions = [x.start for x, field in _string_fields(self._file) if field.name in used]
        for place in members:
            first, last = sorted((kept.start, place.start))
            if earliest <= place.start < latest and not any(first < x < last for x in definitions):
                return place
        raise InputError(
            "the merged entry would have no place that is after its children, before its parent "
            "and under its own strings; move it by hand"
        )


def _parse_fields(file: BibtexFile, block: BibtexBlock) -> list[Field]:
    parsed = parse_fields(file.text, block.body, block.limit)
    return parsed.fields if parsed else []


def _strings_in(field: Field) -> set[str]:
    return {x.text.lower() for x in field.value.parts if x.is_name and not x.text.isdigit()}


def _string_fields(file: BibtexFile) -> Iterator[tuple[BibtexBlock, Field]]:
    blocks = (block for block in file.others if block.type == "string")
    return ((block, field) for block in blocks for field in _parse_fields(file, block))


def _own_strings(file: BibtexFile) -> set[str]:
    """The names of the strings whose text needs no other file."""
    names = {month[:3].lower() for month in MONTHS}
    for _, field in _string_fields(file):
        names = names | {field.name} if _strings_in(field) <= names else names - {field.name}
    return names


def _date_fields(fields: dict[str, _MergedValue], prefix: str) -> dict[str, str]:
    return {x: fields[prefix + x].latex.strip() for x in _DATE_FIELDS if prefix + x in fields}


def _date_of(fields: dict[str, str], other_fields: dict[str, str]) -> Date:
    """The date that some of `_DATE_FIELDS` give. With no year, it is in that of `other_fields`."""
    if date := read_date(fields.get("date", "")):
        return date
    other_date = read_date(other_fields.get("date") or other_fields.get("year", "")) or Date()
    year = fields.get("year") or str(other_date.year or _ANY_YEAR)
    return date_from_fields(year, fields.get("month", ""), fields.get("day", "")) or Date()


def _is_part_of(date: Date, whole: Date) -> bool:
    """Whether `whole` says all that `date` does, as May 1980 does of 1980."""
    return all(not part or part == same for part, same in zip(date, whole, strict=True))
