"""The extension's part in a Sphinx build.

Reading a page records its outline in the environment. When all are read, the core results for the
whole project at once. Nodes are made last, as each page is written.
"""

from __future__ import annotations

from collections.abc import Set
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinx.util.nodes import process_only_nodes
from sphinx.util.typing import ExtensionMetadata

from refer_core import VERSION
from refer_core.hosts.sphinx.settings import SETTINGS
from sphinx_refer import outline
from sphinx_refer.aria import writing_roles
from sphinx_refer.building import BUILD_EVENT, STATIC_FOLDER, Build, saved_pages
from sphinx_refer.conf_settings import Project
from sphinx_refer.facts import FORMAT, SavedPage
from sphinx_refer.headings import read_titles
from sphinx_refer.markup import DIRECTIVES, ROLES
from sphinx_refer.translations import NoteOriginals

#: Raising this would make Sphinx throw a saved environment away. Raise `facts.FORMAT` instead.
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
    app.connect("env-get-outdated", _saved_in_another_format)
    app.connect("doctree-read", _read_titles, priority=900)
    app.connect("env-purge-doc", lambda _app, env, page: saved_pages(env).pop(page, None))
    app.connect("env-merge-info", _merge)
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
    references = document.findall(pending_xref)
    return [each["reftarget"] for each in references if each.get("reftype") in ("any", "myst")]


def _saved_in_another_format(_app: Sphinx, env: BuildEnvironment, *_: Set[str]) -> list[str]:
    return [page for page, state in saved_pages(env).items() if state.get("format") != FORMAT]


def _read_titles(app: Sphinx, document: nodes.document) -> None:
    read_titles(app.env, document, saved_pages(app.env)[app.env.docname])


def _merge(_app: Sphinx, env: BuildEnvironment, pages: Set[str], other: BuildEnvironment) -> None:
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
