"""The roles and directives. They only record what the writer asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import Directive, directives, states
from docutils.utils import escape2null

from refer_core import Citation, Form, Place, Slot
from refer_core.hosts.sphinx.markup import ROLE_FORMS, split_refer_role
from sphinx_refer.placeholders import (
    SavedText,
    mark_placeholder,
    placeholder,
    saved_list,
    saved_place,
)

_TEXT_OPTIONS = ("match", "filter", "style", "order", "label-prefix")


def parse_citations(text: str, form: Form, place: Place) -> list[Citation]:
    """The citations in `{see }knuth art{, p. 3}; #aho`."""
    return [
        Citation(
            nodes.unescape(text[slice(*each.query)], restore_backslashes=True).strip(),
            form="short" if each.is_short and form == "normal" else form,
            prefix=_make_slot(each.prefix, is_loose=True),
            suffix=_make_slot(each.suffix, is_loose=each.lacks_comma),
            place=place,
        )
        for each in split_refer_role(text)
    ]


def _make_slot(text: str | None, *, is_loose: bool) -> Slot | None:
    return Slot(nodes.unescape(text), [nodes.Text(text)], is_loose=is_loose) if text else None


def place_in(reporter: Any, line: int) -> Place:
    """The true file and line of a line of the parser's input, in which includes are spliced."""
    source, true_line = reporter.get_source_and_line(line)
    return Place(str(source or ""), true_line or 0)


@dataclass
class CitationRole:
    """A role that cites in one form."""

    form: Form

    def __call__(
        self,
        _name: str,
        _rawtext: str,
        text: str,
        lineno: int,
        inliner: states.Inliner,
        /,
        options: Mapping[str, Any] | None = None,  # noqa: ARG002
        content: Sequence[str] | None = None,  # noqa: ARG002
    ) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        """The placeholder for the citations in `text`."""
        if not isinstance(inliner, states.Inliner):  # MyST leaves backslashes as they are.
            text = escape2null(text)
        citations = parse_citations(text, self.form, place_in(inliner.reporter, lineno))
        return [mark_placeholder(citations, nodes.unescape(text, restore_backslashes=True))], []


class _WithContent(Directive):
    has_content = True

    def _content_place(self) -> Place:
        # MyST counts the offset from the directive, and docutils from the top of the file.
        start = 0 if isinstance(self.state, states.RSTState) else self.lineno
        return place_in(self.state_machine, start + self.content_offset + 1)


class ListDirective(_WithContent):
    """`refer-list`. Each line of its content names works that are to be listed though not cited."""

    option_spec: ClassVar[dict[str, Callable[[str], Any]]] = {
        "local": directives.flag,
        "all": directives.flag,
        **dict.fromkeys(("files", *_TEXT_OPTIONS), directives.unchanged_required),
    }

    def run(self) -> list[nodes.Node]:
        """The placeholder for the list."""
        start = self._content_place()
        uncited = [
            citation
            for number, line in enumerate(self.content)
            if line.strip()
            for citation in parse_citations(line, "normal", start.below(number))
        ]
        options = self.options
        state = saved_list(
            place_in(self.state_machine, self.lineno),
            uncited,
            local="local" in options,
            everything="all" in options,
            files=options.get("files", "").split(),
            **{name.replace("-", "_"): options.get(name, "") for name in _TEXT_OPTIONS},
        )
        reads_files = "files" in options or options.get("style", "").lower().endswith(".csl")
        if reads_files and not self.state.document.settings.file_insertion_enabled:
            raise self.warning("this list names a file, but this document may not read files")
        return [placeholder(nodes.container(), state)]


class TextDirective(_WithContent):
    """`refer-commands` and `refer-records`, whose content is the engine's to read."""

    def run(self) -> list[nodes.Node]:
        """A comment, which can stand before a document's title without demoting it."""
        self.assert_has_content()
        state = SavedText(
            kind="records" if self.name.lower() == "refer-records" else "commands",
            text="\n".join(self.content) + "\n",
            place=saved_place(self._content_place()),
            read_files=bool(self.state.document.settings.file_insertion_enabled),
        )
        return [placeholder(nodes.comment(), state)]


ROLES = {name: CitationRole(form) for name, form in ROLE_FORMS.items()}
DIRECTIVES: dict[str, type[Directive]] = {
    "refer-list": ListDirective,
    "refer-commands": TextDirective,
    "refer-records": TextDirective,
}
