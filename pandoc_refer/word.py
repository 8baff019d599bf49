"""Marks and the list of a docx as Zotero's fields, for `refer-word-fields`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape

from pandoc_refer.elements import Renderer
from refer_core import Citation, Diagnostic, Group, Mark, Note, Report, Resolution
from refer_core.hosts.pandoc.tree import Node, meta_value, raw, stringify, words
from refer_core.hosts.pandoc.zotero import LIST_INSTRUCTION, ZoteroFields

_END = raw("openxml", '<w:r><w:fldChar w:fldCharType="end"/></w:r>')


def _start(instruction: str) -> Node:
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
        cited = list(zip(group.citations, mark.keys, strict=True))
        if not all(mark.keys):
            return renderer.parts(mark.parts)
        if cited[0][0].form == "text" and not mark.names_end:  # The style gave it no names.
            cited[0] = replace(cited[0][0], form="normal"), cited[0][1]
        notes = [part for part in mark.parts if isinstance(part, Note)]
        if notes:
            return list(self._with_notes(mark, cited, len(notes), group, renderer))
        if sum(citation.form == "text" for citation, _ in cited) > 1:
            # The names of several narrative citations cannot all stand outside one field.
            cited = [(replace(citation, form="bare"), key) for citation, key in cited]
            mark = replace(mark, names_end=0)
        # Zotero has no narrative form. Its users type the names, and suppress them in the field.
        content, start = (
            renderer.parts(mark.parts),
            len(renderer.parts(mark.parts[: mark.names_end])),
        )
        start += bool(start) and content[start : start + 1] == words(" ")
        number = group.notes_before + self._notes_made if group.in_note else 0
        return [*content[:start], *self._make_field(content[start:], cited, number)]

    def _with_notes(
        self,
        mark: Mark,
        cited: list[tuple[Citation, str]],
        count: int,
        group: Group,
        renderer: Renderer,
    ) -> Iterator[Node]:
        """A mark whose fields are inside its notes. A bundled style has a note for each work."""
        for part in mark.parts:
            own = [cited.pop(0)] if isinstance(part, Note) and count > 1 and cited else cited
            if not isinstance(part, Note) or part.first_mark:
                yield from renderer.parts([part])
                continue
            self._notes_made += 1
            field = self._make_field(
                renderer.parts(part.parts), own, group.notes_before + self._notes_made
            )
            yield {"t": "Note", "c": [{"t": "Para", "c": field}]}

    def _make_field(
        self, content: list[Node], cited: Sequence[tuple[Citation, str]], note: int
    ) -> list[Node]:
        return [_start(self._fields.instruction(cited, stringify(content), note)), *content, _END]

    def add_preferences(self, meta: dict[str, Node]) -> None:
        """Add Zotero's preferences to the metadata, which pandoc writes as custom properties."""
        meta |= meta_value(self._fields.preferences())["c"]

    def make_list(self, entries: Sequence[Node]) -> None:
        """Put one field round the paragraphs of some entries, if they are the only list."""
        if self._has_one_list:
            entries[0]["c"][1][0]["c"].insert(0, _start(LIST_INSTRUCTION))
            entries[-1]["c"][1][-1]["c"].append(_END)
