"""The settings in conf.py, and the warnings of a build."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

from refer_core import Diagnostic, Item, Place, Severity
from refer_core.hosts.sphinx.settings import BIBTEX_SETTINGS, SETTINGS, SphinxSettings
from sphinx_refer.results import SavedItem, as_item, translated, warning_type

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
        return SphinxSettings(values, folder, self._place, is_bibtex=self.is_bibtex)

    def as_item(self, state: SavedItem) -> Item:
        """What the core is told about a placeholder."""
        item = as_item(state)
        return translated(state, item, self.settings) if self.is_bibtex else item

    def problems(self) -> Iterator[Diagnostic]:
        """A warning for each name in conf.py that looks like ours but is not, and the like."""
        names = re.findall(r"(?m)^(refer_\w+) *=", self._source)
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
    def _source(self) -> str:
        path = Path(self._app.confdir, "conf.py")
        return path.read_text("utf-8", "replace") if path.is_file() else ""

    def _place(self, name: str) -> Place:
        """Where the value of a setting starts."""
        found = re.search(rf"(?m)^{name} *=[\s\[(]*(?:r?(?:\"\"\"|''')\\\n)?", self._source)
        line = self._source.count("\n", 0, found.end()) + 1 if found else 0
        return Place(os.path.join(self._app.confdir, "conf.py"), line)
