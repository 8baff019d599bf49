"""Adding works to a library, unless it has them."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from refer_core.diagnostics import InputError, printable, quoted
from refer_core.library.database import Record
from refer_core.library.formats.bibtex.tables import ROLES
from refer_core.library.keys import FIND, RecordKeys, records_with_key
from refer_core.sources.source_file import Edit
from refer_core.text.mathematics import Formula, with_formulas
from refer_core.text.runs import Run, in_formula, merge_runs, text_of, without_controls
from refer_core.tools.checking.duplicates import FingerprintIndex
from refer_core.tools.checking.fingerprint import fingerprint_of, words_of, year_of
from refer_core.tools.editing.editor import REGISTRY, Editor, KeyMaker
from refer_core.tools.editing.library_file import Change, keys_of
from refer_core.works.capitals import (
    is_all_capitals,
    name_without_all_capitals,
    without_all_capitals,
)
from refer_core.works.identifiers import DOI, Identifier, identifiers_of
from refer_core.works.name_parts import Name
from refer_core.works.sharing import SHARED_TEXTS
from refer_core.works.work import PARTS_OF_BOOKS, VERBATIM, Text, Work

#: What is no part of a reference.
_LEFT_OUT = ("abstract",)
#: The other formats' own fields, such as PubMed's dates of revision, mean nothing elsewhere.
_KEEP_CUSTOM_FACTS = ("bibtex", "refer", "csl-json", "csl-yaml", REGISTRY)
_TITLES = ("title", "container-title", "collection-title", "event-title", "publisher")


def tidied(work: Work) -> Work:
    """A copy of `work` with no abstract, entities, shouting or TeX that we do not know.

    Its `source_fields` are only those of BibTeX that are to be copied as they were typed.
    """
    tidy = work.overridden_by(Work())
    # Of a title in capitals we know no more than of a registry's: any word may be a name.
    is_case_unknown = work.source_format == REGISTRY or is_all_capitals(
        _decode_entities(work.plain("title"))
    )
    tidy.source_format = REGISTRY if is_case_unknown else ""
    tidy.source_fields = _fields_not_understood(work)
    tidy.names = {role: list(map(_tidy_name, names)) for role, names in work.names.items()}
    tidy.texts = {x: _tidy_text(x, text) for x, text in work.texts.items() if x not in _LEFT_OUT}
    tidy.dates = {
        x: date._replace(words=_without_unprintable(date.words)) for x, date in work.dates.items()
    }
    keeps_custom = work.source_format in _KEEP_CUSTOM_FACTS
    tidy.custom = {x: _without_unprintable(text) for x, text in work.custom.items() if keeps_custom}
    if work.plain("language") == "en":  # It is the default everywhere.
        del tidy.texts["language"]
    return tidy


def left_out_by_tidying(work: Work) -> list[str]:
    """The names of the facts that `tidied` drops."""
    custom = () if work.source_format in _KEEP_CUSTOM_FACTS else work.custom
    return [*(variable for variable in _LEFT_OUT if variable in work.texts), *custom]


def _fields_not_understood(work: Work) -> dict[str, object]:
    """The BibTeX fields that are custom facts, or all one role to CSL, such as `foreword`."""
    if work.source_format != "bibtex":
        return {}
    names = work.custom.keys() - {"eprint", "eprinttype"}
    names |= {name for name, role in ROLES.items() if role == "contributor"}
    return {x: without_controls(str(text)) for x, text in work.source_fields.items() if x in names}


def _tidy_name(name: Name) -> Name:
    family, given, particle, suffix = (
        _without_unprintable(html.unescape(part)) for part in name[:4]
    )
    mended = name._replace(family=family, given=given, particle=particle, suffix=suffix)
    return name_without_all_capitals(mended)


def _tidy_text(variable: str, text: Text) -> Text:
    runs: list[Run] = []
    for tex, group in groupby(text, lambda run: run.tex):
        stretch = [run._replace(text=_without_unprintable(run.text), url="") for run in group]
        is_known = tex.isprintable() and any(isinstance(x, Formula) for x in with_formulas(stretch))
        runs += stretch if is_known else in_formula(stretch, "")
    if variable in VERBATIM:
        return tuple(merge_runs(runs))
    if variable in _TITLES:
        runs = [run._replace(text=_with_dashes(run.text)) for run in runs]
    decoded = tuple(
        merge_runs(
            run._replace(text=_without_unprintable(_decode_entities(run.text))) for run in runs
        )
    )
    is_acronym = variable != "title" and len(text_of(decoded).split()) < 3
    return without_all_capitals(decoded) if variable in _TITLES and not is_acronym else decoded


def _decode_entities(text: str) -> str:
    """Decode HTML's entities. `&copy=1` has none, though `html` would take it for one."""
    return html.unescape(text) if ";" in text else text


def _with_dashes(text: str) -> str:
    """`text`, with a dash in place of a typist's two hyphens."""
    return re.sub("---?", "—", re.sub(r"(?<=[ 0-9])--(?=[ 0-9])", "–", text))


def _without_unprintable(text: str) -> str:
    spaced = (" " if x.isspace() and x != "\xa0" else x for x in text)
    return "".join(x for x in spaced if x.isprintable() or x in "\xa0\u200c\u200d")


class Outcome(NamedTuple):
    """What became of one work."""

    key: str  #: Empty if it could not be added.
    remark: str = ""
    is_new: bool = False


class IdentifierHolder(NamedTuple):
    """An entry that has an identifier, and is likely to be its work."""

    key: str
    is_sure: bool  #: If not, it has to be compared with the identifier's record.


def holders_by_identifier(editor: Editor) -> dict[Identifier, IdentifierHolder]:
    """The first entry that has each identifier. A part of a book often has the book's DOI."""
    holders: dict[Identifier, IdentifierHolder] = {}
    for record in filter(Record.has_fields, editor.records):
        work = record.work
        for identifier in identifiers_of(work):
            if identifier.kind != DOI or work.type not in PARTS_OF_BOOKS:
                is_sure = identifier.kind != DOI or not work.plain("title")
                holders.setdefault(identifier, IdentifierHolder(_how_to_cite(record), is_sure))
    return holders


def _how_to_cite(record: Record) -> str:
    """Its key; or for a record that has none, keywords that find it."""
    if record.key:
        return record.key
    work = record.work
    people = work.lead_people
    words = [
        *(x.family for x in people[:1]),
        str(year_of(work) or ""),
        *work.plain("title").split()[:4],
    ]
    return FIND * record.database.is_imported + "-".join(words_of(" ".join(words)))


def plan_adding(
    editor: Editor, works: Sequence[Work], keys_in_use: Iterable[str], *, are_cited: bool = True
) -> tuple[Change, list[Outcome]]:
    """The change that adds each of `works` which is new, and what becomes of each.

    A work keeps its key, unless that is one of `keys_in_use` or of the library's own. If the
    works `are_cited` by those keys, a key that is not kept becomes an alias.
    """
    adder = _Adder(editor, keys_in_use, [_key_to_keep(work) for work in works])
    outcomes = [adder.add(work, is_cited=are_cited) for work in works]
    return Change(adder.edits(), keys_of(editor.database) + adder.new_keys()), outcomes


def _key_to_keep(work: Work) -> str:
    """The key of a work from a file, or "". A number that an export has given it is no key."""
    is_serial = work.key.isdigit() and work.source_format not in ("bibtex", "refer")
    return "" if is_serial else work.key.replace(" ", "")  # Scopus's keys are cited so.


class _LibraryEntry(NamedTuple):
    """A work that the library has, or is to get."""

    work: Work
    key: str  #: Or whatever else cites it.
    record: Record | None  #: None if it is new.
    aliases: list[str]  #: Those that it is to gain.


class _Adder:
    """The works of a library, with those that are to be added to it."""

    def __init__(self, editor: Editor, keys_in_use: Iterable[str], wanted: list[str]) -> None:
        self._editor = editor
        self._table = RecordKeys(editor.database)
        records = filter(Record.has_fields, editor.records)
        #: In the order of the index.
        self._entries = [_LibraryEntry(each.work, _how_to_cite(each), each, []) for each in records]
        self._index = FingerprintIndex()
        for entry in self._entries:
            self._index.add(fingerprint_of(entry.work))
        self._key_by_identifier = {
            identifier: entry.key
            for entry, fingerprint in zip(self._entries, self._index.fingerprints, strict=True)
            for identifier in fingerprint.identifiers
        }
        examples = [record.work for record in editor.sample]
        for work, record in zip(examples, editor.sample, strict=True):
            work.key = record.key
        self._keys = KeyMaker(examples, [*self._table.all_keys(), *keys_in_use], wanted)

    def add(self, original: Work, *, is_cited: bool) -> Outcome:
        work, wanted = tidied(original), _key_to_keep(original)
        if not is_cited:
            work.key, work.aliases = "", ()
        fingerprint = fingerprint_of(work)
        matches = self._index.matches(fingerprint)
        if matches and matches[0].verdict.is_certain:
            return self._outcome_of_duplicate(work, wanted, self._entries[matches[0].number])
        is_taken = self._keys.is_taken(work.key)
        key = wanted if self._keys.claim(wanted) else self._keys.new_key(work)
        asked = [alias for alias in (work.key, *work.aliases) if alias and alias != key]
        entry = _LibraryEntry(work, key, None, list(filter(self._keys.claim_alias, asked)))
        text, lost = self._text_of(entry)
        if lacking := next((each for each in text if not self._editor.source.can_hold(each)), ""):
            return Outcome("", f"the library's encoding has no {quoted(lacking)}; save it as UTF-8")
        self._index.add(fingerprint)
        self._entries.append(entry)
        remarks = (
            []
            if work.key in ("", key)
            else [_remark_on_new_key(work.key, entry, is_taken=is_taken)]
        )
        remarks += [f"the library's format cannot hold its {printable(', '.join(lost))}"] * bool(
            lost
        )
        refused = (x for x in asked if x not in (*entry.aliases, work.key))
        remarks += [f"it cannot have the alias {quoted(alias)}" for alias in refused]
        for number, verdict in matches[:1]:
            other = quoted(self._entries[number].key)
            remarks.append(f"it may be a duplicate of {other}: {verdict.reason}")
        for identifier in fingerprint.identifiers:
            holder = self._key_by_identifier.setdefault(identifier, key)
            if holder != key and not matches:
                remarks.append(f"{quoted(holder)} has its {identifier.kind}, but is another work")
        return Outcome(key, "; ".join(remarks), is_new=True)

    def _outcome_of_duplicate(self, work: Work, wanted: str, entry: _LibraryEntry) -> Outcome:
        """The outcome for a work that `entry` is already. That takes its key too, if it can."""
        remarks = ["it is there already"]
        holders = records_with_key(work.key, [self._table])
        if work.key not in ("", entry.key, *entry.aliases) and holders[:1] != [entry.record]:
            is_taken = self._keys.is_taken(work.key)
            if (not entry.record or entry.record.key) and self._keys.claim(wanted):
                entry.aliases.append(wanted)
            remarks.append(_remark_on_new_key(work.key, entry, is_taken=is_taken))
        if facts := _facts_beyond(work, entry.work):
            remarks.append(f"that entry lacks its {printable(', '.join(facts))}")
        return Outcome(entry.key, "; ".join(remarks))

    def _text_of(self, entry: _LibraryEntry) -> tuple[str, list[str]]:
        entry.work.aliases = tuple(entry.aliases)
        return self._editor.entry(entry.work, entry.key)

    def edits(self) -> list[Edit]:
        """The edits that give the old entries their new aliases, and append the new entries."""
        edits: list[Edit] = []
        for _, key, record, aliases in self._entries:
            if record and aliases:
                own = self._table.aliases_of(record)
                edits += self._editor.merged(record, [], key, [*own, *aliases])[0]
        texts = [self._text_of(entry)[0] for entry in self._entries if not entry.record]
        return [*edits, self._editor.appended(texts)] if texts else edits

    def new_keys(self) -> list[str]:
        """The keys of the new entries."""
        return [entry.key for entry in self._entries if not entry.record]


def _remark_on_new_key(old_key: str, entry: _LibraryEntry, *, is_taken: bool) -> str:
    """What to tell a writer whose documents may cite a work by `old_key`."""
    change = f"{quoted(old_key)} is {quoted(entry.key)} here"
    if old_key in entry.aliases:
        return f"{change}, which answers to both"
    reason = "since another work has that key, " if is_taken else ""
    return f"{change}, {reason}so change its citations"


def _facts_beyond(work: Work, known: Work) -> list[str]:
    """The facts of a reference that `work` gives and `known` does not, each with its value."""
    texts = (
        x for x in work.texts if x in SHARED_TEXTS and x not in known.texts and x != "language"
    )
    facts = [f"{variable} {quoted(work.plain(variable))}" for variable in texts]
    facts += [f"{x} {quoted(str(date))}" for x, date in work.dates.items() if x not in known.dates]
    return facts + [role for role in work.names if role not in known.names]


def plan_facts(editor: Editor, facts: Mapping[Record, Mapping[str, str]]) -> tuple[Change, None]:
    """The change that gives entries these facts. The entries must be as they were when read."""
    now = {(record.place.line, record.text): record for record in editor.records}
    edits = []
    for record, own in facts.items():
        if not (same := now.get((record.place.line, record.text))):
            raise InputError("another program has changed it")
        edits += editor.with_facts(same, own)
    return Change(edits, [record.key for record in editor.records]), None
