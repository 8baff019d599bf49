"""Journals' names and their abbreviations: from the lists that a writer names, and from a library.

No abbreviation is ever made up. Rules for that get one journal in five wrong.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress

from refer_core.diagnostics import InputError
from refer_core.library.database import Database, Record
from refer_core.library.formats.loading import FORMATS
from refer_core.library.imported import ImportedDatabase
from refer_core.sources import files
from refer_core.sources.source_file import clean_text, has_undecoded
from refer_core.text.runs import Run
from refer_core.text.words import loosely
from refer_core.works.work import Work, is_periodical

#: For each kind of text, such as "container-title": the short form of each long one.
Abbreviations = Mapping[str, Mapping[str, str]]
NAME, ABBREVIATION = "container-title", "container-title-short"
#: What follows the name of a field in any format, as far as the end of its value.
_VALUE = r"""[\s"':={-]*(.{0,200}?)(?:["}]\s*[,}]|$)"""


def read_abbreviations(path: str) -> Abbreviations:
    """The abbreviations in a file of JabRef's CSV or pandoc's JSON. It may raise `InputError`."""
    data = files.read(path)
    files.require_text(path, data)
    text = clean_text(data)
    if has_undecoded(text):
        raise InputError(f"'{path}' is not UTF-8; save it as that")
    return _from_json(path, text) if text.lstrip()[:1] in ("{", "[") else _from_csv(path, text)


def _from_json(path: str, text: str) -> Abbreviations:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"cannot read '{path}' as JSON: {error}") from error
    kinds = data.get("default") if isinstance(data, dict) else None
    if isinstance(kinds, dict) and all(map(_is_table_of_texts, kinds.values())):
        return kinds
    shape = '{"default": {"container-title": {"LONG NAME": "SHORT NAME"}}}'
    raise InputError(f"'{path}' holds no abbreviations; they are written as {shape}")


def _is_table_of_texts(value: object) -> bool:
    return isinstance(value, dict) and all(isinstance(text, str) for text in value.values())


def _from_csv(path: str, text: str) -> Abbreviations:
    """Read a list with commas, as JabRef has it, or with the delimiter of a spreadsheet."""
    import csv

    lines = text.replace("\\&", "&").split("\n")
    for delimiter in "\t;,":
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        with suppress(csv.Error, IndexError):
            kept = (row for row in rows if "".join(row).strip() and not row[0].startswith("#"))
            pairs = [(row[0].strip(), row[1].strip()) for row in kept]
            break
    else:
        raise InputError(f'line {rows.line_num} of \'{path}\' is not "Name","Abbreviation"')
    if sum(len(name) - len(short) for name, short in pairs) <= 0:
        raise InputError(f"'{path}' has no column of names, followed by one of abbreviations")
    table: dict[str, str] = {}
    for name, short in pairs:
        table.setdefault(name, short)
    return {NAME: table}


def journal_key(name: str) -> str:
    """A journal's name with no case, accents, punctuation or "The", and with `&` as "and"."""
    return " ".join(loosely(name.replace("&", " and ")).split()).removeprefix("the ")


class JournalNames:
    """Pairs of a name and its abbreviation. Of two for one journal, the first counts."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._abbreviations: dict[str, str] = {}
        #: By the key of an abbreviation: the names that have it, by their keys.
        self._names: dict[str, dict[str, str]] = {}
        for name, abbreviation in pairs:
            if (key := journal_key(name)) and abbreviation:
                self._abbreviations.setdefault(key, abbreviation)
                self._names.setdefault(journal_key(abbreviation), {}).setdefault(key, name)

    def applied_to(self, work: Work) -> Work:
        """`work` with its journal's abbreviation, and with the name if it had only that."""
        if not self._abbreviations:
            return work
        key, texts = journal_key(work.plain(NAME)), {}
        if key not in self._abbreviations and len(self._names.get(key, ())) == 1:
            typed_words = set(key.split())
            ((key, name),) = self._names[key].items()
            # `Lancet` is a name too, and a better one than `Lancet (London, England)`.
            if not typed_words.issubset(key.split()):
                texts[NAME] = (Run(name),)
        if key in self._abbreviations:
            texts[ABBREVIATION] = (Run(self._abbreviations[key]),)
        return work.with_texts(texts)


def lacks_abbreviation(work: Work) -> bool:
    """Whether `work` is in a journal, and does not say how that is abbreviated."""
    return is_periodical(work.type) and NAME in work.texts and ABBREVIATION not in work.texts


def pairs_in(databases: Iterable[Database], names: Collection[str]) -> Iterator[tuple[str, str]]:
    """The journals that entries give with an abbreviation, including all that may be `names`.

    A library costs what is cited from it. So of the entries with one abbreviation only the first is
    converted, and only if the letters of that could be taken from one of the names.
    """
    by_initial: dict[str, set[str]] = {}
    for key in map(journal_key, names):
        by_initial.setdefault(key[:1], set()).add(key)
    for database in databases if names else ():
        if isinstance(database, ImportedDatabase):
            for typed, offset in _typed_abbreviations(database).items():
                letters = journal_key(re.sub(r"\\[A-Za-z]+|\\.|[{}]", "", typed)).replace(" ", "")
                if any(_has_in_order(key, letters) for key in by_initial.get(letters[:1], ())):
                    work = Record(database, *database.extent_at(offset)).work
                    yield work.plain(NAME), work.plain(ABBREVIATION)


def _typed_abbreviations(database: ImportedDatabase) -> dict[str, int]:
    """Each abbreviation as a file has it, with where it first stands."""
    offsets: dict[str, int] = {}
    for field in FORMATS[database.format].abbreviation_fields if database.keys else ():
        if field in database.text:
            for found in re.finditer(re.escape(field) + _VALUE, database.text, re.MULTILINE):
                offsets.setdefault(found[1], found.start(1))
    return offsets


def _has_in_order(text: str, letters: str) -> bool:
    rest = iter(text)
    return all(letter in rest for letter in letters)
