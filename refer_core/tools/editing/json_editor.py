"""New and merged items in CSL-JSON."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from refer_core.diagnostics import InputError
from refer_core.library.database import Database, Record
from refer_core.library.formats.csl.item_reader import KEY_VARIABLES
from refer_core.library.formats.csl.writer import csl_json_item
from refer_core.library.imported import PRIVATE_FIELDS
from refer_core.sources.source_file import Edit, Span
from refer_core.tools.editing.editor import (
    Conflict,
    Editor,
    has_same_value,
    is_preprint_of,
    joined_lists,
    spare_names,
)
from refer_core.works.work import Work

_EMPTY: tuple[object, ...] = (None, "", [], {})


class JsonEditor(Editor):
    """Writes items with the indentation of the file's last one."""

    def __init__(self, database: Database) -> None:
        super().__init__(database)
        text = self.source.text
        if not database.is_whole or (
            text.strip() and not re.search(r"]\s*(?:}\s*)?\Z", text[-200:])
        ):
            raise InputError("it is no whole list of CSL items")
        #: The space before an item, and that of each level inside one. None puts it on one line.
        self._margin = "  "
        self._indent: str | None = "  "
        if self.records:
            self._take_conventions(self.database.spans_of(self.records[-1]).whole)
        self._escapes = not self.source.can_hold("王") or (text.isascii() and "\\u" in text)

    def _take_conventions(self, last: Span) -> None:
        before = self.typed(Span(max(last.start - 80, 0), last.start)).rpartition("\n")[2]
        self._margin = "" if before.strip() else before
        inner = re.match(r"\{ *\n([ \t]*)", self.typed(last))
        self._indent = inner[1].removeprefix(self._margin) if inner else None

    def entry(self, work: Work, key: str) -> tuple[str, list[str]]:
        """The text of a new item. It can hold every fact."""
        item = csl_json_item(work, key)
        if any("citation-key" in record.work.source_fields for record in self.sample[-5:]):
            item = {"id": key, "citation-key": key} | item
        return self._format_json(item), []

    def _format_json(self, value: object) -> str:
        text = json.dumps(value, ensure_ascii=self._escapes, indent=self._indent)
        return text.replace("\n", "\n" + self._margin)

    def appended(self, entries: Sequence[str]) -> Edit:
        """The edit that puts `entries` at the end of the list."""
        text, items = self.source.text, ",".join(f"\n{self._margin}{x}" for x in entries)
        if self.records:
            end = self.database.spans_of(self.records[-1]).whole.end
            if not text[end:].lstrip().startswith("]"):
                raise InputError("it is no list of CSL items")
            return Edit(Span(end, end), "," + items)
        if not text.strip():
            return Edit(Span(len(text), len(text)), f"[{items}\n]\n")
        end = text.rindex("]")
        return Edit(Span(end, end), items + "\n")

    def with_facts(self, record: Record, facts: Mapping[str, str]) -> list[Edit]:
        """The edits that add a member for each fact at the end, or fill an empty one."""
        for variable in facts:
            if record.work.source_fields.get(variable) not in _EMPTY:
                raise InputError(f"the {variable} at line {record.place.line} holds something else")
        return self._with_members(record, dict(facts))

    def merged(
        self, kept: Record, others: Sequence[Record], key: str, aliases: Sequence[str]
    ) -> tuple[list[Edit], list[Conflict]]:
        """The edits that add the members of `others` to `kept`. Conflicts go into `custom`."""
        known: dict[str, Any] = dict(kept.work.source_fields)
        custom = _custom_members(known)
        added: dict[str, Any] = {x: key for x in KEY_VARIABLES if known.get(x) == kept.key != key}
        conflicts: list[Conflict] = []
        for other in others:
            fields, is_preprint = other.work.source_fields, is_preprint_of(other, kept)
            conflicts += _take_custom(custom, other)
            for name, value in fields.items():
                if name in (*KEY_VARIABLES, "custom") or value in _EMPTY:
                    continue
                if known.get(name) in _EMPTY and (name in PRIVATE_FIELDS or not is_preprint):
                    added[name] = known[name] = value
                elif (
                    name == "keyword"
                    and isinstance(value, str)
                    and isinstance(known.get(name), str)
                ):
                    added[name] = known[name] = joined_lists(known[name], value)
                elif not has_same_value(
                    own := _value_for_message(known.get(name) or ""), _value_for_message(value)
                ):
                    spare = next(x for x in spare_names(name) if custom.get(x, value) == value)
                    custom[spare] = value
                    conflicts.append(Conflict(name, own, _value_for_message(value), other, spare))
        custom |= {"ids": ", ".join(aliases)} if aliases else {}
        members = added | {"custom": custom} if custom else added
        return [*self._with_members(kept, members), *self._removal_edits(others)], conflicts

    def _with_members(self, kept: Record, values: dict[str, Any]) -> list[Edit]:
        """A member that the item has gets its new value where it stands."""
        fields, own = self.database.spans_of(kept).fields, kept.work.source_fields
        changed = (x for x in fields if x.name in values and values[x.name] != own[x.name])
        edits = [Edit(x.value, self._format_member_value(values[x.name])) for x in changed]
        added = {name: value for name, value in values.items() if name not in own}
        inside = self._margin + (self._indent or "")
        start = "," + (" " if self._indent is None else "\n" + inside)
        members = (
            f"{start}{self._format_json(x)}: {self._format_member_value(added[x])}" for x in added
        )
        end = fields[-1].whole.end
        return [*edits, Edit(Span(end, end), "".join(members))]

    def _format_member_value(self, value: object) -> str:
        return self._format_json(value).replace("\n", "\n" + (self._indent or ""))

    def _removal_edits(self, others: Sequence[Record]) -> list[Edit]:
        """The edits that remove items, each with the comma before it if an item is left there."""
        edits, has_earlier = [], False
        for number, record in enumerate(self.records):
            if record not in others:
                has_earlier = True
                continue
            own = self.database.spans_of(record).whole
            neighbour = self.database.spans_of(
                self.records[number + (-1 if has_earlier else 1)]
            ).whole
            span = Span(neighbour.end, own.end) if has_earlier else Span(own.start, neighbour.start)
            edits.append(Edit(span, ""))
        return edits


def _custom_members(item: dict[str, Any]) -> dict[str, Any]:
    """The members of an item's `custom`, apart from its aliases."""
    custom = item.get("custom", {})
    members = custom if isinstance(custom, dict) else {"merged-custom": custom}
    return {name: value for name, value in members.items() if name != "ids"}


def _take_custom(custom: dict[str, Any], other: Record) -> Iterator[Conflict]:
    """Add the members of another item's `custom` to `custom`."""
    for name, value in _custom_members(other.work.source_fields).items():
        own = custom.get(name)
        if name in ("file", "groups") and isinstance(own, str) and isinstance(value, str):
            custom[name] = joined_lists(own, value, of_files=name == "file")
            continue
        free = next(x for x in chain([name], spare_names(name)) if custom.get(x, value) == value)
        custom[free] = value
        if free != name:
            yield Conflict(name, _value_for_message(own), _value_for_message(value), other, free)


def _value_for_message(value: object) -> str:
    return (
        value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, sort_keys=True)
    )
