"""What the editor of each format does, and the keys that it gives to new entries."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from string import ascii_lowercase
from typing import NamedTuple, TypeVar

from refer_core.diagnostics import InputError
from refer_core.library.database import Database, Record
from refer_core.sources.source_file import Edit, Span
from refer_core.tools.checking.fingerprint import SMALL_WORDS, fingerprint_of, words_of, year_of
from refer_core.tools.checking.same_work import is_preprint
from refer_core.works.fields import WRITABLE_KEY
from refer_core.works.name_parts import split_particles
from refer_core.works.work import Work

_Value = TypeVar("_Value")
#: The conventions of a file are those of its last entries.
_SAMPLE = 200
#: `knuth1984literate`. In a pattern, a capital in a field's name asks for one in its value.
_USUAL = "{name}{year}{word}"
_JOINERS = ("", "_", ":", "-")
_NAMES, _WORDS, _YEARS = ("{name}", "{Name}"), ("{word}", "{Word}"), ("{year}", "{yy}")
#: The conventions that we know, starting with the simplest.
_PATTERNS = [
    *map("".join, product(_NAMES, _JOINERS, _YEARS)),
    *(
        pattern
        for name, word, year, a, b in product(_NAMES, _WORDS, _YEARS, _JOINERS, _JOINERS)
        for pattern in (f"{name}{a}{year}{b}{word}", f"{name}{a}{word}{b}{year}")
    ),
    "{name}{Words}{year}",  # Better BibTeX's.
    "{initials}{yy}",
]
_LONGEST_PART = 24
#: The `source_format` of a work that a service has given us.
REGISTRY = "registry"


class Conflict(NamedTuple):
    """A fact that two entries give in different ways."""

    field: str
    kept: str
    other: str
    source: Record  #: The entry that had the other value.
    moved_to: str  #: The field that now holds the other value, and that no style prints; or "".


class Editor(ABC):
    """Writes the entries of one library."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.source = database.source
        self.records = list(database.records())
        self.sample = list(filter(Record.has_fields, self.records[-_SAMPLE:]))

    @abstractmethod
    def entry(self, work: Work, key: str) -> tuple[str, list[str]]:
        """The text of a new entry, and the facts that it cannot hold. It may raise `InputError`."""

    def appended(self, entries: Sequence[str]) -> Edit:
        """The edit that puts `entries` at the end, with a blank line before each."""
        text = self.source.text
        line_ends = text[len(text.rstrip()) :].replace(self.source.line_end, "\n").count("\n")
        gap = "\n" * max(2 - line_ends, 0) if text.strip() else ""
        return Edit(Span(len(text), len(text)), gap + "\n".join(entries))

    @abstractmethod
    def merged(
        self, kept: Record, others: Sequence[Record], key: str, aliases: Sequence[str]
    ) -> tuple[list[Edit], list[Conflict]]:
        """The edits that move the facts of `others` into `kept`, and give it these keys."""

    @abstractmethod
    def with_facts(self, record: Record, facts: Mapping[str, str]) -> list[Edit]:
        """The edits that give an entry a DOI, a journal's abbreviation or both, by CSL's names.

        It raises `InputError` if the field for one holds something else.
        """

    def removed(self, record: Record) -> Edit:
        """The edit that takes an entry out, with the blank lines after it."""
        start, end = self.database.spans_of(record).whole
        blank = re.compile(r"(?:[ \t]*(?:\r\n|\r|\n))*").match(self.source.text, end)
        return Edit(Span(start, blank.end() if blank else end), "")

    def rekeyed(self, record: Record, key: str) -> list[Edit]:
        """The edit that gives an entry `key`, if it has another. It may raise `InputError`."""
        if key == record.key:
            return []
        if not (span := self.database.spans_of(record).key):
            raise InputError(f"the key at line {record.place.line} cannot be changed")
        return [Edit(span, key)]

    def typed(self, span: Span) -> str:
        """Some text of the file, with plain line ends."""
        return self.source.text[span.start : span.end].replace(self.source.line_end, "\n")


def is_preprint_of(record: Record, published: Record) -> bool:
    """Whether, of two entries for one work, only the first is a preprint.

    Its DOI, date and server are then no facts of the other, even where that lacks its own.
    """
    return is_preprint(fingerprint_of(record.work)) and not is_preprint(
        fingerprint_of(published.work)
    )


def commonest(values: Iterable[_Value], default: _Value) -> _Value:
    """The value that comes most often, or `default` if there is none."""
    return next(iter(Counter(values).most_common(1)), (default, 0))[0]


def has_same_value(first: str, second: str) -> bool:
    """Whether two values differ only in their case, spaces, braces or kinds of dash.

    In a URL, all of those matter.
    """
    one, other = (
        (
            re.findall(r"://[^\s{}]+", x),
            re.sub(r"[\s{}]|(?<=-)-", "", x.replace("–", "-")).casefold(),
        )
        for x in (first, second)
    )
    return one == other


def joined_lists(first: str, second: str, *, of_files: bool = False) -> str:
    """The list `first`, and then each item of `second` that it lacks.

    Keywords have commas or semicolons between them. JabRef's files have semicolons, and a
    backslash before one that is part of a path.
    """

    def items(text: str) -> list[str]:
        item = r"(?:\\;|[^;])+" if of_files else r"(?:\{[^{}]*}|[^,;])+"
        return [each.strip() for each in re.findall(item, text) if each.strip()]

    known = {x if of_files else x.casefold() for x in items(first)}
    new = [x for x in items(second) if (x if of_files else x.casefold()) not in known]
    separator = ";" if of_files else "; " if ";" in first and "," not in first else ", "
    return separator.join([first.rstrip(",; "), *new]) if new else first


def spare_names(name: str) -> Iterator[str]:
    """Names for a field that holds the other value of the field `name`."""
    yield f"merged-{name}"
    yield from (f"merged-{name}-{number}" for number in count(2))


class KeyMaker:
    """Makes keys that are like a library's, and that it does not have yet."""

    def __init__(
        self, examples: Sequence[Work], taken: Iterable[str], wanted: Iterable[str]
    ) -> None:
        """`examples` are some of its works, with their keys. New works have the `wanted` keys."""
        self._taken = {key.lower() for key in taken}
        self._wanted = {key.lower() for key in wanted}
        samples = [(work.key, _key_parts(work)) for work in examples if work.key]
        scores = {x: sum(_fits_pattern(x, *each) for each in samples) for x in _PATTERNS}
        self._pattern = max(scores, key=scores.__getitem__) if any(scores.values()) else _USUAL

    def is_taken(self, key: str) -> bool:
        """Whether a work has `key`, in any case."""
        return key.lower() in self._taken

    def claim(self, key: str) -> bool:
        """Take a key or an alias, unless it is taken or a format could not hold it."""
        if self.is_taken(key) or not re.fullmatch(WRITABLE_KEY, key):
            return False
        self._taken.add(key.lower())
        return True

    def claim_alias(self, alias: str) -> bool:
        """Take an alias, unless it is taken, or is the key of a work that is yet to be added."""
        return alias.lower() not in self._wanted and self.claim(alias)

    def new_key(self, work: Work) -> str:
        """Take a free key in the library's manner."""
        made = self._pattern.format(**_key_parts(work))
        tidy = re.sub(r"\A[_:-]+|[_:-]+\Z|(?<=[_:-])[_:-]+", "", made)
        return next(filter(self.claim_alias, _with_suffixes(tidy)))


def _fits_pattern(pattern: str, key: str, parts: dict[str, str]) -> bool:
    made = pattern.format(**parts)
    return key == made or (key[:-1] == made and key[-1].islower() and made[-1:].isdigit())


def _with_suffixes(key: str) -> Iterator[str]:
    """`key`, and then the keys to try if that is taken: `key2001b`, `key-2`."""
    yield key
    if key[-1].isdigit():  # As in `knuth1984b`.
        yield from (key + letter for letter in ascii_lowercase[1:])
    yield from (f"{key}-{number}" for number in count(2))


def _key_parts(work: Work) -> dict[str, str]:
    """What a pattern can name. A work with no author goes by the first word of its title."""
    people = work.lead_people
    surnames = [_surname_for_key(each.family, is_corporate=each.corporate) for each in people[:4]]
    title = work.plain("title") or work.plain("container-title")
    words = [
        x[:_LONGEST_PART] for x in words_of(title[:200]) if x.isascii() and x not in SMALL_WORDS
    ]
    words = [word for word in words if word[0].isalpha()]
    name = "".join(surnames[:1]) or (words.pop(0) if words else "work")
    year = str(abs(year_of(work)) or "")
    initials = "".join(each[:1] for each in surnames).upper() if surnames[1:] else name[:3].title()
    return {
        "name": name,
        "Name": name.capitalize(),
        "word": "".join(words[:1]),
        "Word": "".join(words[:1]).capitalize(),
        "Words": "".join(word.capitalize() for word in words[:3]),
        "year": year,
        "yy": year[-2:],
        "initials": initials or name,
    }


def _surname_for_key(family: str, *, is_corporate: bool) -> str:
    words = [word for word in words_of(split_particles(family)[1]) if word.isascii()]
    own = [word for word in words if word not in SMALL_WORDS][:1] if is_corporate else words
    return "".join(own)[:_LONGEST_PART]
