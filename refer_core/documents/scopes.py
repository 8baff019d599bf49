"""The settings at each point of a document, and which of its citations are numbered together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from refer_core.commands.interpreter import Access, Interpreter, command_problem
from refer_core.commands.settings import SEARCHING, Expression, FileName, Settings
from refer_core.diagnostics import Diagnostic, InputError, Place, Report, unknown
from refer_core.documents.items import (
    Citation,
    Commands,
    Group,
    Item,
    ListRequest,
    Options,
    PageSettings,
    Records,
    Uncited,
)
from refer_core.library.database import Identity, WorkSource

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
                interpreter = self._make_interpreter(self.of_page(item.page), position, access)
                interpreter.run(item.text, item.place)
                self._pages[item.page] = interpreter.settings
            elif isinstance(item, PageSettings):
                self._pages[item.page] = item.settings
            elif isinstance(item, ListRequest):
                self.at_list[position] = self._settings_of_list(item)

    def of_page(self, page: str) -> Settings:
        """The settings at the end of `page`."""
        return self._pages.get(page, self.base)

    def has_own_look(self, page: str, other: Settings) -> bool:
        """Whether commands on `page` make its citations look unlike those under `other`."""
        if page not in self._pages:
            return False
        return _formatting_settings(self._pages[page]) not in (
            _formatting_settings(self.base),
            _formatting_settings(other),
        )

    def with_style(self, name: str) -> Settings:
        """The settings of the options, overridden by a bundled style."""
        return self._run_commands(self.base, [["style", name]], Place()).settings

    def _settings_of_list(self, request: ListRequest) -> Settings:
        """The settings of a list's page so far, with the list's own style, order and prefix."""
        style = [["style", request.style]] if request.style else []
        interpreter = self._run_commands(self.of_page(request.page), style, request.place)
        interpreter.run(request.commands, Place(request.place.file))
        if request.order and request.order not in ORDERS:
            self._report(Diagnostic("list", unknown("order", request.order, ORDERS), request.place))
        elif request.order and not interpreter.settings.csl:
            interpreter.run(ORDERS[request.order].command, request.place)
        settings = interpreter.settings
        if not request.label_prefix:
            return settings
        from refer_core.text.decode import escape_fragment

        prefix = Expression("text", text=escape_fragment(request.label_prefix))
        return settings._replace(label=Expression("sequence", (prefix, settings.label)))

    def _make_interpreter(self, settings: Settings, position: int, access: Access) -> Interpreter:
        def bibliography(names: list[FileName]) -> None:
            self.bibliographies[position] += names

        return Interpreter(settings, self._report, bibliography, access)

    def _run_commands(
        self, settings: Settings, commands: list[list[str]], place: Place
    ) -> Interpreter:
        interpreter = self._make_interpreter(settings, OPTIONS, self._access)
        for command in commands:
            try:
                interpreter.execute(command, place)
            except InputError as error:
                self._report(command_problem(error, place))
        return interpreter

    def _run_options(self, options: Options) -> Settings:
        values = options.language, options.style or "numeric", options.database_encoding
        pairs = zip(("language", "style", "database-encoding"), values, strict=True)
        commands = [[name, value] for name, value in pairs if value]
        if options.databases:
            commands += [["no-default-database"], ["database", *options.databases]]
        place = Place() if options.place_is_setting else Place(options.place.file)
        interpreter = self._run_commands(Settings(marks_formulas=True), commands, place)
        if not interpreter.settings.style:  # The one that was named cannot be found.
            interpreter.execute(["style", "numeric"], place)
        interpreter.run(options.commands, options.place)
        return interpreter.settings


def _formatting_settings(settings: Settings) -> list[object]:
    return [value for name, value in settings._asdict().items() if name not in SEARCHING]


# Which citations are numbered together. A citation belongs to the next local list on its page.
# Failing that it belongs to the lists of everything cited. If there are none, it belongs to an
# empty local list above it, or else to a list that is added at the end of its page. A list that is
# not local and has a style, an order or a prefix of its own is *separate*. It has no citations to
# begin with, but takes any that no other list shows.

#: Stands for the position of a list that was not asked for.
APPENDED = -1


class Scope:
    """Citations that are numbered together, and the lists that show their works."""

    def __init__(
        self,
        settings: Settings,
        members: list[int],
        lists: dict[int, ListRequest] | None = None,
        *,
        appended_to: str | None = None,
        also_listed: Sequence[int] = (),
        is_separate: bool = False,
    ) -> None:
        self.settings = settings
        #: The positions of its groups, and of other items that may add works.
        self.members = members
        self.lists = lists or {}
        self.appended_to = appended_to  #: The page that gets a list, if none was given.
        #: The positions of items whose works it lists too, though their marks are another scope's.
        self.also_listed = also_listed
        self.is_separate = is_separate

    @property
    def first_list(self) -> ListRequest:
        """The first of its lists, or a plain one. A list with a look of its own is alone here."""
        return next(iter(self.lists.values()), ListRequest())


def divide(items: Sequence[Item], configuration: Configuration) -> list[Scope]:
    """The scopes of a document."""
    local, waiting = _local_scopes(items, configuration)
    lists = {n: x for n, x in enumerate(items) if isinstance(x, ListRequest) and not x.local}
    separate = {n: request for n, request in lists.items() if _is_separate(request)}
    everywhere = [
        OPTIONS,
        *(n for n, x in enumerate(items) if isinstance(x, Uncited) and x.page is None),
    ]
    whole = _scope_of_whole_project(
        {n: x for n, x in lists.items() if n not in separate}, waiting, configuration
    )
    empty = {scope.first_list.page: scope for scope in local if not scope.members}
    scopes = list(local)
    for page, members in waiting.items():
        if page in empty and not separate:
            empty[page].members = members
        else:
            scopes.append(Scope(configuration.of_page(page), members, appended_to=page))
    if whole:
        whole.also_listed = sorted(n for scope in scopes for n in scope.members) + everywhere
        scopes.append(whole)
    elif scopes and not separate:
        scopes[0].also_listed = everywhere
    citing = sorted(position for scope in scopes for position in scope.members) + everywhere
    scopes += [
        Scope(configuration.at_list[n], [], {n: request}, also_listed=citing, is_separate=True)
        for n, request in separate.items()
    ]
    return scopes + _scopes_with_no_list(items, configuration)


def _is_separate(request: ListRequest) -> bool:
    has_own_look = bool(request.style or request.order or request.label_prefix)
    return has_own_look or request.is_numbered_alone


def _local_scopes(
    items: Sequence[Item], configuration: Configuration
) -> tuple[list[Scope], dict[str, list[int]]]:
    """The scopes of the local lists, and for each page the positions that none of them took."""
    scopes: list[Scope] = []
    waiting: defaultdict[str, list[int]] = defaultdict(list)
    latest: dict[str, tuple[Scope, ListRequest]] = {}
    for position, item in enumerate(items):
        if isinstance(item, ListRequest) and item.local:
            scope, previous = latest.get(item.page, (None, item))
            if not scope or item.page in waiting or not _are_split(previous, item):
                scope = Scope(configuration.at_list[position], waiting.pop(item.page, []))
                scopes.append(scope)
            scope.lists[position] = item
            latest[item.page] = scope, item
        elif isinstance(item, Records) or item.page is None:
            continue
        elif position in configuration.bibliographies or _adds_works(item):
            waiting[item.page].append(position)
    return scopes, waiting


def _adds_works(item: Item) -> bool:
    return isinstance(item, Uncited) or (isinstance(item, Group) and item.is_listed)


def _are_split(first: ListRequest, second: ListRequest) -> bool:
    """Whether two lists in a row divide the same citations between them."""
    return any(each.match or each.filter or each.files for each in (first, second))


def _scope_of_whole_project(
    lists: dict[int, ListRequest], waiting: dict[str, list[int]], configuration: Configuration
) -> Scope | None:
    """The scope of the lists of everything. It takes its members out of `waiting`."""
    if not lists:
        return None
    settings = configuration.at_list[min(lists)]
    homes = {request.page for request in lists.values()}
    pages = [x for x in waiting if x in homes or not configuration.has_own_look(x, settings)]
    return Scope(settings, sorted(n for page in pages for n in waiting.pop(page)), lists)


def _scopes_with_no_list(items: Sequence[Item], configuration: Configuration) -> list[Scope]:
    """The scopes of repeated text, which shows an author and a year, and of footnoted works."""
    groups = {n: item for n, item in enumerate(items) if isinstance(item, Group)}
    footnoted = [n for n, group in groups.items() if group.is_footnoted]
    repeated = [n for n, group in groups.items() if group.repeated and not group.is_footnoted]
    scopes = [Scope(configuration.with_style("author-year"), repeated)] if repeated else []
    if footnoted:
        base = configuration.base
        scopes.append(Scope(base if base.csl else configuration.with_style("footnote"), footnoted))
    return scopes


class Occurrence(NamedTuple):
    """One citation in the document, and the work that it found."""

    position: int  #: That of its group among the items.
    number: int  #: Its position in the group.
    citation: Citation
    page: str
    source: WorkSource | None
    key_prefix: str = ""  #: What it put before its key, to mean the lists with that prefix.

    @property
    def address(self) -> tuple[int, int]:
        """What tells it from every other citation. Addresses sort in reading order."""
        return self.position, self.number


class Plan:
    """The citations of a scope, its works, and which of those each of its lists shows."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        #: The citations that it labels, in reading order.
        self.occurrences: list[Occurrence] = []
        #: The citations that another scope labels, but that its entries link back to.
        self.also_listed: list[Occurrence] = []
        #: Its works, in the order in which they are cited. A work may come more than once.
        self.sources: list[WorkSource] = []
        #: The works of each list, by the position of the list.
        self.shown: dict[int, set[Identity]] = {}
        #: The works of other chapters, which take their numbers, but are neither cited nor shown.
        self.unseen: set[Identity] = set()


# Dividing a group of citations into clusters, which one formatter writes as a whole. A cluster is
# the citations in one pair of brackets, or bare ones together, or one citation in a form that has
# no label. A narrative citation opens a cluster, so `@a [@b]` gives "A (1990; B 1991)".

#: The forms that put just a label in brackets.
BRACKETED = ("normal", "short")
#: The forms that have brackets at all.
WITH_BRACKETS = (*BRACKETED, "text")
#: The forms that have a label, as against just some words of the work's.
WITH_LABEL = (*WITH_BRACKETS, "bare")


#: A citation, and the plan that gives its work a label.
_Planned = tuple[Occurrence, Plan]


class Cluster(NamedTuple):
    """Neighbouring citations of one group."""

    group: Group
    members: list[_Planned]

    @property
    def address(self) -> tuple[int, int]:
        """The address of its first citation."""
        return self.members[0][0].address

    @property
    def plan(self) -> Plan:
        """The plan whose formatter writes it."""
        return self.members[0][1]


def clusters_of(groups: Mapping[int, Group], plans: Sequence[Plan]) -> dict[int, list[Cluster]]:
    """The clusters of each group, by its position."""
    planned = {each.address: (each, plan) for plan in plans for each in plan.occurrences}
    return {
        position: list(
            _split_into_clusters(x, [planned[position, n] for n in range(len(x.citations))])
        )
        for position, x in groups.items()
    }


def _split_into_clusters(group: Group, members: list[_Planned]) -> Iterator[Cluster]:
    for in_brackets in _split_at_brackets(members):
        # A citation that found nothing goes along with the first that found a work.
        usual = next((plan for each, plan in in_brackets if each.source), in_brackets[0][1])
        placed = [(each, plan if each.source else usual) for each, plan in in_brackets]
        # A CSL style cannot put the works of two scopes in one pair of brackets. refer can.
        for _, together in groupby(placed, lambda x: x[1].scope.settings.csl and x[1]):
            yield Cluster(group, list(together))


def _split_at_brackets(members: list[_Planned]) -> list[list[_Planned]]:
    parts: list[list[_Planned]] = []
    for member in members:
        forms = parts[-1][0][0].citation.form if parts else "", member[0].citation.form
        if forms == ("bare", "bare") or (forms[0] in WITH_BRACKETS and forms[1] in BRACKETED):
            parts[-1].append(member)
        else:
            parts.append([member])
    return parts
