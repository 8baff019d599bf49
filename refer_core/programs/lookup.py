"""What `lkbib` and `lookbib` share."""

from refer_core.console import Console
from refer_core.library.lookups import Lookups
from refer_core.programs.options import ARGUMENT, FLAG
from refer_core.programs.refer import option_settings
from refer_core.sources.source_file import encode

SEARCH_OPTIONS = {"-i": ARGUMENT, "-t": ARGUMENT, "-V": FLAG, "--database-encoding": ARGUMENT}
SEARCH_HELP = """\
  -i FIELDS      do not search these fields (XYZ)
  -t N           let keywords of N or more letters match a word's start (6)
  --database-encoding NAME  the encoding of databases that are not in UTF-8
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
        self._lookups.problems.copies_bytes = lambda record, _: not record.database.is_imported
        #: Whether any database could be opened.
        self.ready = bool(self._lookups.searchers(self._settings))

    def show(self, keywords: str) -> int:
        """Print each record that has `keywords`, and return how many there are."""
        problems, found = (
            self._lookups.problems,
            self._lookups.search(keywords, self._settings, prose=True),
        )
        texts = []
        for record in (each for each in found if problems.admits(each, self._settings)):
            problems.of_record(record)
            is_bytes = record.undecoded and not record.database.is_imported
            texts.append(encode(record.text.removesuffix("\n"), "latin-1" if is_bytes else "utf-8"))
        self._console.write(b"".join(text + b"\n\n" for text in texts))
        return len(texts)
