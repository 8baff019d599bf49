"""Which list each citation belongs to.

A citation belongs to the next local list on its page. Failing that it belongs to the lists of
everything cited, and if there are none, to a list at the end of its page.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from refer_core.commands.settings import Settings
from refer_core.documents.configuration import Configuration
from refer_core.documents.requests import Commands, Group, Item, ListRequest


@dataclass(slots=True)
class Scope:
    """Citations that are numbered together, and the lists that show their works."""

    settings: Settings
    members: list[int]  #: The positions of its groups, and of commands that may add works.
    lists: dict[int, ListRequest] = field(default_factory=dict)
    appended_to: str | None = None  #: The page that gets a list, if none was given.
    whole: bool = False  #: Whether it also lists the works of every other scope.


def divide(items: Sequence[Item], configuration: Configuration) -> list[Scope]:
    """The scopes of a document. The one that is `whole`, if any, comes last."""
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
    return scopes + _remaining(waiting, global_lists, configuration)


def _remaining(
    waiting: dict[str, list[int]], lists: dict[int, ListRequest], configuration: Configuration
) -> list[Scope]:
    if not lists:
        return [Scope(configuration.of_page(x), waiting[x], appended_to=x) for x in waiting]
    whole = Scope(configuration.at_list[min(lists)], [], lists, whole=True)
    homes = {request.page for request in lists.values()}
    scopes = []
    for page, members in waiting.items():
        if page not in homes and configuration.has_own_look(page, whole.settings):
            scopes.append(Scope(configuration.of_page(page), members, appended_to=page))
        else:
            whole.members += members
    whole.members.sort()
    return [*scopes, whole]
