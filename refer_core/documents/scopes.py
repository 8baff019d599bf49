"""Which list each citation belongs to.

A citation belongs to the next local list on its page. Failing that it belongs to the lists of
everything cited, and if there are none, to a list at the end of its page.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from refer_core.commands.settings import Settings
from refer_core.documents.configuration import OPTIONS, Configuration
from refer_core.documents.requests import Commands, Group, Item, ListRequest


@dataclass(slots=True)
class Scope:
    """Citations that are numbered together, and the lists that show their works."""

    settings: Settings
    members: list[int]  #: The positions of its groups, and of commands that may add works.
    lists: dict[int, ListRequest] = field(default_factory=dict)
    appended_to: str | None = None  #: The page that gets a list, if none was given.
    #: The positions of items whose works it lists too, though their marks are another scope's.
    guests: list[int] = field(default_factory=list)


def divide(items: Sequence[Item], configuration: Configuration) -> list[Scope]:
    """The scopes of a document."""
    scopes: list[Scope] = []
    waiting: defaultdict[str, list[int]] = defaultdict(list)
    latest: dict[str, tuple[Scope, ListRequest]] = {}
    global_lists: dict[int, ListRequest] = {}
    for position, item in enumerate(items):
        if isinstance(item, Group | Commands):
            adds = position in configuration.bibliographies
            if adds or (isinstance(item, Group) and not item.repeated):
                waiting[item.page].append(position)
        elif isinstance(item, ListRequest) and not item.local:
            global_lists[position] = item
        elif isinstance(item, ListRequest):
            scope, previous = latest.get(item.page, (None, item))
            # Lists in a row that `match` splits share their citations.
            if not scope or item.page in waiting or not (item.match or previous.match):
                scope = Scope(configuration.at_list[position], waiting.pop(item.page, []))
                scopes.append(scope)
            scope.lists[position] = item
            latest[item.page] = scope, item
    whole = _whole(global_lists, waiting, configuration)
    scopes += [Scope(configuration.of_page(x), waiting[x], appended_to=x) for x in waiting]
    if whole:
        whole.guests = sorted(position for scope in scopes for position in scope.members)
        scopes.append(whole)
    if scopes:
        (whole or scopes[0]).guests.append(OPTIONS)
    if repeated := [n for n, item in enumerate(items) if isinstance(item, Group) and item.repeated]:
        scopes.append(Scope(configuration.with_style("author-year"), repeated))
    return scopes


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
