"""Telling apart the works whose cites would read the same.

The works are grouped by the text of their cites, and only those of one group are rendered again.
So the cost grows with the number of works, and not with its square.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from refer_core.csl.context import Cite, Context, ListedItem, NameList, NoteIndex, Position
from refer_core.csl.output import plain_text
from refer_core.csl.rendering import Section
from refer_core.works.name_parts import Name, initials

_INITIALS, _WHOLE_NAMES = 1, 2


class _Rendered(NamedTuple):
    """The cite of a work, as it reads so far."""

    reference: ListedItem
    text: str
    name_lists: Sequence[NameList]
    conditions_tested: int

    @property
    def shown(self) -> list[tuple[Name, bool]]:
        """Each name that it shows, and whether the style has initials for it."""
        return [(y, x.has_initials) for x in self.name_lists for y in x.persons[: x.shown]]


_Group = list[_Rendered]


class Disambiguator:
    """Tries each method that a style allows, in the order that CSL sets."""

    def __init__(self, citation: Section, first_notes: Mapping[str, NoteIndex]) -> None:
        self._citation = citation
        self._first_notes = first_notes
        options = citation.options
        self._adds_names = options.get("disambiguate-add-names") == "true"
        self._adds_given_names = options.get("disambiguate-add-givenname") == "true"
        self._adds_year_suffix = options.get("disambiguate-add-year-suffix") == "true"
        self._rule = options.get("givenname-disambiguation-rule", "by-cite")

    def disambiguate(self, references: Sequence[ListedItem]) -> None:
        """Give each reference what sets it apart. They are in the order of the list."""
        cites = list(map(self._render, references))
        is_for_all_cites = self._adds_given_names and self._rule != "by-cite"
        if is_for_all_cites:
            cites = self._with_namesakes_apart(cites)
        groups = [
            left for group in _ambiguous_groups(cites) for left in self._separate_by_names(group)
        ]
        groups = [left for group in groups for left in self._separate_by_conditions(group)]
        for group in groups if self._adds_year_suffix else ():
            for number, cite in enumerate(group, 1):
                cite.reference.year_suffix = number

    def _render(self, reference: ListedItem) -> _Rendered:
        """Render a work's subsequent cite, the shortest and so the most often ambiguous."""
        key = reference.item.key
        cite = Cite(key, position=Position.SUBSEQUENT, first_note=self._first_notes.get(key))
        context = Context(reference, cite)
        context.is_for_comparing = True
        text = plain_text(self._citation.render(context))
        return _Rendered(reference, text, context.name_lists, context.conditions_tested)

    def _render_group(self, group: _Group) -> _Group:
        return [self._render(cite.reference) for cite in group]

    def _expandable_names(self, cite: _Rendered) -> list[tuple[Name, bool]]:
        return cite.shown[:1] if self._rule.startswith("primary") else cite.shown

    def _expansion_levels(self, has_initials: bool) -> tuple[int, ...]:
        """The ways in which a name may be expanded, from the least."""
        if self._rule.endswith("with-initials"):
            return (_INITIALS,)
        return (_INITIALS, _WHOLE_NAMES) if has_initials else (_WHOLE_NAMES,)

    def _with_namesakes_apart(self, cites: _Group) -> _Group:
        """Expand each name that another person shares, even in a cite that is not ambiguous."""
        #: By surname and then by initials: the given names that have been seen.
        seen: dict[str, dict[str, set[str]]] = {}
        for cite in cites:
            for person, _ in self._expandable_names(cite):
                by_initials = seen.setdefault(person.surname, {})
                by_initials.setdefault(_normalised_given_names(person, _INITIALS), set()).add(
                    _normalised_given_names(person, _WHOLE_NAMES)
                )
        for cite in cites:
            for person, has_initials in self._expandable_names(cite):
                by_initials, levels = seen[person.surname], self._expansion_levels(has_initials)
                if (
                    _WHOLE_NAMES in levels
                    and len(by_initials[_normalised_given_names(person, _INITIALS)]) > 1
                ):
                    cite.reference.given_names[person] = _WHOLE_NAMES
                elif levels and len(by_initials) > 1:
                    cite.reference.given_names[person] = levels[0]
        return [self._render(x.reference) if x.reference.given_names else x for x in cites]

    def _separate_by_names(self, whole: _Group) -> Iterator[_Group]:
        """Show given names and more names, where that helps. Yield the groups that are left."""
        waiting = [whole]
        while waiting:
            group = waiting.pop()
            if parted := self._with_given_names(group) or self._with_more_names(group):
                waiting += _ambiguous_groups(parted)
            else:
                yield group

    def _with_given_names(self, group: _Group) -> _Group | None:
        """The group, with the first name expanded that tells any of its cites apart."""
        if not self._adds_given_names:
            return None
        for names in zip(*map(self._expandable_names, group), strict=False):
            persons = [person for person, _ in names]
            if len({person.parts for person in persons}) == 1:
                continue
            before = [cite.reference.given_names for cite in group]
            for level in self._expansion_levels(names[0][1]):
                for cite, person, levels in zip(group, persons, before, strict=True):
                    cite.reference.given_names = levels | {
                        person: max(level, levels.get(person, 0))
                    }
                if _are_distinct(tried := self._render_group(group)):
                    return tried
            for cite, levels in zip(group, before, strict=True):
                cite.reference.given_names = levels
        return None

    def _with_more_names(self, group: _Group) -> _Group | None:
        """The group, with the fewest more names that tell any of its cites apart."""
        if not self._adds_names:
            return None
        before = [cite.reference.names_shown for cite in group]
        for count in _counts_worth_trying(group):
            for cite in group:
                cite.reference.names_shown = count
            tried = self._render_group(group)
            if parted := tried if _are_distinct(tried) else self._with_given_names(tried):
                return parted
        for cite, count in zip(group, before, strict=True):
            cite.reference.names_shown = count
        return None

    def _separate_by_conditions(self, whole: _Group) -> Iterator[_Group]:
        """Make one more test of `disambiguate` true at a time. Yield the groups that are left."""
        waiting = [whole]
        while waiting:
            group = waiting.pop()
            if all(cite.reference.conditions >= cite.conditions_tested for cite in group):
                yield group
                continue
            for cite in group:
                cite.reference.conditions += 1
            waiting += _ambiguous_groups(self._render_group(group))


def _normalised_given_names(person: Name, level: int) -> str:
    """The given names, spelt so that `J.R.` and `J. R.` are the same."""
    return initials(person.given, ".", shortens=level == _INITIALS)


def _ambiguous_groups(cites: Iterable[_Rendered]) -> list[_Group]:
    by_text: dict[str, _Group] = {}
    for cite in cites:
        by_text.setdefault(cite.text, []).append(cite)
    return [group for text, group in by_text.items() if len(group) > 1 and text]


def _are_distinct(group: _Group) -> bool:
    return any(cite.text != group[0].text for cite in group)


def _counts_worth_trying(group: _Group) -> list[int]:
    """The numbers of names at which the cites could differ. A paper may have 3,000 authors."""
    counts: set[int] = set()
    for lists in zip(*(cite.name_lists for cite in group), strict=False):
        shown = min(each.shown for each in lists)
        for count, persons in enumerate(zip_longest(*(each.persons for each in lists)), 1):
            if len({person and person.parts for person in persons}) > 1:
                # Where a list ends, the others have an "et al." at the name before.
                counts.update(x for x in (count - (None in persons), count) if x > shown)
    return sorted(counts)
