"""New and merged entries in BibTeX and BibLaTeX."""

import re
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from refer_core.diagnostics import InputError
from refer_core.library.database import Record
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.formats.bibtex.tables import BIBLATEX_FIELDS, KEYWORDS, LANGUAGES
from refer_core.library.formats.bibtex.writer import bibtex_fields, iso_date
from refer_core.library.formats.latex.tables import write_latex
from refer_core.sources.source_file import Edit, Span
from refer_core.text.dates import MONTHS
from refer_core.text.runs import Run
from refer_core.tools.editing.bibtex_conventions import conventions_of, in_ascii
from refer_core.tools.editing.bibtex_merging import BibtexMerge
from refer_core.tools.editing.editor import REGISTRY, Conflict, Editor
from refer_core.works.capitals import with_names_protected
from refer_core.works.work import Work

_BIBLATEX_TYPES = {"phdthesis": "thesis", "mastersthesis": "thesis", "techreport": "report"}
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
        self._file = database.file
        conventions = conventions_of(self.source.text, list(map(database.spans_of, self.sample)))
        is_named_so = self.source.start.file.endswith(".biblatex") and not self.sample
        self._conventions = conventions._replace(is_biblatex=True) if is_named_so else conventions

    def entry(self, work: Work, key: str) -> tuple[str, list[str]]:
        """The text of a new entry, and the facts that it cannot hold."""
        conventions = self._conventions
        kind, fields, lost = bibtex_fields(_to_be_rewritten(work))
        kind = _type_of(work, kind, fields)
        if "langid" in fields:
            fields["langid"] = _BABEL_NAMES.get(
                fields["langid"].partition("-")[0], fields["langid"]
            )
        if conventions.is_biblatex:
            kind, fields = _as_biblatex(work, kind, fields)
        elif "eprinttype" in fields:
            fields["archiveprefix"] = fields.pop("eprinttype")
        names = [*filter(fields.__contains__, _FIRST), *(x for x in fields if x not in _FIRST)]
        values = {name: self._format_value(name, fields[name]) for name in names}
        lost += [name for name in work.source_fields if name in values]
        values |= {x: f"{{{typed}}}" for x, typed in work.source_fields.items() if x not in values}
        lines = [conventions.field(name, value) for name, value in values.items()]
        body = ",\n".join(lines) + ("," if conventions.has_last_comma else "")
        return (
            f"@{kind.upper() if conventions.types_in_capitals else kind}{{{key},\n{body}\n}}\n",
            lost,
        )

    def _format_value(self, name: str, latex: str) -> str:
        if name == "month" and latex in MONTHS:
            return latex[:3].lower()
        if name in ("file", "ids"):
            return f"{{{latex}}}"
        if name in _VERBATIM:  # TeX reads `^^5c` as a backslash.
            plain = latex.replace("\\_", "_")
            return "{" + re.sub(r"[\\^{}]|@(?=\w+\()", lambda sign: quote(sign[0]), plain) + "}"
        # Some programs take any `@` for the start of an entry.
        return "{" + "".join(map(self._spell_character, latex.replace("@", "{@}"))) + "}"

    def _spell_character(self, character: str) -> str:
        is_kept = character.isascii() or (
            self.source.can_hold(character) and not self._conventions.spells_accents
        )
        return character if is_kept else in_ascii(character) or character

    def with_facts(self, record: Record, facts: Mapping[str, str]) -> list[Edit]:
        """The edits that add a field for each fact at the end, or fill an empty one."""
        spans, edits, added = self.database.spans_of(record), [], ""
        for variable, text in facts.items():
            name, latex = (
                ("doi", text) if variable == "DOI" else ("shortjournal", write_latex([Run(text)]))
            )
            value = self._format_value(name, latex)
            own = [field.value for field in spans.fields if field.name == name]
            if own and self.typed(own[0]).strip('{}" '):
                raise InputError(
                    f"the field {name} at line {record.place.line} holds something else"
                )
            edits += [Edit(span, value) for span in own[:1]]
            added += "" if own else ",\n" + self._conventions.field(name, value)
        end = spans.fields[-1].whole.end
        return [*edits, Edit(Span(end, end), added)]

    def merged(
        self, kept: Record, others: Sequence[Record], key: str, aliases: Sequence[str]
    ) -> tuple[list[Edit], list[Conflict]]:
        """The edits that add the fields of `others` at the end of `kept`, and the conflicts."""
        merge = BibtexMerge(self, self._file, self._conventions, kept, key)
        for other in others:
            merge.take(other)
        return merge.edits(aliases), merge.conflicts


def _to_be_rewritten(work: Work) -> Work:
    """`work` with the names in its title protected, and without what is copied as typed."""
    copy, typed = work.overridden_by(Work()), work.source_fields
    copy.custom = {name: text for name, text in work.custom.items() if name not in typed}
    copy.names = {x: people for x, people in work.names.items() if work.origins.get(x) not in typed}
    if "title" in work.texts and work.source_format == REGISTRY:
        # A publisher's Title Case is not the work's own, so a style may lower it.
        copy.texts["title"], copy.title_case = with_names_protected(work.texts["title"]), True
    return copy


def _type_of(work: Work, kind: str, fields: dict[str, str]) -> str:
    """The type of entry. What that says already is taken out of `fields`."""
    if work.title_case and work.source_type:  # It was BibTeX already.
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
    fields = {BIBLATEX_FIELDS.get(name, name): value for name, value in fields.items()}
    date = work.dates.get("issued")
    if date and date.year and not date.words and "year" in fields:
        fields = {x: value for x, value in fields.items() if x not in ("year", "month", "day")}
        fields["date"] = iso_date(date)
    if _BIBLATEX_TYPES.get(kind) == "thesis":
        fields.setdefault("type", "phdthesis" if kind == "phdthesis" else "mathesis")
    return _BIBLATEX_TYPES.get(kind, kind), fields
