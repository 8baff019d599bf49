"""The settings in conf.py, and the warnings of a build."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from sphinx.application import Sphinx
from sphinx.util import logging

from refer_core.adapting import AnyItem, Diagnostic, Options, Place, Severity, unknown
from sphinx_refer.answers import ItemFacts, as_item

if TYPE_CHECKING:
    from sphinx_refer.bibtex.translation import Translation

DEFAULTS: dict[str, object] = {
    "refer_databases": [],
    "refer_style": "numeric",
    "refer_commands": "",
    "refer_database_encoding": "",
}
_ADVICE = 'name databases in conf.py, relative to it: refer_databases = ["FILE"]'

_logger = logging.getLogger(__name__)


class Project:
    """A project's settings. With `sphinx_refer.bibtex`, those of sphinxcontrib-bibtex count too."""

    def __init__(self, app: Sphinx) -> None:
        self._app = app
        self.is_bibtex = "sphinx_refer.bibtex" in app.extensions

    def options(self) -> Options:
        """The core's options. Databases and commands may each be one string or a list."""
        config = self._app.config
        # Sphinx's language is English unless it is set, and a style's own English should stand.
        language = str(config.language or "")
        is_tag = re.fullmatch("[a-z]{2,3}(?:[-_@][A-Za-z0-9]{1,8})*", language)
        options = Options(
            databases=strings(config.refer_databases),
            style=str(config.refer_style or ""),
            commands="\n".join(strings(config.refer_commands)),
            folders=[str(self._app.confdir)],
            place=self._place("refer_commands"),
            advice=_ADVICE,
            language=language if is_tag and language != "en" else "",
            database_encoding=str(config.refer_database_encoding or ""),
        )
        return self._bibtex.options(options) if self._bibtex else options

    def as_item(self, facts: ItemFacts) -> AnyItem:
        """What the core is told about a placeholder."""
        item = as_item(facts)
        return self._bibtex.item(facts, item) if self._bibtex else item

    def problems(self) -> Iterator[Diagnostic]:
        """A warning for each name in conf.py that looks like ours but is not, and the like."""
        for name in re.findall(r"(?m)^(refer_\w+) *=", self._source):
            if name not in self._app.config:
                yield Diagnostic("setting", unknown("setting", name, DEFAULTS), self._place(name))
        yield from self._bibtex.problems if self._bibtex else ()

    def warn(self, problem: Diagnostic) -> None:
        """Give a diagnostic to Sphinx's log."""
        file, line = problem.place
        location = f"{file}:{line or ''}" if file else None
        kind: tuple[str, str] | None = "refer", problem.code
        if logging.is_suppressed_warning("refer", problem.code, self._app.config.suppress_warnings):
            return
        if self._bibtex:
            kind = self._bibtex.warning_type(problem.code)
        if problem.severity is Severity.INFO or kind is None:
            _logger.info("%s", problem.with_notes(), location=location)
        else:
            _logger.warning(
                "%s", problem.with_notes(), location=location, type=kind[0], subtype=kind[1]
            )

    @cached_property
    def _bibtex(self) -> Translation | None:
        if not self.is_bibtex:
            return None
        from sphinx_refer.bibtex.translation import Translation

        names_style = bool(re.search(r"(?m)^refer_style *=", self._source))
        return Translation(self._app, self._place, names_own_style=names_style)

    @cached_property
    def _source(self) -> str:
        path = Path(self._app.confdir, "conf.py")
        return path.read_text("utf-8", "replace") if path.is_file() else ""

    def _place(self, name: str) -> Place:
        """Where the value of a setting starts."""
        found = re.search(rf"(?m)^{name} *=[\s\[(]*(?:r?(?:\"\"\"|''')\\\n)?", self._source)
        line = self._source.count("\n", 0, found.end()) + 1 if found else 0
        return Place(os.path.join(self._app.confdir, "conf.py"), line)


def strings(value: object) -> list[str]:
    """A setting that may be one string or a list, as a list."""
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value]) if each]
