"""New and merged records in refer's format."""

import re
from collections.abc import Mapping, Sequence

from refer_core.diagnostics import InputError
from refer_core.library.database import Record
from refer_core.sources.source_file import Edit, Span, encode
from refer_core.text.decode import escape
from refer_core.tools.editing.editor import (
    Conflict,
    Editor,
    commonest,
    has_same_value,
    is_preprint_of,
    joined_lists,
)
from refer_core.works.fields import KEY_FIELDS, NAME_FIELDS, first, parse_fields, split_fields
from refer_core.works.record_view import record_to_store, variables_left_out
from refer_core.works.work import Work

#: The fields that are neither searched nor printed, starting with the one that we prefer.
_SPARE_FIELDS = "ZXY"


class ReferEditor(Editor):
    """Writes records with their key in the field that the file uses for that."""

    def entry(self, work: Work, key: str) -> tuple[str, list[str]]:
        """The text of a new record, and the facts that no field of it holds."""
        keyed = work.overridden_by(Work())
        keyed.key = key
        field = commonest(map(_key_field, filter(lambda each: each.key, self.sample)), "L")
        if field == "K":
            keyed.texts.pop("keyword", None)
        # Of several labels, the last is the key.
        aliases = "".join(f"%L {escape(alias)}\n" for alias in work.aliases if field == "L")
        text = ("\n" + record_to_store(keyed)).replace("\n%L ", f"\n{aliases}%{field} ")[1:]
        # Fields of its own, such as `%G`, can only have come from a record in refer's format.
        own = {x: fact for x, fact in work.custom.items() if re.fullmatch("%[^LF%]", x)}
        text += "".join(f"{name} {escape(fact)}\n" for name, fact in own.items())
        lost = [
            *variables_left_out(work),
            *(name for name in work.custom if name not in (*own, "%L", "%F")),
            *(["aliases"] if work.aliases and not aliases else []),
            *(["keyword"] if len(keyed.texts) < len(work.texts) else []),
        ]
        return "".join(
            x if self.source.can_hold(x) else encode(x, "ascii").decode() for x in text
        ), lost

    def with_facts(self, record: Record, facts: Mapping[str, str]) -> list[Edit]:
        """The edit that adds the DOI at the end, as `%W`. No field holds an abbreviation."""
        if first(parse_fields(record.text), "W").strip():
            raise InputError(f"%W at line {record.place.line} holds something else")
        return self._with_lines(record, [f"W {escape(facts['DOI'])}"], [], record.key)

    def merged(
        self, kept: Record, others: Sequence[Record], key: str, aliases: Sequence[str]
    ) -> tuple[list[Edit], list[Conflict]]:
        """The edits that add the lines of `others` to `kept`, with a `%L` for each alias."""
        known = parse_fields(kept.text)
        own_keywords = first(known, "K")
        lines, differing = [], []
        for other in others:
            _refuse_remarks(other)
            is_preprint = is_preprint_of(other, kept)
            for name, values in parse_fields(other.text).items():
                value, own = "; ".join(values).strip(), "; ".join(known.get(name, ())).strip()
                if name in KEY_FIELDS and value in (*aliases, key):
                    continue
                if name == "K":
                    known[name] = [joined_lists(own, value) if own else value]
                elif not own and (name in "XZ" or not is_preprint):
                    known[name] = values
                    lines += [x for x in split_fields(other.text) if x.lstrip("%")[:1] == name]
                elif not has_same_value(own, value):
                    differing.append(Conflict(f"%{name}", own, value, other, ""))
        spare = next((name for name in _SPARE_FIELDS if name not in known), "")
        if differing and not spare:
            raise InputError("the records differ, and %X, %Y and %Z are all in use")
        if differing:
            lines.append(
                f"{spare} merged: "
                + "; ".join(f"{x.field} {x.other}".replace("\n", " ") for x in differing)
            )
        if first(known, "K") != own_keywords:
            lines.append(f"K {first(known, 'K')}")
        new_aliases = [alias for alias in aliases if alias not in kept.work.aliases]
        edits = [*map(self.removed, others), *self._with_lines(kept, lines, new_aliases, key)]
        edits += self.rekeyed(kept, key)
        return edits, [each._replace(moved_to=f"%{spare}") for each in differing]

    def _with_lines(
        self, kept: Record, lines: list[str], aliases: list[str], key: str
    ) -> list[Edit]:
        """The edits that add some lines and aliases to the record `kept`.

        A field that the record has, such as an empty one, gets its line where it stands.
        """
        spans = self.database.spans_of(kept)
        own = {field.name: field.whole for field in spans.fields}
        labels = [f"L {alias}" for alias in aliases]
        edits, added = [], []
        for line in lines:
            if line[0] in own and line[0] not in (*NAME_FIELDS, "L"):
                edits.append(Edit(own[line[0]], f"%{line}"))
            else:
                added.append(line)
        if "L" in own:
            start = own["L"].start
            edits.append(Edit(Span(start, start), "".join(f"%{label}\n" for label in labels)))
        elif labels or any(line[0] == "K" for line in lines):  # Or it would lose its key.
            added = [*labels, *added, f"L {key}"]
        end = spans.whole.end
        return [*edits, Edit(Span(end, end), "".join(f"\n%{line}" for line in added))]


def _key_field(record: Record) -> str:
    fields = parse_fields(record.text)
    return next((name for name in KEY_FIELDS if first(fields, name).strip() == record.key), "L")


def _refuse_remarks(record: Record) -> None:
    names = [field.lstrip("%")[:1] for field in split_fields(record.text)]
    single = [name for name in names if name not in (*NAME_FIELDS, "L")]
    if not record.text.startswith("%") or len(set(single)) < len(single):
        raise InputError(
            f"the record at line {record.place.line} has a remark or a repeated field that would "
            "be lost; name its key first, or move that by hand"
        )
