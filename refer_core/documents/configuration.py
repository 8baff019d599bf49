"""The settings in force at each point of a document."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from refer_core.commands.interpreter import Access, Interpreter
from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import NOWHERE, Diagnostic, InputError, Place, Report
from refer_core.documents.requests import Commands, Item, ListRequest, Options

#: The position of the options, which come before every item.
OPTIONS = -1
#: The settings that bear on which work is found, and not on how it looks.
_SEARCHING = ("databases", "default_database", "search_ignore", "search_truncate")


class Configuration:
    """Runs the options, then each page's commands on top of them."""

    def __init__(self, options: Options, items: Sequence[Item], report: Report) -> None:
        self._report = report
        #: The files of `bibliography` commands, by position.
        self.bibliographies: defaultdict[int, list[FileName]] = defaultdict(list)
        self.at_list: dict[int, Settings] = {}
        self._pages: dict[str, Settings] = {}
        access = Access(True, options.folders, options.advice)
        self.base = self._run_options(options, self._interpreter(Settings(), OPTIONS, access))
        for position, item in enumerate(items):
            if isinstance(item, Commands):
                access = Access(item.read_files, (*item.folders, *options.folders), options.advice)
                interpreter = self._interpreter(self.of_page(item.page), position, access)
                interpreter.run(item.text, item.place)
                self._pages[item.page] = interpreter.settings
            elif isinstance(item, ListRequest):
                self.at_list[position] = self.of_page(item.page)

    def of_page(self, page: str) -> Settings:
        """The settings at the end of `page`."""
        return self._pages.get(page, self.base)

    def has_own_look(self, page: str, other: Settings) -> bool:
        """Whether commands on `page` make its citations look unlike those under `other`."""
        return page in self._pages and _look(self._pages[page]) not in (
            _look(self.base),
            _look(other),
        )

    def with_style(self, name: str) -> Settings:
        """The settings of the options, overridden by a bundled style."""
        interpreter = self._interpreter(self.base, OPTIONS, Access())
        interpreter.execute(["style", name], NOWHERE)
        return interpreter.settings

    def _interpreter(self, settings: Settings, position: int, access: Access) -> Interpreter:
        def bibliography(names: list[FileName]) -> None:
            self.bibliographies[position] += names

        return Interpreter(settings, self._report, bibliography, access)

    def _run_options(self, options: Options, interpreter: Interpreter) -> Settings:
        commands = [["style", "numeric"], ["style", options.style or "numeric"]]
        if options.databases:
            commands += [["no-default-database"], ["database", *options.databases]]
        place = Place(options.place.file)
        for command in commands:
            try:
                interpreter.execute(command, place)
            except InputError as error:
                self._report(Diagnostic("command", str(error), place))
        interpreter.run(options.commands, options.place)
        return interpreter.settings


def _look(settings: Settings) -> list[object]:
    return [value for name, value in settings._asdict().items() if name not in _SEARCHING]
