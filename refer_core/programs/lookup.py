"""What `lkbib` and `lookbib` share."""

from __future__ import annotations

from refer_core.console import Console
from refer_core.library.lookups import Lookups
from refer_core.programs.options import ARGUMENT, FLAG
from refer_core.programs.refer import option_settings

SEARCH_OPTIONS = {"-i": ARGUMENT, "-t": ARGUMENT, "-V": FLAG, "--database-encoding": ARGUMENT}
SEARCH_HELP = """\
  -i FIELDS      do not search these fields (XYZ)
  -t N           let keywords of N or more letters match a word's start (6)
  --database-encoding NAME  the encoding of databases that are not Unicode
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
        # To GNU's lkbib and lookbib, unlike its refer, -t0 lets every keyword match a word's start.
        if self._settings.search_truncate <= 0:
            self._settings = self._settings._replace(search_truncate=1)
        self._lookups = Lookups(console.report)
        #: Whether any database could be opened.
        self.ready = bool(self._lookups.searchers(self._settings))

    def show(self, keywords: str) -> int:
        """Print each record that has `keywords`, and return how many there are."""
        found = self._lookups.search(keywords, self._settings, prose=True)
        for record in found:
            self._lookups.problems.of_record(record)
        self._console.write("".join(x.text.removesuffix("\n") + "\n\n" for x in found).encode())
        return len(found)
