"""Marks and the list of a docx as Zotero's fields, for `refer-word-fields`."""

import re
from collections.abc import Iterator, Sequence
from html import escape

from pandoc_refer.elements import Renderer
from refer_core import Citation, Diagnostic, Group, Mark, Note, Report, Resolution
from refer_core.hosts.pandoc.tree import Node, find, meta_value, raw, stringify
from refer_core.hosts.pandoc.zotero import LIST_INSTRUCTION, Wording, ZoteroFields, divide_mark

_END = raw("openxml", '<w:r><w:fldChar w:fldCharType="end"/></w:r>')


def _start_of_field(instruction: str) -> Node:
    return raw(
        "openxml",
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {escape(instruction, quote=False)} '
        '</w:instrText></w:r><w:r><w:fldChar w:fldCharType="separate"/></w:r>',
    )


class WordFields:
    """Puts fields round what a renderer has made."""

    def __init__(self, resolution: Resolution, report: Report, *, shows_lists: bool) -> None:
        self._fields = ZoteroFields(resolution, shows_lists=shows_lists)
        self._notes_made = 0
        lists = (*resolution.lists.values(), *resolution.appended.values())
        self._has_one_list = sum(map(bool, lists)) <= 1
        if not self._has_one_list:
            message = "Zotero has one list for a document, so the lists of this one stay text"
            report(Diagnostic("setting", message))

    def mark(self, mark: Mark, group: Group, renderer: Renderer) -> list[Node]:
        """A mark. One with a citation that found nothing stays text, which keeps that in view."""
        if not all(mark.keys):
            return renderer.parts(mark.parts)
        # To Zotero, a formula in a field is a change that someone has made by hand.
        renderer = renderer._replace(sets_formulas=False)
        cited = list(zip(group.citations, mark.keys, strict=True))
        if cited[0][0].form == "text" and not mark.names_end:  # The style gave it no names.
            cited[0] = cited[0][0]._replace(form="normal"), cited[0][1]
        if sum(citation.form == "text" for citation, _ in cited) > 1:
            return self._with_several_narratives(mark, cited, group, renderer)
        # Zotero has no narrative form. Its users type the names, and suppress them in the field.
        names = "".join(part.text for part in mark.parts[: mark.names_end])
        wording = Wording(cited[0][0].form, re.sub("’s?$", "", names))
        if any(isinstance(part, Note) for part in mark.parts):
            return list(self._with_notes(mark, cited, wording, group, renderer))
        is_in_notes_text = group.in_note and self._fields.makes_notes
        before, inside, after = divide_mark(mark, has_own_brackets=is_in_notes_text and not names)
        # In a note, Zotero would end the field with a stop, and so end the writer's sentence.
        is_fixed = is_in_notes_text and not (inside and inside[-1].text.rstrip("”’").endswith("."))
        field = self._make_field(
            renderer.parts(inside),
            cited,
            group.notes_before + self._notes_made if group.in_note else 0,
            wording._replace(has_brackets=bool(after)),
            is_fixed=is_fixed,
        )
        return [*renderer.parts(before), *field, *renderer.parts(after)]

    def _with_several_narratives(
        self, mark: Mark, cited: list[tuple[Citation, str]], group: Group, renderer: Renderer
    ) -> list[Node]:
        """One field that Zotero leaves alone, since their names cannot all stand outside it."""
        self._notes_made += sum(isinstance(part, Note) for part in mark.parts)
        number = group.notes_before + self._notes_made if group.in_note else 0
        content = renderer.parts(mark.parts)
        return self._make_field(content, cited, number, Wording("texts"), is_fixed=True)

    def _with_notes(
        self,
        mark: Mark,
        cited: list[tuple[Citation, str]],
        wording: Wording,
        group: Group,
        renderer: Renderer,
    ) -> Iterator[Node]:
        """A mark whose fields are inside its notes. A bundled style has a note for each work."""
        has_several = sum(isinstance(part, Note) for part in mark.parts) > 1
        for part in mark.parts:
            if not isinstance(part, Note):
                yield from renderer.parts([part])
                continue
            own = [cited.pop(0)] if has_several and cited else cited
            if part.first_mark:  # It is only the number of an earlier note.
                yield from self._make_field(renderer.parts([part]), own, 0, wording, is_fixed=True)
                continue
            self._notes_made += 1
            number = group.notes_before + self._notes_made
            field = self._make_field(renderer.parts(part.parts), own, number, wording)
            yield {"t": "Note", "c": [{"t": "Para", "c": field}]}

    def _make_field(
        self,
        content: list[Node],
        cited: Sequence[tuple[Citation, str]],
        note: int,
        wording: Wording,
        *,
        is_fixed: bool = False,
    ) -> list[Node]:
        is_fixed = is_fixed or any(find(content, "Math"))  # One that the writer has typed.
        text = stringify(content)
        instruction = self._fields.instruction(cited, text, note, wording, is_fixed=is_fixed)
        return [_start_of_field(instruction), *content, _END]

    def add_preferences(self, meta: dict[str, Node]) -> None:
        """Add Zotero's preferences to the metadata, which pandoc writes as custom properties."""
        meta |= meta_value(self._fields.preferences())["c"]

    def make_list(self, entries: Sequence[Node]) -> None:
        """Put one field round the paragraphs of some entries, if they are the only list."""
        if self._has_one_list:
            entries[0]["c"][1][0]["c"].insert(0, _start_of_field(LIST_INSTRUCTION))
            entries[-1]["c"][1][-1]["c"].append(_END)
