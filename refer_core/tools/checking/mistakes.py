"""What `refer-db check` finds in a library's records, one by one and side by side."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from refer_core.diagnostics import Diagnostic, Place, printable, quoted
from refer_core.library.database import Record, located_fields, names_run_together, repeated_fields
from refer_core.library.formats.bibtex.reader import unprinted_fields
from refer_core.library.formats.loading import FORMATS
from refer_core.library.journals import NAME, journal_key
from refer_core.text.decode import Decoder
from refer_core.tools.checking.duplicates import find_duplicates
from refer_core.tools.checking.fingerprint import fingerprint_of, is_abbreviation, words_of
from refer_core.works.fields import parse_fields
from refer_core.works.name_parts import Name, could_be_one_person, given_names
from refer_core.works.work import LEGAL_TYPES, is_periodical


def check_records(records: Iterable[Record]) -> Iterator[tuple[Record, Diagnostic]]:
    """Each problem in `records`, which may come from several databases, and whose it is."""
    works = list(filter(Record.has_fields, records))
    groups = find_duplicates(fingerprint_of(record.work) for record in works)
    originals = {n: min(x.numbers) for x in groups if x.is_certain for n in x.numbers}
    holders: dict[str, Record] = {}
    spellings = other_spellings([x for n, x in enumerate(works) if originals.get(n, n) == n])
    for number, record in enumerate(works):
        problems = [
            (record.place, message)
            for message in (*_missing_facts(record), *spellings.get(record, ()))
        ]
        if record.database.is_imported and "://" in str(record.work.source_fields.get("doi", "")):
            message = "this doi is a URL, so other programs print its start twice; keep only 10.…"
            problems.append((record.place, message))
        if originals.get(number, number) != number:
            original = works[originals[number]]
            name = quoted(original.key) if original.key else "the record"
            problems.append((record.place, f"this is a duplicate of {name} at {original.place}"))
        key = record.key.lower()
        earlier = holders.setdefault(key, record) if key else record
        if earlier != record and not _is_reported(earlier, record):
            message = f"the key {quoted(key)} is also that of the record at {earlier.place}"
            problems.append((record.place, message))
        problems += [
            *repeated_fields(record),
            *names_run_together(record),
            *_unknown_escapes(record),
        ]
        for place, message in sorted(problems, key=lambda problem: problem[0]):
            named = f"{printable(record.key)}: {message}" if record.key else message
            yield record, Diagnostic("database", named, place)


def _is_reported(earlier: Record, record: Record) -> bool:
    """An imported database reports the keys that it has twice by itself."""
    same_file = record.database.is_imported and earlier.database is record.database
    return same_file and earlier.key == record.key


def _missing_facts(record: Record) -> Iterator[str]:
    fields, words = parse_fields(record.text), FORMATS[record.database.format]
    if not (fields.keys() & "AQE" or record.work.names or record.work.type in LEGAL_TYPES):
        yield f"this record has no author; add {words.author}"
    if "D" not in fields:
        yield f"this record has no date; add {words.date}"
    for name in unprinted_fields(record.work):
        yield f"BibLaTeX prints the field {name}, but no style of ours can; say that in note"


def _unknown_escapes(record: Record) -> Iterator[tuple[Place, str]]:
    for place, field in located_fields(record):
        unknown: list[str] = []
        Decoder(unknown.append).decode(field[1:].strip())
        for escape in dict.fromkeys(unknown):
            yield place, f"unknown escape {quoted(escape)}"


# A journal or a person that a library spells in two ways, which a list would show as two.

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
    """A message for each first author whom the library also spells in another way.

    First authors are compared, since a style tells works apart by them.
    """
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
