"""A build hook that makes a man page of each page in docs/programs.

Those pages keep to plain reStructuredText, so that building a wheel does not need Sphinx.
"""

import tempfile
from pathlib import Path
from typing import Any

from docutils.core import publish_string
from docutils.writers import manpage
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SETTINGS = {"syntax_highlight": "none", "halt_level": 2, "output_encoding": "utf-8"}


def man_page(source: str, version: str) -> bytes:
    """The man page for a page that starts with its title and a sentence of summary."""
    title, summary, body = source.split("\n\n", 2)
    name, summary = title.split()[0], summary[0].lower() + summary[1:].rstrip(".")
    head = (
        f"{'#' * len(name)}\n{name}\n{'#' * len(name)}\n\n"
        f"{'*' * len(summary)}\n{summary}\n{'*' * len(summary)}\n\n"
        f":Manual section: 1\n:Manual group: refer-bridge\n:Version: {version}\n\n"
    )
    page = publish_string(head + body, writer=manpage.Writer(), settings_overrides=_SETTINGS)
    return b'.\\" -*- coding: utf-8 -*-\n' + page


class ManPages(BuildHookInterface):
    """Puts the pages in share/man/man1, where `man` looks for those of programs on PATH."""

    def initialize(self, _version: str, build_data: dict[str, Any]) -> None:
        """Write the pages, and add them to the wheel."""
        self._folder = tempfile.TemporaryDirectory()
        for source in Path(self.root, "docs", "programs").glob("*.rst"):
            page = Path(self._folder.name, f"{source.stem}.1")
            page.write_bytes(man_page(source.read_text("utf-8"), self.metadata.version))
            build_data["shared_data"][str(page)] = f"share/man/man1/{page.name}"

    def finalize(self, *_: object) -> None:
        """Remove our copies."""
        self._folder.cleanup()
