"""The roles and directives of sphinxcontrib-bibtex. They only record what the writer asked for."""

from collections.abc import Callable
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import Parser, directives
from docutils.utils import new_document
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole

from refer_core import Citation, Form, Place, Slot, quoted
from refer_core.hosts.sphinx.markup import MEANINGS, form_of, split_cite_role
from sphinx_refer.markup import place_in
from sphinx_refer.placeholders import (
    STATE,
    SavedBibliography,
    SavedBibtexRole,
    SavedSpot,
    mark_placeholder,
    placeholder,
    saved_list,
)

_LAYOUTS = ("citation", "bullet", "enumerated")
#: The filter that each flag stands for. Of several, the first counts.
_FLAGS = {"all": "True", "notcited": "not cited", "cited": "cited"}

_logger = logging.getLogger(__name__)


def parse_keys(text: str, form: Form, place: Place) -> list[Citation]:
    """The citations in `{see}knuth84{p. 3},aho86`."""
    return [
        Citation(
            text[start:end],
            form=form,
            prefix=_make_slot(prefix),
            suffix=_make_slot(suffix),
            search="never",
            place=place,
        )
        for (start, end), prefix, suffix, _ in split_cite_role(text)
    ]


def _make_slot(text: str | None) -> Slot | None:
    words = " ".join((text or "").split())
    return Slot(words, [nodes.Text(words)], is_loose=True) if words else None


def _count_directives(env: BuildEnvironment, directive: str, *, more: int = 0) -> int:
    """How many of a directive the page has had so far."""
    name = f"refer-{directive}-count"
    env.temp_data[name] = total = int(env.temp_data.get(name) or 0) + more
    return total


def _fill_pattern(setting: object, **counts: int) -> str:
    """A setting such as `cite-{bibliography_count}-{key}`, with its count filled in."""
    pattern = str(setting or "")
    for name, number in counts.items():
        pattern = pattern.replace(f"{{{name}}}", str(number))
    return pattern


class CiteRole(SphinxRole):
    """One of the roles `cite:p`, `footcite:t` and so on."""

    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        """The placeholder for the citations."""
        form = form_of(MEANINGS[self._role])
        node = mark_placeholder(
            parse_keys(self.text, form, place_in(self.inliner.reporter, self.lineno)), self.text
        )
        anchor = ""
        if self._role.startswith("footcite"):
            following = _count_directives(self.env, "footbibliography") + 1
            anchor = _fill_pattern(self.config.bibtex_footcite_id, footbibliography_count=following)
        node[STATE]["bibtex"] = SavedBibtexRole(name=self._role, note_anchor=anchor)
        return [node], []


class _DirectiveWithHeader(SphinxDirective):
    def _make_container(self, directive: str) -> tuple[nodes.container, int]:
        """A node with the header and anchor that conf.py asks for, and its number on the page."""
        number = _count_directives(self.env, directive, more=1)
        node = nodes.container()
        pattern = _fill_pattern(
            self.config[f"bibtex_{directive}_id"], **{f"{directive}_count": number}
        )
        if anchor := nodes.make_id(pattern):
            node["ids"].append(anchor)
        if header := self.config[f"bibtex_{directive}_header"]:
            node += _parse_header(header, self.state.document)
        return node, number


def _parse_header(header: str, document: nodes.document) -> list[nodes.Node]:
    """Parse a header as reStructuredText, also on a page of MyST."""
    parsed = new_document("conf.py", document.settings)
    Parser().parse(header, parsed)
    return list(parsed.children)


def _parse_start_option(argument: str) -> int | None:
    return None if argument == "continue" else directives.positive_int(argument)


class BibliographyDirective(_DirectiveWithHeader):
    """`bibliography`. Each line of its content is a key that is always listed."""

    optional_arguments = 1
    final_argument_whitespace = True
    has_content = True
    option_spec: ClassVar[dict[str, Callable[[str], Any]]] = {
        **dict.fromkeys(_FLAGS, directives.flag),
        **dict.fromkeys(("filter", "style", "list", "enumtype"), directives.unchanged),
        **dict.fromkeys(("labelprefix", "keyprefix"), directives.unchanged),
        "start": _parse_start_option,
    }

    def run(self) -> list[nodes.Node]:
        """The placeholder for the list."""
        node, number = self._make_container("bibliography")
        place, options = place_in(self.state_machine, self.lineno), self.options
        keys = filter(None, map(str.strip, self.content))
        state = saved_list(
            place,
            [Citation(key, search="never", place=place) for key in keys],
            filter=self._read_filter(),
            files=[self.env.relfn2path(x)[1] for x in " ".join(self.arguments).split()],
            style=options.get("style", ""),
            label_prefix=options.get("labelprefix", ""),
        )
        state["bibtex"] = SavedBibliography(
            key_prefix=options.get("keyprefix", ""),
            anchor=_fill_pattern(self.config.bibtex_cite_id, bibliography_count=number),
            layout=self._read_layout(),
            enumtype=options.get("enumtype", "arabic"),
            start=options.get("start", 1),
        )
        return [placeholder(node, state)]

    def _read_filter(self) -> str:
        flags = [flag for flag in _FLAGS if flag in self.options]
        if "filter" not in self.options:
            return _FLAGS[flags[0]] if flags else "cited"
        for flag in flags:
            self._warn(f":{flag}: is ignored, since there is a :filter:", "filter_overrides")
        return str(self.options["filter"]) or "cited"

    def _read_layout(self) -> str:
        layout = str(self.options.get("list", "citation"))
        if layout in _LAYOUTS:
            return layout
        self._warn(
            f"unknown :list: {quoted(layout)}; choose from {', '.join(_LAYOUTS)}", "list_type_error"
        )
        return "citation"

    def _warn(self, message: str, subtype: str) -> None:
        _logger.warning("%s", message, location=self.get_location(), type="bibtex", subtype=subtype)


class FootbibliographyDirective(_DirectiveWithHeader):
    """`footbibliography`, which prints the notes that the page has called and not yet printed."""

    def run(self) -> list[nodes.Node]:
        """The placeholder for the notes."""
        return [placeholder(self._make_container("footbibliography")[0], SavedSpot(kind="notes"))]


ROLES = {name: CiteRole(name) for name in MEANINGS}
DIRECTIVES = {"bibliography": BibliographyDirective, "footbibliography": FootbibliographyDirective}
