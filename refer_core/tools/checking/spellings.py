"""A journal or a person that a library spells in two ways, which a list would show as two."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from refer_core.diagnostics import quoted
from refer_core.library.database import Record
from refer_core.library.journals import NAME, journal_key
from refer_core.tools.checking.fingerprint import is_abbreviation, words_of
from refer_core.works.name_parts import Name, could_be_one_person, given_names
from refer_core.works.work import is_periodical

#: A spelling is compared with no more than this many others, the commonest first.
_MOST_COMPARED = 50


def other_spellings(records: Sequence[Record]) -> dict[Record, list[str]]:
    """A message for the first record with each spelling that is not its library's usual one."""
    messages = defaultdict(list)
    for record, message in (*_journal_spellings(records), *_person_spellings(records)):
        messages[record].append(message)
    return messages


def _journal_spellings(records: Sequence[Record]) -> Iterator[tuple[Record, str]]:
    holders: defaultdict[str, list[Record]] = defaultdict(list)
    for record in records:
        if is_periodical(record.work.type) and (name := record.work.plain(NAME)):
            holders[name].append(record)
    usual: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in sorted(holders, key=lambda name: -len(holders[name])):
        words = journal_key(name).split() or [""]
        alike = usual[words[0][:1], words[-1][:1]]
        same = (x for x in alike[:_MOST_COMPARED] if _is_one_journal(name, x))
        if other := next(same, None):
            message = (
                f"the journal {quoted(name)} is spelt {quoted(other)} at {holders[other][0].place}"
            )
            yield holders[name][0], message
        else:
            alike.append(name)


def _is_one_journal(first: str, second: str) -> bool:
    """Whether two names are alike but for case and the like, or one is cut from the other."""
    short, full = sorted((first, second), key=len)
    if journal_key(short) == journal_key(full):
        return True
    # Neither `Nature` nor `Journal of Hydrology` is cut from a longer name that has its letters.
    words, whole = words_of(short), words_of(full)
    are_cut = all(len(x) < 5 or any(word.startswith(x) for word in whole) for x in words)
    return len(words) > 1 and are_cut and is_abbreviation(short, full)


def _person_spellings(records: Sequence[Record]) -> Iterator[tuple[Record, str]]:
    """First authors are compared, since a style tells works apart by them."""
    firsts: dict[Name, Record] = {}
    counts = Counter[Name]()
    for record in records:
        for name in record.work.lead_people[:1]:
            firsts.setdefault(name, record)
            counts[name] += 1
    namesakes: defaultdict[tuple[str, ...], list[Name]] = defaultdict(list)
    for name, _ in counts.most_common():
        if given := words_of(name.given):
            namesakes[*words_of(name.family), given[0][0]].append(name)
    for usual, *others in namesakes.values():
        pairs = combinations([usual, *others[:_MOST_COMPARED]], 2)
        # Beside Jean and John, nothing shows who J. is.
        for name in others if all(could_be_one_person(*pair) for pair in pairs) else ():
            if given_names(name) != given_names(usual):
                this, that = (quoted(f"{x.full_surname}, {x.given}") for x in (name, usual))
                advice = "if so, spell them alike, or a style will tell them apart"
                yield firsts[name], f"{this} may be {that} at {firsts[usual].place}; {advice}"
