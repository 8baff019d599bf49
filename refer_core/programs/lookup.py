"""What `lkbib` and `lookbib` share."""

from __future__ import annotations

from refer_core.programs.console import Console
from refer_core.programs.refer import option_settings
from refer_core.search.library import Library

SEARCH_HELP = """\
  -i FIELDS      do not search these fields (XYZ)
  -t N           let keywords of N or more letters match a word's start (6)
  -V             check indexes (which is always done)
  -v, --version  print the version
  --help         print this help
"""


class Lookup:
    """Prints the records that match a query."""

    def __init__(self, options: list[tuple[str, str]], console: Console) -> None:
        """`options` are those of `refer`."""
        self._console = console
        self._settings = option_settings(options, console)
        self._library = Library(console.report)
        #: Whether any database could be opened.
        self.ready = bool(self._library.searchers(self._settings))

    def show(self, keywords: str) -> int:
        """Print each record that has `keywords`, and return how many there are."""
        found = self._library.search(keywords, self._settings, prose=True)
        self._console.write("".join(x.text.removesuffix("\n") + "\n\n" for x in found).encode())
        return len(found)
