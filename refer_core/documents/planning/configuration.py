"""The settings in force at each point of a document."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from refer_core.commands.expressions import Expression
from refer_core.commands.interpreter import Access, Interpreter, command_problem
from refer_core.commands.settings import SEARCHING, FileName, Settings
from refer_core.diagnostics import Diagnostic, InputError, Place, Report, unknown
from refer_core.documents.items import Commands, Item, ListRequest, Options, PageSettings

#: The position of the options, which come before every item.
OPTIONS = -1


class Order(NamedTuple):
    """One order, in the language of each formatter."""

    command: str  #: refer's command.
    csl_keys: list[dict[str, str]]  #: The attributes of each `<key>` of CSL's `<sort>`.


_AUTHOR, _DATE = {"variable": "author"}, {"variable": "issued"}

ORDERS = {
    "newest": Order("sort {newest-first}A+T", [_DATE | {"sort": "descending"}, _AUTHOR]),
    "oldest": Order("sort DA+T", [_DATE, _AUTHOR]),
    "author": Order("sort A+DT", [_AUTHOR, _DATE]),
    "title": Order("sort TA+D", [{"variable": "title"}]),
    "citation": Order("no-sort", [{"variable": "citation-number"}]),
}


class Configuration:
    """Runs the options, then each page's commands on top of them."""

    def __init__(self, options: Options, items: Sequence[Item], report: Report) -> None:
        self._report = report
        self.folders = options.folders
        #: The files of `bibliography` commands, by position.
        self.bibliographies: defaultdict[int, list[FileName]] = defaultdict(list)
        self.at_list: dict[int, Settings] = {}
        self._pages: dict[str, Settings] = {}
        self._access = Access(True, options.folders, options.advice)
        self.base = self._run_options(options)
        for position, item in enumerate(items):
            if isinstance(item, Commands):
                access = Access(item.read_files, (*item.folders, *options.folders), options.advice)
                interpreter = self._interpreter(self.of_page(item.page), position, access)
                interpreter.run(item.text, item.place)
                self._pages[item.page] = interpreter.settings
            elif isinstance(item, PageSettings):
                self._pages[item.page] = item.settings
            elif isinstance(item, ListRequest):
                self.at_list[position] = self._of_list(item)

    def of_page(self, page: str) -> Settings:
        """The settings at the end of `page`."""
        return self._pages.get(page, self.base)

    def has_own_look(self, page: str, other: Settings) -> bool:
        """Whether commands on `page` make its citations look unlike those under `other`."""
        if page not in self._pages:
            return False
        return _look(self._pages[page]) not in (_look(self.base), _look(other))

    def with_style(self, name: str) -> Settings:
        """The settings of the options, overridden by a bundled style."""
        return self._executed(self.base, [["style", name]], Place()).settings

    def _of_list(self, request: ListRequest) -> Settings:
        """The settings of a list's page so far, with the list's own style, order and prefix."""
        style = [["style", request.style]] if request.style else []
        interpreter = self._executed(self.of_page(request.page), style, request.place)
        interpreter.run(request.commands, Place(request.place.file))
        if request.order and request.order not in ORDERS:
            self._report(Diagnostic("list", unknown("order", request.order, ORDERS), request.place))
        elif request.order and not interpreter.settings.csl:
            interpreter.run(ORDERS[request.order].command, request.place)
        settings = interpreter.settings
        if not request.label_prefix:
            return settings
        from refer_core.text.escaping import escape_fragment

        prefix = Expression("text", text=escape_fragment(request.label_prefix))
        return settings._replace(label=Expression("sequence", (prefix, settings.label)))

    def _interpreter(self, settings: Settings, position: int, access: Access) -> Interpreter:
        def bibliography(names: list[FileName]) -> None:
            self.bibliographies[position] += names

        return Interpreter(settings, self._report, bibliography, access)

    def _executed(self, settings: Settings, commands: list[list[str]], place: Place) -> Interpreter:
        interpreter = self._interpreter(settings, OPTIONS, self._access)
        for command in commands:
            try:
                interpreter.execute(command, place)
            except InputError as error:
                self._report(command_problem(error, place))
        return interpreter

    def _run_options(self, options: Options) -> Settings:
        commands = [["style", "numeric"]]
        if options.language:
            commands.append(["language", options.language])
        if options.style not in ("", "numeric"):
            commands.append(["style", options.style])
        if options.database_encoding:
            commands.append(["database-encoding", options.database_encoding])
        if options.databases:
            commands += [["no-default-database"], ["database", *options.databases]]
        place = Place() if options.place_is_setting else Place(options.place.file)
        interpreter = self._executed(Settings(marks_formulas=True), commands, place)
        interpreter.run(options.commands, options.place)
        return interpreter.settings


def _look(settings: Settings) -> list[object]:
    return [value for name, value in settings._asdict().items() if name not in SEARCHING]
