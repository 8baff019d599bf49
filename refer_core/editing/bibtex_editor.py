"""New and merged entries in BibTeX and BibLaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from refer_core.databases.database import Record
from refer_core.databases.spans import EntrySpans
from refer_core.diagnostics import InputError
from refer_core.editing.bibtex_manners import in_ascii, manners_of
from refer_core.editing.editor import Conflict, Editor, says_the_same, spare_names
from refer_core.formats.bibtex.database import BibtexDatabase
from refer_core.formats.bibtex.file import split_keys
from refer_core.formats.bibtex.inheritance import PARENT_FIELDS
from refer_core.formats.bibtex.tables import KEYWORDS, LANGUAGES
from refer_core.formats.bibtex.writer import bibtex_fields, iso_date
from refer_core.sources.source_file import Edit, Span
from refer_core.text.dates import MONTHS
from refer_core.works.capitals import with_names_protected
from refer_core.works.work import Work

#: BibLaTeX's name for each of these fields of BibTeX's.
_BIBLATEX_FIELDS = {"journal": "journaltitle", "address": "location", "school": "institution"}
_BIBLATEX_TYPES = {"phdthesis": "thesis", "mastersthesis": "thesis", "techreport": "report"}
#: Fields that are one fact, so that an entry needs only one of each pair.
_SYNONYMS = {**_BIBLATEX_FIELDS, "year": "date", "archiveprefix": "eprinttype"}
_SYNONYMS |= {new: old for old, new in _SYNONYMS.items()}
_BABEL_NAMES = {tag.partition("-")[0]: name for name, tag in reversed(LANGUAGES.items())}
_VERBATIM = ("doi", "url", "eprint")
#: The order of the usual fields. Any others come after them.
_FIRST = """author editor title journal journaltitle booktitle series edition volume number pages
    eid type publisher howpublished school institution address location year month day date doi
    eprint archiveprefix eprinttype url""".split()  # noqa: SIM905 - a table of words


class BibtexEditor(Editor):
    """Writes entries in the manner of those that the file has."""

    def __init__(self, database: BibtexDatabase) -> None:
        super().__init__(database)
        self._clean_text = database.text
        manners = manners_of(self.source.text, list(map(database.spans_of, self.sample)))
        is_named_so = self.source.start.file.endswith(".biblatex") and not self.sample
        self._manners = manners._replace(is_biblatex=True) if is_named_so else manners

    def entry(self, work: Work, key: str) -> tuple[str, list[str]]:
        """The text of a new entry, and the facts that it cannot hold."""
        manners = self._manners
        kind, fields, lost = bibtex_fields(_to_be_rewritten(work))
        kind = _type_of(work, kind, fields)
        if "langid" in fields:
            fields["langid"] = _BABEL_NAMES.get(
                fields["langid"].partition("-")[0], fields["langid"]
            )
        if manners.is_biblatex:
            kind, fields = _as_biblatex(work, kind, fields)
        elif "eprinttype" in fields:
            fields["archiveprefix"] = fields.pop("eprinttype")
        names = [*filter(fields.__contains__, _FIRST), *(x for x in fields if x not in _FIRST)]
        values = {name: self._value(name, fields[name]) for name in names}
        lost += [name for name in work.source_fields if name in values]
        values |= {x: f"{{{typed}}}" for x, typed in work.source_fields.items() if x not in values}
        lines = [manners.field(name, value) for name, value in values.items()]
        body = ",\n".join(lines) + ("," if manners.has_last_comma else "")
        return f"@{kind.upper() if manners.types_in_capitals else kind}{{{key},\n{body}\n}}\n", lost

    def _value(self, name: str, latex: str) -> str:
        if name == "month" and latex in MONTHS:
            return latex[:3].lower()
        if name in ("file", "ids"):
            return f"{{{latex}}}"
        if name in _VERBATIM:  # TeX reads `^^5c` as a backslash.
            plain = latex.replace("\\_", "_")
            return "{" + re.sub(r"[\\^{}]|@(?=\w+\()", lambda sign: quote(sign[0]), plain) + "}"
        # Some programs take any `@` for the start of an entry.
        return "{" + "".join(map(self._spelt, latex.replace("@", "{@}"))) + "}"

    def _spelt(self, character: str) -> str:
        is_kept = character.isascii() or (
            self.source.can_hold(character) and not self._manners.spells_accents
        )
        return character if is_kept else in_ascii(character) or character

    def merged(
        self, kept: Record, others: Sequence[Record], aliases: Sequence[str]
    ) -> tuple[list[Edit], list[Conflict]]:
        """The kept entry stays as it was typed, and gains fields at its end."""
        known = _fields_of(kept)
        added: dict[str, str] = {}
        conflicts = []
        for other in others:
            self._refuse_comments(other)
            for name, value in _fields_of(other).items():
                own = known.get(name) or known.get(_SYNONYMS.get(name, ""), "")
                if not own or (
                    name == "date" and name not in known and value.startswith(own + "-")
                ):
                    added[name] = known[name] = value
                elif not (says_the_same(own, value) or (name == "year" and own.startswith(value))):
                    spare = next(x for x in spare_names(name) if known.get(x, value) == value)
                    added |= {} if spare in known else {spare: value}
                    known[spare] = value
                    conflicts.append(Conflict(name, own, value, other, spare))
            if other.work.source_type != kept.work.source_type:
                types = kept.work.source_type, other.work.source_type
                conflicts.append(Conflict("entry type", *types, other, ""))
        edits = [*map(self.removed, others), *self._with_fields(kept, added, aliases)]
        return [*edits, *self._relinked(kept, others)], conflicts

    def _refuse_comments(self, record: Record) -> None:
        spans = self.database.spans_of(record)
        ends = [spans.whole.start, *(field.whole.end for field in spans.fields)]
        starts = [*(field.whole.start for field in spans.fields), spans.whole.end]
        names = [field.name for field in spans.fields]
        has_comment = any("%" in self.typed(Span(*gap)) for gap in zip(ends, starts, strict=True))
        if has_comment or len(set(names)) < len(names):
            raise InputError(
                f"the entry at line {record.place.line} has a comment or a repeated field that "
                "would be lost; name its key first, or move that by hand"
            )

    def _with_fields(
        self, kept: Record, added: dict[str, str], aliases: Sequence[str]
    ) -> Iterator[Edit]:
        spans = self.database.spans_of(kept)
        values = {
            x: text[:3].lower() if x == "month" and text in MONTHS else f"{{{text}}}"
            for x, text in added.items()
        }
        ids = "{" + ", ".join(aliases) + "}"
        if own := next((field for field in spans.fields if field.name == "ids"), None):
            yield Edit(own.value, ids)
        elif aliases:
            values["ids"] = ids
        end = _end_of_fields(spans)
        lines = (",\n" + self._manners.field(name, value) for name, value in values.items())
        yield Edit(Span(end, end), "".join(lines))

    def _relinked(self, kept: Record, others: Sequence[Record]) -> Iterator[Edit]:
        """BibTeX knows no aliases, so each `crossref` has to name the kept entry."""
        gone = {other.key.lower() for other in others} - {kept.key.lower()}
        for record in self.records:
            if (
                record in others
                or "crossref" not in self._clean_text[record.start : record.end].lower()
            ):
                continue
            for field in self.database.spans_of(record).fields:
                named = split_keys(self.typed(field.value).strip('{}"').lower())
                if field.name == "crossref" and gone.intersection(named):
                    yield Edit(field.value, f"{{{kept.key}}}")


def _to_be_rewritten(work: Work) -> Work:
    """`work` with the names in its title protected, and without what is copied as typed."""
    copy, typed = work.overridden_by(Work()), work.source_fields
    copy.custom = {name: text for name, text in work.custom.items() if name not in typed}
    copy.names = {x: people for x, people in work.names.items() if work.origins.get(x) not in typed}
    if "title" in work.texts and not work.title_case:
        copy.texts["title"] = with_names_protected(work.texts["title"])
    return copy


def _type_of(work: Work, kind: str, fields: dict[str, str]) -> str:
    """The type of entry. What that says already is taken out of `fields`."""
    if work.title_case:  # It was BibTeX already.
        kind = work.source_type
    elif work.type == "article" and "journal" not in fields:
        kind = "misc"
    elif work.type == "thesis" and "master" in fields.get("type", "").lower():
        kind = "mastersthesis"
    elif work.type == "post-weblog":
        kind = "online"
    if kind == "misc" and "publisher" in fields:  # BibTeX's styles print no publisher for it.
        fields["howpublished"] = fields.pop("publisher")
    if "type" in fields and fields["type"] == KEYWORDS.get(kind):
        del fields["type"]
    return kind if re.fullmatch("[a-z]+", kind) else "misc"


def _as_biblatex(work: Work, kind: str, fields: dict[str, str]) -> tuple[str, dict[str, str]]:
    fields = {_BIBLATEX_FIELDS.get(name, name): value for name, value in fields.items()}
    date = work.dates.get("issued")
    if date and date.year and not date.words and "year" in fields:
        fields = {x: value for x, value in fields.items() if x not in ("year", "month", "day")}
        fields["date"] = iso_date(date)
    if _BIBLATEX_TYPES.get(kind) == "thesis":
        fields.setdefault("type", "phdthesis" if kind == "phdthesis" else "mathesis")
    return _BIBLATEX_TYPES.get(kind, kind), fields


def _fields_of(record: Record) -> dict[str, str]:
    """An entry's fields with those that it inherits, and with the text of each `@string` put in."""
    fields = record.work.source_fields
    return {
        x: str(value) for x, value in fields.items() if value and x not in ("ids", *PARENT_FIELDS)
    }


def _end_of_fields(spans: EntrySpans) -> int:
    if spans.fields:
        return spans.fields[-1].whole.end
    return spans.key.end if spans.key else spans.whole.end - 1
