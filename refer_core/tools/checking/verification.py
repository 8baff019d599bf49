"""Comparing an entry with the registered record of its work.

A false alarm costs more than a miss, since it teaches the writer to ignore us. So a fact is wrong
only if both sides have it, and no usual way of typing the registered one gives the entry's.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from refer_core.diagnostics import printable
from refer_core.regexes import lazy_regex
from refer_core.tools.checking.fingerprint import (
    SMALL_WORDS,
    Fingerprint,
    could_be_one_journal,
    could_share_surname,
    fingerprint_of,
    first_number,
    is_one_title,
    main_titles,
    without_notes,
    words_of,
)
from refer_core.works.identifiers import RETRACTION, Identifier, Registered
from refer_core.works.name_parts import Name
from refer_core.works.work import Work, is_periodical

_GROUP = lazy_regex(r"(?i)collaborat|consorti|\bgroup\b|\bteam\b|committee|investigators|network")


class Finding(NamedTuple):
    """One thing that is wrong with an entry, or that its writer should know."""

    kind: str  #: docs/library.rst lists them.
    message: str
    registered: str = ""  #: The value that the registry has.


def findings(work: Work, identifier: Identifier, registered: Registered) -> Iterator[Finding]:
    """What the record of one of its identifiers has to say of an entry."""
    ours, theirs = fingerprint_of(work), fingerprint_of(registered.work)
    has_title, has_author = _has_title(ours, registered), _has_author(ours, registered.work)
    if _is_another_work(ours, theirs, has_title=has_title, has_author=has_author):
        other = describe(registered.work)
        yield Finding("other-work", f"{identifier} is another work's: {other}", other)
        return
    # An article may give the id of its preprint, whose title and date were not yet the same.
    is_published = bool(ours.container) and "rxiv" not in ours.container.lower()
    if not (identifier.is_preprint and is_published):
        wrong = {
            "author": has_author is False,
            "title": has_title is False,
            "year": _has_year(ours, theirs, registered) is False,
            "journal": _has_journal(ours, theirs, registered) is False,
            "volume": _has_volume(work, registered.work) is False,
            "pages": _has_pages(ours, theirs, registered.work) is False,
        }
        yield from (
            _wrong_fact_finding(kind, work, registered.work) for kind in wrong if wrong[kind]
        )
    yield from _notice_findings(
        work, registered, is_published=identifier.is_preprint and is_published
    )


def is_same_work(work: Work, registered: Registered) -> bool:
    """Whether a record that a search has found is an entry's: title, author and year agree."""
    ours, theirs = fingerprint_of(work), fingerprint_of(registered.work)
    needed = _has_title(ours, registered), _has_author(ours, registered.work)
    agrees = all(needed) and _has_year(ours, theirs, registered)
    is_other_part = ours.edition and theirs.edition and ours.edition != theirs.edition
    is_elsewhere = _has_journal(ours, theirs, registered) is False
    return bool(agrees) and not (is_other_part or is_elsewhere)


def describe(work: Work) -> str:
    """A work's first author, year and title."""
    who = " ".join(filter(None, (_printed_value("author", work), _printed_value("year", work))))
    return ", ".join(filter(None, (who, f"'{_printed_value('title', work)}'")))


def _printed_value(kind: str, work: Work) -> str:
    """A work's first author, year or other fact, as a message shows it."""
    if kind == "author":
        people = work.lead_people
        return printable(people[0].full_surname) if people else ""
    if kind == "year":
        return str(fingerprint_of(work).year or "")
    variable = {"journal": "container-title", "pages": "page"}.get(kind, kind)
    return printable(work.plain(variable) or (work.plain("number") if kind == "pages" else ""))[
        :300
    ]


def _wrong_fact_finding(kind: str, work: Work, registered: Work) -> Finding:
    name = {"author": "the first author is", "pages": "the pages are"}.get(kind, f"the {kind} is")
    right = _printed_value(kind, registered)
    return Finding(
        kind, f"{name} '{_printed_value(kind, work)}', but '{right}' is registered", right
    )


def _notice_findings(
    work: Work, registered: Registered, *, is_published: bool
) -> Iterator[Finding]:
    for kind, source in registered.notices:
        news = "has been retracted" if kind == RETRACTION else f"has an {kind}"
        where = f"; see {printable(source)}" if source else ""
        yield Finding(
            "retracted" if kind == RETRACTION else "concern", f"this work {news}{where}", source
        )
    doi = printable(registered.published_as)
    known = " ".join([*map(work.plain, work.texts), *work.custom.values()]).lower()
    if doi and not is_published and doi.lower() not in known:
        yield Finding("preprint", f"this preprint has been published as doi:{doi}", doi)


# Each of these gives None if either side lacks the fact.


def _has_title(ours: Fingerprint, registered: Registered) -> bool | None:
    """Whether the title is the registered one, or None if unknown. Either may lack a subtitle."""
    whole = registered.work.plain("title")
    titles = [without_notes(each) for each in (whole, *registered.other_titles) if words_of(each)]
    if not (ours.words and titles):
        return None
    pairs = [(ours.title, each) for title in titles for each in (title, *main_titles(title))]
    # If a subtitle is registered, one that the entry has must be the same.
    whole_titles = [x for x in titles if x == titles[0] or not titles[0].startswith(x)]
    pairs += [(each, title) for each in main_titles(ours.title) for title in whole_titles]
    return any(is_one_title(*pair) for pair in pairs)


def _has_author(ours: Fingerprint, registered: Work) -> bool | None:
    """Whether the first authors agree, or None if unknown. A group may stand for its members."""
    role = "author" if "author" in registered.names else "editor"
    people = [*fingerprint_of(registered).people, *registered.names.get("editor", [])[:1]]
    if not (ours.people and people) or (role == "editor" and registered.type != "book"):
        return None
    first = ours.people[0]
    leads = [people[0], *[each for each in people if not each.corporate][:1]]
    leads += registered.names.get("editor", [])[:1] if registered.type == "book" else []
    leads += [each for each in registered.names.get(role, []) if each.corporate]
    if any(could_share_surname(first, lead) for lead in leads):
        return True
    is_group = _GROUP.search(first.family) or all(each.corporate for each in people)
    return None if is_group or _is_latin(first) != _is_latin(leads[-1]) else False


def _is_latin(name: Name) -> bool:
    return "".join(words_of(name.family)).isascii()


def _has_year(ours: Fingerprint, theirs: Fingerprint, registered: Registered) -> bool | None:
    if not (ours.year and theirs.year):
        return None
    return abs(ours.year - theirs.year) <= 1 or ours.year in registered.other_years


def _has_journal(ours: Fingerprint, theirs: Fingerprint, registered: Registered) -> bool | None:
    """Whether the journal is the registered one; None for a book, which people name freely."""
    if not (ours.container and theirs.container and is_periodical(theirs.type)):
        return None
    names = filter(None, (theirs.container, *registered.other_containers))
    return any(could_be_one_journal(ours.container, name) for name in names)


def _has_volume(work: Work, registered: Work) -> bool | None:
    ours, theirs = (re.findall("[0-9]+", each.plain("volume")) for each in (work, registered))
    if not (ours and theirs):
        return None
    return first_number(ours[0]) in map(first_number, theirs)


def _has_pages(ours: Fingerprint, theirs: Fingerprint, registered: Work) -> bool | None:
    if not (ours.first_page and theirs.first_page):
        return None
    if ours.first_page == first_number(registered.plain("number")):
        return True
    if ours.first_page == theirs.first_page:
        are_ranges = ours.last_page and theirs.last_page not in ("", theirs.first_page)
        return not are_ranges or ours.last_page == theirs.last_page
    # An article that has a number in place of pages is often given its own, from 1.
    counts_own_pages = ours.first_page == "1" and ours.last_page and not theirs.last_page
    return None if counts_own_pages else False


def _is_another_work(
    ours: Fingerprint, theirs: Fingerprint, *, has_title: bool | None, has_author: bool | None
) -> bool:
    """Whether the titles share so few words that this is another work, and no mere mistake."""
    if has_title is not False:
        return False
    shared = (set(ours.words) & set(theirs.words)) - SMALL_WORDS
    is_unlike = 2 * len(shared) < len(set(ours.words) - SMALL_WORDS)
    is_at_one_place = ours.first_page == theirs.first_page != "" and ours.year == theirs.year
    return is_unlike and (has_author is False or (has_author is None and not is_at_one_place))
