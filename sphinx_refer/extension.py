"""The extension's part in a Sphinx build.

Reading a page records its outline in the environment. When all are read, the engine answers for
the whole project at once. Nodes are made last, as each page is written.
"""

from __future__ import annotations

from collections.abc import Iterator, Set
from functools import partial
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import NoUri
from sphinx.transforms import SphinxTransform
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

from refer_core.adapting import VERSION, Diagnostic, Link
from sphinx_refer import outline
from sphinx_refer.answers import Answers
from sphinx_refer.configuration import DEFAULTS, misspelt_settings, read_options
from sphinx_refer.headings import read_labels, update_headings
from sphinx_refer.markup import DIRECTIVES, ROLES
from sphinx_refer.placeholders import Facts
from sphinx_refer.rendering import render
from sphinx_refer.signatures import Signatures
from sphinx_refer.spelling import Speller

#: Raise this when the facts that we save change their form. Sphinx then reads every page afresh.
_ENVIRONMENT_VERSION = 1

_logger = logging.getLogger(__name__)


def connect(app: Sphinx) -> ExtensionMetadata:
    """Add the extension to `app`."""
    for name, default in DEFAULTS.items():
        # No change of setting needs a page read again; the signatures say which to write.
        app.add_config_value(name, default, "", types=(str, list, tuple))
    for name, role in ROLES.items():
        app.add_role(name, role)
    for name, directive in DIRECTIVES.items():
        app.add_directive(name, directive)
    build = _Build(app)

    class Render(SphinxTransform):
        default_priority = 450  # After `only` has taken its text out, and before LaTeX's footnotes.

        def apply(self, **_: Any) -> None:
            build.render(self.document)

    app.add_transform(_Read)
    app.add_post_transform(Render)
    app.add_css_file("refer.css")
    app.connect("builder-inited", _add_static_folder)
    app.connect("doctree-read", _read_labels, priority=900)
    app.connect("env-purge-doc", lambda _app, env, page: _pages(env).pop(page, None))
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


def _pages(env: BuildEnvironment) -> dict[str, Facts]:
    """What we save for each page: its `outline` and its `labels`."""
    pages: dict[str, Facts] = vars(env).setdefault("refer_pages", {})
    return pages


def _warn(problem: Diagnostic) -> None:
    file, line = problem.place
    tell = (
        _logger.info
        if problem.code == "echo"
        else partial(_logger.warning, type="refer", subtype=problem.code)
    )
    tell("%s", problem.with_notes(), location=f"{file}:{line or ''}" if file else None)


class _Read(SphinxTransform):
    default_priority = outline.PRIORITY

    def apply(self, **_: Any) -> None:
        page = self.env.docname
        _pages(self.env)[page] = {
            "outline": outline.read_outline(self.document, page, _warn),
            "labels": {},
        }


def _read_labels(app: Sphinx, document: nodes.document) -> None:
    _pages(app.env)[app.env.docname]["labels"] = read_labels(app.env, document)


def _merge(_app: Sphinx, env: BuildEnvironment, pages: Set[str], other: BuildEnvironment) -> None:
    _pages(env).update({page: _pages(other)[page] for page in pages if page in _pages(other)})


def _add_static_folder(app: Sphinx) -> None:
    # First, so that a project's own refer.css replaces ours.
    app.config.html_static_path = [
        str(Path(__file__).with_name("static")),
        *app.config.html_static_path,
    ]


class _Build:
    """What is known between the end of reading and the end of a build."""

    def __init__(self, app: Sphinx) -> None:
        self._app = app
        self._answers: Answers | None = None
        self._signatures: Signatures | None = None
        self._in_toctree: set[str] = set()
        self.written: set[str] = set()

    def resolve(self, app: Sphinx, env: BuildEnvironment) -> list[str]:
        pages, seen = _pages(env), set[str]()
        facts = list(self._follow(app.config.root_doc, pages, seen))
        self._in_toctree = set(seen)
        for orphan in sorted(pages):
            facts += self._follow(orphan, pages, seen)
        self._answers = answers = Answers(facts, read_options(app))
        for problem in (*misspelt_settings(app), *answers.diagnostics):
            _warn(problem)
        labels = {name: title for page in pages.values() for name, title in page["labels"].items()}
        headings = update_headings(env, labels, answers)
        contents = {page: (answers.pages.get(page), headings) for page in pages}
        self._signatures = Signatures(
            Path(app.doctreedir), (app.builder.name, str(app.outdir)), contents
        )
        self._signatures.begin()
        self.written = set()
        return self._signatures.outdated()

    def _follow(self, page: str, pages: dict[str, Facts], seen: set[str]) -> Iterator[Facts]:
        """The outline of `page`, with that of each page of a toctree where the toctree stands."""
        if page in seen or page not in pages:
            return
        seen.add(page)
        for facts in filter(self._is_shown, pages[page]["outline"]):
            if facts["kind"] != "toctree":
                yield facts
            for child in facts.get("pages", ()):
                yield from self._follow(child, pages, seen)

    def _is_shown(self, facts: Facts) -> bool:
        try:
            return all(map(self._app.tags.eval_condition, facts["only"]))
        except Exception:  # As Sphinx does, which also reports the bad expression.
            return True

    def render(self, document: nodes.document) -> None:
        if self._answers:
            render(document, self._answers, Speller(self._app.builder.format, self._address))

    def _address(self, link: Link) -> dict[str, object] | None:
        builder = self._app.builder
        page = self._app.env.docname  # Not the placeholder's, if an extension has copied it.
        if builder.name == "singlehtml":
            return (
                {"refid": link.anchor, "internal": True} if link.page in self._in_toctree else None
            )
        if builder.format == "html" and page == link.page:
            return {"refid": link.anchor, "internal": True}
        if builder.format not in ("html", "latex"):
            return None
        try:
            return {
                "refuri": f"{builder.get_relative_uri(page, link.page)}#{link.anchor}",
                "internal": True,
            }
        except NoUri:
            return None

    def finish(self, _app: Sphinx, error: Exception | None) -> None:
        if self._signatures and not error:
            self._signatures.finish(self.written)
