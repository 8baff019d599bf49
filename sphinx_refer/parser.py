"""The reStructuredText parser for docutils alone, where the one document is the whole project."""

import os
from functools import partial
from importlib.resources import files
from typing import Any

from docutils import frontend, nodes
from docutils.parsers import rst
from docutils.parsers.rst import directives, roles
from docutils.transforms import Transform
from docutils.writers import Writer

from refer_core import Diagnostic, Engine, Link, Options, Place, Severity
from sphinx_refer import outline
from sphinx_refer.markup import DIRECTIVES, ROLES
from sphinx_refer.rendering import render
from sphinx_refer.results import Results
from sphinx_refer.text_nodes import NodeRenderer, writing_roles

_ADVICE = "name databases with --refer-databases=FILE, or with 'database' in refer-commands"
_SETTINGS = (
    (
        "Databases to search, separated by commas. Default: $REFER.",
        ["--refer-databases"],
        {
            "metavar": "<file[,file,...]>",
            "validator": frontend.validate_comma_separated_list,
            "default": [],
        },
    ),
    (
        "A bundled style such as numeric (the default), or a CSL style such as apa.",
        ["--refer-style"],
        {"metavar": "<name>", "default": "numeric"},
    ),
    (
        "The encoding of databases that are not in UTF-8.",
        ["--refer-database-encoding"],
        {"metavar": "<name>", "default": ""},
    ),
    (
        "Commands to run after the style.",
        ["--refer-commands"],
        {"metavar": "<text>", "default": ""},
    ),
)


def _warn(document: nodes.document, problem: Diagnostic) -> None:
    reporter = document.reporter
    tell = reporter.info if problem.severity is Severity.INFO else reporter.warning
    file, line = problem.place
    tell(problem.with_notes(), source=file or document.get("source"), line=line or None)


class _ReadDocument(Transform):
    default_priority = outline.PRIORITY

    def apply(self, **_: Any) -> None:
        document, settings = self.document, self.document.settings
        report = partial(_warn, document)
        databases = settings.refer_databases
        options = Options(
            shares_notes=True,
            databases=[databases]
            if isinstance(databases, str)
            else list(map(os.fspath, databases)),
            style=settings.refer_style,
            commands=settings.refer_commands,
            folders=[os.path.dirname(document.get("source") or "") or os.curdir, os.curdir],
            place=Place("--refer-commands", 1),
            place_is_setting=True,
            advice=_ADVICE,
            language="" if settings.language_code == "en" else settings.language_code,
            database_encoding=settings.refer_database_encoding,
        )
        results = Results(outline.read_outline(document, "", report), Engine(options))
        for problem in results.diagnostics:
            report(problem)
        document.transformer.add_transform(_RenderDocument, results=results)


class _RenderDocument(Transform):
    default_priority = 860  # After smart quotes, since our text has its quotes already.

    def apply(self, **arguments: Any) -> None:
        results, writer = arguments["results"], self.document.transformer.components.get("writer")
        known = (x for x in ("html", "latex") if isinstance(writer, Writer) and writer.supports(x))
        renderer = NodeRenderer(next(known, "text"), _link_attributes, in_sphinx=False)
        render(self.document, "", results, renderer)
        if renderer.format == "html" and results.pages:
            if translator := getattr(writer, "translator_class", None):
                vars(writer)["translator_class"] = writing_roles(translator)
            style = files("sphinx_refer").joinpath("static/refer.css").read_text("utf-8")
            self.document += nodes.raw("", f"<style>\n{style}</style>\n", format="html")


def _link_attributes(link: Link) -> dict[str, object]:
    return {"refid": link.anchor}


class Parser(rst.Parser):
    """reStructuredText with refer's roles and directives."""

    settings_spec = (*rst.Parser.settings_spec, "Options for refer", None, _SETTINGS)
    config_section = "sphinx_refer parser"
    config_section_dependencies = ("parsers", "restructuredtext parser")

    def parse(self, inputstring: str, document: nodes.document) -> None:
        """Parse `inputstring` into `document`."""
        for name, role in ROLES.items():
            roles.register_local_role(name, role)  # type: ignore[arg-type]  # The stubs are too narrow.
        for name, directive in DIRECTIVES.items():
            directives.register_directive(name, directive)
        super().parse(inputstring, document)

    def get_transforms(self) -> list[type[Transform]]:
        """The transforms of reStructuredText, and ours."""
        return [*super().get_transforms(), _ReadDocument]
