"""What is known between the end of reading and the end of a build.

A signature records what each page showed when it was last written. The environment is no place for
those: several builders share one, and a build can fail after it has been saved.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.builders.singlehtml import SingleFileHTMLBuilder
from sphinx.environment import BuildEnvironment
from sphinx.errors import NoUri
from sphinx.events import EventManager
from sphinx.util import logging

from refer_core import Diagnostic, Engine, Item, Link, Place, Severity
from refer_core.hosts.sphinx.settings import BIBTEX_SETTINGS, SETTINGS, SphinxSettings
from sphinx_refer.headings import update_headings
from sphinx_refer.placeholders import DOCUMENT_END, Saved, SavedPage, saved_list
from sphinx_refer.rendering import render
from sphinx_refer.results import Results, SavedItem, as_item, translated, warning_type
from sphinx_refer.text_nodes import NodeRenderer

_logger = logging.getLogger(__name__)


class Project:
    """A project's settings. With `sphinx_refer.bibtex`, those of sphinxcontrib-bibtex count too."""

    def __init__(self, app: Sphinx) -> None:
        self._app = app
        self.is_bibtex = "sphinx_refer.bibtex" in app.extensions

    @cached_property
    def settings(self) -> SphinxSettings:
        """What its settings mean."""
        config, folder = self._app.config, str(self._app.confdir)
        values = {x: config[x] for x in (*SETTINGS, *BIBTEX_SETTINGS, "language") if x in config}
        return SphinxSettings(values, folder, self._place_of_setting, is_bibtex=self.is_bibtex)

    def as_item(self, state: SavedItem) -> Item:
        """What the core is told about a placeholder."""
        item = as_item(state)
        return translated(state, item, self.settings) if self.is_bibtex else item

    def problems(self) -> Iterator[Diagnostic]:
        """A warning for each name in conf.py that looks like ours but is not, and the like."""
        names = re.findall(r"(?m)^(refer_\w+) *=", self._conf_py_text)
        yield from (self.settings.unknown(name) for name in names if name not in self._app.config)
        yield from self.settings.problems

    def warn(self, problem: Diagnostic) -> None:
        """Give a diagnostic to Sphinx's log."""
        file, line = problem.place
        location = f"{file}:{line or ''}" if file else None
        kind: tuple[str, str] | None = "refer", problem.code
        if logging.is_suppressed_warning("refer", problem.code, self._app.config.suppress_warnings):
            return
        if self.is_bibtex:
            kind = warning_type(problem.code)
        if problem.severity is Severity.INFO or kind is None:
            _logger.info("%s", problem.with_notes(), location=location)
        else:
            _logger.warning(
                "%s", problem.with_notes(), location=location, type=kind[0], subtype=kind[1]
            )

    @cached_property
    def _conf_py_text(self) -> str:
        path = Path(self._app.confdir, "conf.py")
        return path.read_text("utf-8", "replace") if path.is_file() else ""

    def _place_of_setting(self, name: str) -> Place:
        """Where the value of a setting starts."""
        found = re.search(rf"(?m)^{name} *=[\s\[(]*(?:r?(?:\"\"\"|''')\\\n)?", self._conf_py_text)
        line = self._conf_py_text.count("\n", 0, found.end()) + 1 if found else 0
        return Place(os.path.join(self._app.confdir, "conf.py"), line)


BUILD_EVENT = "refer-build"
STATIC_FOLDER = Path(__file__).with_name("static")


class ReadingOrder:
    """Follows toctrees, and leaves out what `only` and `ifconfig` hide."""

    def __init__(self, app: Sphinx, pages: Mapping[str, SavedPage], *, whole_pages: bool) -> None:
        """With `whole_pages`, a page comes before all of its toctrees' pages."""
        self._app = app
        self._pages = pages
        self._whole_pages = whole_pages
        self._conditions: dict[str, bool] = {}
        self.seen: set[str] = set()

    def follow(self, starts: Iterable[str]) -> list[Saved]:
        """The outlines of `starts` and of their toctrees, apart from pages already followed."""
        return [state for page in starts for state in self._follow_page(page)]

    def _follow_page(self, page: str) -> Iterator[Saved]:
        if page in self.seen or page not in self._pages:
            return
        self.seen.add(page)
        outline = list(filter(self._is_shown, self._pages[page]["outline"]))
        if self._whole_pages:
            outline.sort(key=lambda state: state["kind"] == "toctree")
        for state in outline:
            if state["kind"] == "toctree":
                yield from self.follow(state["pages"])
            else:
                yield state

    def _is_shown(self, state: Saved) -> bool:
        try:
            tagged = all(map(self._app.tags.eval_condition, state["only"]))
        except Exception:  # As Sphinx does, which also reports the bad expression.
            tagged = True
        return tagged and all(map(self._evaluate_ifconfig, state["ifconfig"]))

    def _evaluate_ifconfig(self, condition: str) -> bool:
        """Evaluate an `ifconfig` as Python, just as Sphinx does when it writes the page."""
        if condition not in self._conditions:
            config = self._app.config
            names = {each.name: each.value for each in config} | vars(config)
            try:
                holds = bool(eval(condition, names | {"builder": self._app.builder.name}))
            except Exception:  # Sphinx shows the error in place of the text.
                holds = False
            self._conditions[condition] = holds
        return self._conditions[condition]


def _digest(value: object) -> str:
    return sha256(repr(value).encode()).hexdigest()[:20]


class Signatures:
    """The signatures for one builder and output folder."""

    def __init__(
        self, folder: Path, build: object, contents: Mapping[str, object], shared: object
    ) -> None:
        """`contents` has what each page shows of ours, and `shared` what any page may show."""
        everywhere = _digest(shared)
        self._path = folder / f"refer-{_digest(build)}.json"
        self._current = {page: _digest((content, everywhere)) for page, content in contents.items()}
        try:
            self._written = dict(json.loads(self._path.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._written = {}

    def outdated(self) -> list[str]:
        """The pages that have to be written again."""
        return [page for page, each in self._current.items() if self._written.get(page) != each]

    def begin(self) -> None:
        """Forget the outdated pages, which a build that fails may or may not have written."""
        self._written = {
            page: self._written[page] for page in self._current.keys() - self.outdated()
        }
        self._save()

    def finish(self, pages: Iterable[str]) -> None:
        """Record that `pages` have been written."""
        self._written |= {page: self._current[page] for page in pages if page in self._current}
        self._save()

    def _save(self) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps(self._written, sort_keys=True), "ascii")


def saved_pages(env: BuildEnvironment) -> dict[str, SavedPage]:
    """What the environment keeps for each page."""
    pages: dict[str, SavedPage] = vars(env).setdefault("refer_pages", {})
    return pages


def build_of(events: EventManager) -> Build:
    """The build of the application that has these events. The environment is no place for it."""
    build: Build = events.emit_firstresult(BUILD_EVENT)
    return build


class Build:
    """The results of one build, and the pages that it has written."""

    def __init__(self, app: Sphinx) -> None:
        self._app = app
        self._results: Results | None = None
        #: If LaTeX makes several documents: the results for each, by its first page.
        self._documents: dict[str, Results] = {}
        self._signatures: Signatures | None = None
        self._in_toctree: set[str] = set()
        self.written: set[str] = set()

    def resolve(self, app: Sphinx, env: BuildEnvironment) -> list[str]:
        """Resolve the whole project, and return the pages whose marks or lists have changed."""
        project, pages = Project(app), saved_pages(env)
        order = ReadingOrder(app, pages, whole_pages=project.is_bibtex)
        outline = order.follow([app.config.root_doc])
        self._in_toctree = set(order.seen)
        outline += order.follow(sorted(pages))
        self._results = results = self._resolve_outline(project, outline)
        self._report(project, [*project.problems(), *results.diagnostics])
        self._documents = dict(self._latex_documents(project, outline))
        headings = update_headings(env, pages, results)
        contents = {page: _contents_of_page(page, state, results) for page, state in pages.items()}
        # Each page names the style sheet with its checksum, so a new release may outdate them all.
        shared = headings, results.language, (STATIC_FOLDER / "refer.css").read_bytes()
        build = app.builder.name, str(app.outdir)
        self._signatures = Signatures(Path(app.doctreedir), build, contents, shared)
        self._signatures.begin()
        self.written = set()
        return self._signatures.outdated()

    def _resolve_outline(self, project: Project, outline: Sequence[Saved]) -> Results:
        return Results(outline, Engine(project.settings.options), project.as_item)

    def _report(self, project: Project, problems: Iterable[Diagnostic]) -> None:
        for problem in problems:
            project.warn(problem)
            # A missing database has always been a warning in Sphinx, but wrong words must not pass.
            if problem.severity is Severity.ERROR and problem.code != "unreadable":
                self._app.statuscode = 1

    def _latex_documents(
        self, project: Project, outline: Sequence[Saved]
    ) -> Iterable[tuple[str, Results]]:
        """Each PDF that is only a part of the project is numbered by itself, and has a list."""
        config, pages = self._app.config, saved_pages(self._app.env)
        starts = (
            [x[0] for x in config.latex_documents] if self._app.builder.format == "latex" else []
        )
        if starts == [config.root_doc]:
            return
        for start in starts:
            order = ReadingOrder(self._app, pages, whole_pages=project.is_bibtex)
            own = order.follow([start, *config.latex_appendices])
            if any(map(_is_global_list, outline)) and not any(map(_is_global_list, own)):
                last = saved_list(Place())
                last["page"], last["number"] = start, DOCUMENT_END
                own.append(last)
            records = [state for state in outline if state["kind"] == "records"]
            yield start, self._resolve_outline(project, [*records, *own])

    def render(self, document: nodes.document) -> None:
        """Fill the placeholders of a doctree that is about to be written."""
        page = self._app.env.docname
        if results := self._documents.get(page, self._results):
            render(document, page, results, self._make_renderer())
            self._note_mathematics(document, page)

    def label_of(self, key: str) -> nodes.Element | None:
        """The label of the listed work that has `key`, as a link to its entry."""
        results = self._documents.get(self._app.env.docname, self._results)
        if not (results and (label := results.labels.get(key))):
            return None
        rendered = self._make_renderer().label(label, links=True)
        return nodes.inline("", "", *rendered, classes=["refer-mark"])

    def _make_renderer(self) -> NodeRenderer:
        builder = self._app.builder
        # An e-book cannot load MathJax, though it can show the images of `imgmath`.
        is_raw = builder.name == "epub" and getattr(builder, "math_renderer_name", "") == "mathjax"
        return NodeRenderer(builder.format, self._link_attributes, sets_mathematics=not is_raw)

    def _note_mathematics(self, document: nodes.document, page: str) -> None:
        """Tell older releases of Sphinx that `page` now has a formula, and needs MathJax."""
        has_equations = self._app.env.domaindata["math"].get("has_equations")
        if has_equations is not None and document.next_node(nodes.math) is not None:
            has_equations[page] = True

    def _link_attributes(self, link: Link) -> dict[str, object] | None:
        """The attributes of a reference to `link` from this page, or None if none can work."""
        builder = self._app.builder
        page = self._app.env.docname  # Not the placeholder's, if an extension has copied it.
        here: dict[str, object] = {"refid": link.anchor, "internal": True}
        if isinstance(builder, SingleFileHTMLBuilder):
            return here if link.page in self._in_toctree else None
        if builder.format == "html" and page == link.page:
            return here
        if builder.format not in ("html", "latex"):
            return None
        try:
            uri = builder.get_relative_uri(page, link.page)
        except NoUri:
            return None
        return {"refuri": f"{uri}#{link.anchor}", "internal": True}

    def finish(self, _app: Sphinx, error: Exception | None) -> None:
        """Record the pages that were written."""
        if self._signatures and not error:
            self._signatures.finish(self.written)


def _contents_of_page(page: str, state: SavedPage, results: Results) -> object:
    """All that a page shows of ours."""
    labels = [results.labels[key] for key in state.get("any_targets", ()) if key in results.labels]
    return (results.pages.get(page), labels) if labels else results.pages.get(page)


def _is_global_list(state: Saved) -> bool:
    return state["kind"] == "list" and not state["request"].get("local")
