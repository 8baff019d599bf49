"""What to tell a writer whose citation finds no record, or several."""

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, Place, nearest, printable, quoted
from refer_core.library.database import Record
from refer_core.library.keys import FIND
from refer_core.library.searcher import Searcher, intersect, query_stems
from refer_core.sources.files import relative_name
from refer_core.text.dates import split_year
from refer_core.text.decode import plain_text
from refer_core.text.names import surname
from refer_core.text.words import Query, loosely, make_query, readings
from refer_core.works.fields import first, lead_name, parse_fields

_MOST_CANDIDATES = 10
#: How many records are read in search of the nearest, or of a word that only one of them has.
_MOST_COMPARED = 200
_MOST_KEYS = 20
_MOST_KEYS_COMPARED = 2000
_LONGEST_KEY = 100


def explain(
    keywords: str,
    found: list[Record],
    searchers: Sequence[Searcher],
    settings: Settings,
    advice: str,
    *,
    thorough: bool,
) -> Diagnostic:
    """The diagnostic for `keywords`, which found these records."""
    if not searchers:
        message = f"no database to search for {quoted(keywords)}"
        return Diagnostic("missing", f"{message}; {advice}" if advice else message)
    if not (found or thorough):
        return Diagnostic("missing", f"no record matches {quoted(keywords)}")
    reading = readings(keywords)[0] if found else loosely
    query = make_query(keywords, reading, settings.search_truncate, settings.search_ignore)
    return (
        _ambiguous_diagnostic(keywords, query, found)
        if found
        else _missing_diagnostic(keywords, query, searchers)
    )


def unknown_key(key: str, known: Iterable[str], by_keywords: Sequence[Record] = ()) -> Diagnostic:
    """The diagnostic for a key that no record has, with the nearest of the `known` keys.

    It also says what `find:` would cite, which are the records that it finds `by_keywords`.
    """
    message, notes = f"no record has the key {quoted(key)}", []
    if near := nearest_keys(key, known):
        message += f"; did you mean {' or '.join(map(quoted, near))}?"
    if len(by_keywords) == 1:
        [record] = by_keywords
        own_key = f", whose key is {quoted(record.key)}" if record.key else ""
        cited = f"{quoted(FIND + key)} would cite {summary(record)}{own_key}"
        notes.append(Diagnostic("note", cited, record.place))
    elif by_keywords:
        several = f"{quoted(FIND + key)} would match {len(by_keywords)} records"
        notes.append(Diagnostic("note", several))
    return Diagnostic("missing", message, notes=tuple(notes))


def nearest_keys(key: str, known: Iterable[str]) -> list[str]:
    """Up to three of the `known` keys that `key` could be a misspelling of."""
    from difflib import get_close_matches

    typed = key[:_LONGEST_KEY].lower()
    # Comparing is slow, so in a large library only keys with the same start or end are compared.
    keys = {each.lower(): each for each in known}
    alike = list(keys)
    for length in range(2, len(typed)):
        if len(alike) <= _MOST_KEYS_COMPARED:
            break
        alike = [x for x in alike if x.startswith(typed[:length]) or x.endswith(typed[-length:])]
    near = get_close_matches(typed, alike[:_MOST_KEYS_COMPARED], n=3)
    near.sort(key=lambda each: sorted(each) != sorted(typed))  # Swapped letters are likeliest.
    return [keys[each] for each in near]


def mistaken_key(query: str, record: Record) -> Diagnostic:
    """The diagnostic for a query that looks like a key, but found `record` as keywords."""
    message = (
        f"no record has the key {quoted(query)}; as keywords it finds the one "
        f"whose key is {quoted(record.key)}, which is cited"
    )
    return Diagnostic("key", message, notes=_notes_on([record]))


def cited_set(key: str, members: Sequence[str]) -> Diagnostic:
    """The diagnostic for the key of one of BibLaTeX's sets."""
    message = f"{quoted(key)} is a @set, which no style can show as one entry; cite its works"
    return Diagnostic("missing", f"{message}: {printable(', '.join(members))}".removesuffix(": "))


def shared_key(key: str, records: Sequence[Record]) -> Diagnostic:
    """The diagnostic for a key that different records have."""
    message = f"{len(records)} records that differ have the key {quoted(key)}; the first is cited"
    return Diagnostic("ambiguous", message, notes=_notes_on(records))


def not_one_holder(query: str, records: Sequence[Record], settings: Settings) -> Diagnostic:
    """The diagnostic for an identifier that no record has, or that several have."""
    if not records:
        library = next((relative_name(file.name) for file in settings.databases), "LIBRARY")
        command = printable(shlex.join(["refer-db", "add", library, query]))
        return Diagnostic("missing", f"no record has {quoted(query)}; to add it, run: {command}")
    message = f"{len(records)} records that differ have {quoted(query)}; cite one by its key"
    return Diagnostic("ambiguous", message, notes=_notes_on(records))


def _notes_on(records: Sequence[Record]) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic("note", summary(x), x.place) for x in records[:_MOST_CANDIDATES])


def summary(record: Record) -> str:
    """A record's author, year and title."""
    fields = parse_fields(record.text)
    author = lead_name(fields)
    date = first(fields, "D")
    title = quoted(plain_text(first(fields, "T")[:1000])) if "T" in fields else ""
    who = quoted(plain_text(f"{author[:1000]} {split_year(date[:1000])[1]}"))[1:-1]
    return ", ".join(filter(None, (who, title))) or "a record with no author, year or title"


def _ambiguous_diagnostic(keywords: str, query: Query, found: list[Record]) -> Diagnostic:
    texts = [query.words(record.text) for record in found[:_MOST_COMPARED]]
    counts = Counter(word for text in texts for word in set(text.split()))
    notes = []
    for position, record in enumerate(found[:_MOST_CANDIDATES]):
        others = texts[:position] + texts[position + 1 :]
        own = [word for word in _offered_words(record, query, texts[position]) if counts[word] == 1]
        singling = (
            x for x in own[:_MOST_KEYS] if all(map(query._replace(keys=(x,)).missing, others))
        )
        word = next(singling, None)
        hint = f"add {quoted(word)}" if word else "no word singles it out, so give it a %K key"
        notes.append(Diagnostic("note", f"candidate: {summary(record)}; {hint}", record.place))
    shown = f"; the first {_MOST_CANDIDATES} follow" if len(found) > _MOST_CANDIDATES else ""
    message = f"{quoted(keywords)} matches {len(found)} records{shown}"
    return Diagnostic("ambiguous", message, notes=tuple(notes))


def _offered_words(record: Record, query: Query, searchable: str) -> list[str]:
    """The words of a record, starting with those that a writer would rather type."""
    fields = parse_fields(record.text)
    words = dict.fromkeys(searchable.split())
    liked = [surname(name) for name in fields.get("A", ())] + [first(fields, x) for x in "DKLT"]
    whole = [word for word in query.reading(plain_text(" ".join(liked))).split() if word in words]
    return sorted(dict.fromkeys([*whole, *words]), key=lambda word: len(word) < 4)


def _missing_diagnostic(keywords: str, query: Query, searchers: Sequence[Searcher]) -> Diagnostic:
    message = f"no record matches {quoted(keywords)}"
    query = query._replace(keys=query.keys[:_MOST_KEYS])
    candidates = [
        record
        for each in searchers
        for record in _nearest_records(query, each)
        if record.has_fields()
    ]
    if not candidates:
        absent = ", ".join(map(quoted, query.keys))
        return Diagnostic("missing", f"{message}: none has {absent}" if absent else message)
    record = min(candidates, key=lambda each: len(query.missing(query.words(each.text))))
    words = query.words(record.text)
    failed = query.missing(words) or query.keys
    hints = []
    for key in failed:
        guess = None if key.isdigit() else nearest(key, set(words[:100_000].split()))
        hints.append(f"{quoted(key)} (it has {quoted(guess)})" if guess else quoted(key))
    note = Diagnostic("note", f"nearest: {summary(record)}", record.place)
    return Diagnostic("missing", f"{message}: the nearest lacks {', '.join(hints)}", notes=(note,))


def _nearest_records(query: Query, searcher: Searcher) -> list[Record]:
    """Records that have as many of the keys as can be had, starting from the rarest."""
    stems = query_stems(query)
    table = searcher.table(query)
    lists = [table.postings[stem] for stem in stems if table.postings.get(stem)]
    if not lists:
        table = searcher.table(query, whole=True)
        for stem in stems:
            alike = [each.decode("latin-1") for each in table.postings if each[0] == stem[0]]
            if guess := nearest(stem.decode("latin-1"), alike):
                lists.append(table.postings[guess.encode("latin-1")])
    best: Sequence[int] = ()
    for numbers in sorted(lists, key=len):
        best = (intersect([best, numbers]) or best) if best else numbers
    return [searcher.record_at(extent) for extent in table.extents_of(best[:_MOST_COMPARED])]


def undecoded_record(record: Record, place: Place) -> Diagnostic:
    """The diagnostic for a record that has bytes at `place` which could not be decoded."""
    name = quoted(record.key) if record.key else "this record"
    codec = record.database.source.codec
    message = (
        f"{name} has bytes that are not {codec.upper()}, so it is refused; if the whole file is "
        "in another encoding, such as cp1252, name that with refer-database-encoding in pandoc, "
        "refer_database_encoding in Sphinx or --database-encoding; if not, type the letter again"
    )
    return Diagnostic("encoding", message, place)
