"""The extension's part in a Sphinx build.

Reading a page records its outline in the environment. When all are read, the core resolves the
whole project at once. Nodes are made last, as each page is written.
"""

import os
from collections import Counter
from collections.abc import Set
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinx.transforms.i18n import Locale
from sphinx.util import logging
from sphinx.util.nodes import extract_messages, process_only_nodes
from sphinx.util.typing import ExtensionMetadata

from refer_core import VERSION
from refer_core.hosts.sphinx.settings import SETTINGS
from sphinx_refer import outline
from sphinx_refer.building import BUILD_EVENT, STATIC_FOLDER, Build, Project, saved_pages
from sphinx_refer.headings import read_titles
from sphinx_refer.markup import DIRECTIVES, ROLES
from sphinx_refer.placeholders import FORMAT, SavedPage, placeholders_in, saved_state
from sphinx_refer.text_nodes import writing_roles

#: Raising this would make Sphinx throw a saved environment away, so raise `FORMAT` instead.
_ENVIRONMENT_VERSION = 1
#: The theme makes its sidenotes at priority 1, so our notes have to be there before that.
_SIDENOTES_PRIORITY = 0
#: A theme may put a translator of its own in place when the builder starts.
_AFTER_THEMES = 900


def connect(app: Sphinx) -> ExtensionMetadata:
    """Add the extension to `app`."""
    for name, default in SETTINGS.items():
        # No change of setting needs a page read again; the signatures say which to write.
        app.add_config_value(name, default, "", types=(str, list, tuple))
    for name, role in ROLES.items():
        app.add_role(name, role)
    for name, directive in DIRECTIVES.items():
        app.add_directive(name, directive)
    build = Build(app)

    class Read(SphinxTransform):
        default_priority = outline.PRIORITY

        def apply(self, **_: Any) -> None:
            page = self.env.docname
            state = outline.read_outline(self.document, page, Project(app).warn)
            saved_pages(self.env)[page] = SavedPage(
                format=FORMAT,
                outline=state,
                any_targets=_any_targets(self.document),
                labels={},
                slugs={},
            )

    class Render(SphinxTransform):
        default_priority = 450  # After `only` has taken its text out, and before LaTeX's footnotes.

        def apply(self, **_: Any) -> None:
            build.render(self.document)

    class RenderBeforeSidenotes(SphinxTransform):
        default_priority = _SIDENOTES_PRIORITY

        def apply(self, **_: Any) -> None:
            if uses_sidenotes(app):
                process_only_nodes(self.document, app.tags)
                build.render(self.document)
                prepare_for_sidenotes(self.document)

    app.add_transform(NoteOriginals)
    app.add_transform(Read)
    app.add_post_transform(RenderBeforeSidenotes)
    app.add_post_transform(Render)
    app.add_css_file("refer.css")
    app.add_event(BUILD_EVENT)
    app.connect(BUILD_EVENT, lambda _app: build)
    app.connect("builder-inited", _add_static_folder)
    app.connect("builder-inited", _write_roles, priority=_AFTER_THEMES)
    app.connect("env-get-outdated", _pages_in_another_format)
    app.connect("doctree-read", _read_titles, priority=900)
    app.connect("env-purge-doc", lambda _app, env, page: saved_pages(env).pop(page, None))
    app.connect("env-merge-info", _merge_saved_pages)
    app.connect("env-updated", build.resolve)
    app.connect("doctree-resolved", lambda _app, _doctree, page: build.written.add(page))
    app.connect("build-finished", build.finish)
    return {
        "version": VERSION,
        "env_version": _ENVIRONMENT_VERSION,
        "parallel_read_safe": True,
        "parallel_write_safe": True,
    }


def _any_targets(document: nodes.document) -> list[str]:
    """The targets of a page's `any` and MyST references, each of which may be a key."""
    references = document.findall(pending_xref)
    return [each["reftarget"] for each in references if each.get("reftype") in ("any", "myst")]


def _pages_in_another_format(_app: Sphinx, env: BuildEnvironment, *_: Set[str]) -> list[str]:
    return [page for page, state in saved_pages(env).items() if state.get("format") != FORMAT]


def _read_titles(app: Sphinx, document: nodes.document) -> None:
    read_titles(app.env, document, saved_pages(app.env)[app.env.docname])


def _merge_saved_pages(
    _app: Sphinx, env: BuildEnvironment, pages: Set[str], other: BuildEnvironment
) -> None:
    theirs = saved_pages(other)
    saved_pages(env).update({page: theirs[page] for page in pages if page in theirs})


def _add_static_folder(app: Sphinx) -> None:
    # First, so that a project's own refer.css replaces ours.
    app.config.html_static_path = [str(STATIC_FOLDER), *app.config.html_static_path]


def _write_roles(app: Sphinx) -> None:
    if app.builder.format == "html":
        translator = app.registry.get_translator_class(app.builder)
        app.set_translator(app.builder.name, writing_roles(translator), override=True)


def uses_sidenotes(app: Sphinx) -> bool:
    """Whether the theme is going to move footnotes into the margin."""
    return app.builder.format == "html" and bool(app.config.html_theme_options.get("use_sidenotes"))


def prepare_for_sidenotes(document: nodes.document) -> None:
    """Put the calls of our notes where the theme expects them.

    It prints a sidenote twice if its call is not straight inside a paragraph, so each call leaves
    its mark. It also removes the footnote, so a second call of that leads to the first.
    """
    first_calls: dict[str, str] = {}
    for mark in list(document.findall(nodes.inline)):
        calls = [child for child in mark.children if isinstance(child, nodes.footnote_reference)]
        if not (calls and "refer-mark" in mark["classes"]):
            continue
        for call in calls:
            first = first_calls.setdefault(call["refid"], call["ids"][0])
            if first != call["ids"][0]:
                call["refid"] = first
        content, mark.children = mark.children, []
        position = mark.parent.index(mark) + 1
        mark.parent[position:position] = content


# Warns where the translation of a text does not cite what the original does. Sphinx compares the
# references of the two, but to it our placeholders are only text.

_CLASSIC = ".["

_logger = logging.getLogger(__name__)


class NoteOriginals(SphinxTransform):
    """Notes what each text cites before it is translated, in a project that has translations."""

    default_priority = Locale.default_priority - 1

    def apply(self, **_: Any) -> None:
        """Leave the comparing for when Sphinx has translated the page."""
        folders = (os.path.join(self.env.srcdir, each) for each in self.config.locale_dirs)
        if any(map(os.path.isdir, folders)):
            originals = [(x, _citations_in(x)) for x, _ in extract_messages(self.document)]
            self.document.transformer.add_transform(_Compare, originals=originals)


class _Compare(SphinxTransform):
    default_priority = Locale.default_priority + 1

    def apply(self, **arguments: Any) -> None:
        for node, original in arguments["originals"]:
            if Counter(translated := _citations_in(node)) != Counter(original):
                _logger.warning(
                    "inconsistent citations in translated message. original: %s, translated: %s",
                    original,
                    translated,
                    location=node,
                    type="i18n",
                    subtype="inconsistent_references",
                )


def _citations_in(node: nodes.Element) -> list[str]:
    """The keys or keywords that a text cites. A classic citation is still only its `.[`."""
    marks = (state for state in map(saved_state, placeholders_in(node)) if state["kind"] == "mark")
    cited = [citation["keywords"] for mark in marks for citation in mark["citations"]]
    return cited + [_CLASSIC for word in node.astext().split() if word.startswith(_CLASSIC)]
