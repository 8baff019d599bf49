"""Which citations are numbered together.

A citation belongs to the next local list on its page. Failing that it belongs to the lists of
everything cited. If there are none, it belongs to an empty local list above it, or else to a list
that is added at the end of its page.

A list that is not local and has a style, an order or a prefix of its own is *separate*. It has no
citations to begin with, but takes any that no other list shows.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.documents.items import Citation, Group, Item, ListRequest, Records, Uncited
from refer_core.documents.planning.configuration import OPTIONS, Configuration
from refer_core.library.work_source import Identity, WorkSource

#: Stands for the position of a list that was not asked for.
APPENDED = -1


@dataclass(slots=True, eq=False)
class Scope:
    """Citations that are numbered together, and the lists that show their works."""

    settings: Settings
    members: list[int]  #: The positions of its groups, and of other items that may add works.
    lists: dict[int, ListRequest] = field(default_factory=dict)
    appended_to: str | None = None  #: The page that gets a list, if none was given.
    #: The positions of items whose works it lists too, though their marks are another scope's.
    also_listed: list[int] = field(default_factory=list)
    is_separate: bool = False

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
    whole = _whole({n: x for n, x in lists.items() if n not in separate}, waiting, configuration)
    empty = {scope.first_list.page: scope for scope in local if not scope.members}
    scopes = list(local)
    for page, members in waiting.items():
        if page in empty and not separate:
            empty[page].members = members
        else:
            scopes.append(Scope(configuration.of_page(page), members, appended_to=page))
    if whole:
        whole.also_listed = sorted(position for scope in scopes for position in scope.members)
        whole.also_listed += everywhere
        scopes.append(whole)
    elif scopes and not separate:
        scopes[0].also_listed += everywhere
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


def _whole(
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


@dataclass(slots=True, eq=False)
class Plan:
    """The citations of a scope, its works, and which of those each of its lists shows."""

    scope: Scope
    #: The citations that it labels, in reading order.
    occurrences: list[Occurrence] = field(default_factory=list)
    #: The citations that another scope labels, but that its entries link back to.
    also_listed: list[Occurrence] = field(default_factory=list)
    #: Its works, in the order in which they are cited. A work may come more than once.
    sources: list[WorkSource] = field(default_factory=list)
    #: The works of each list, by the position of the list.
    shown: dict[int, set[Identity]] = field(default_factory=dict)
    #: The works of other chapters, which take their numbers, but are neither cited nor shown.
    unseen: set[Identity] = field(default_factory=set)
