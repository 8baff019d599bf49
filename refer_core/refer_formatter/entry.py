"""Laying out an entry, and the parts of one that a sentence can mention."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.languages import ENGLISH, Terms, date_terms_for, terms_for
from refer_core.refer_formatter.details import (
    QUOTED_TITLES,
    Details,
    curly_title,
    details_of,
    for_default_layout,
    tidied,
)
from refer_core.refer_formatter.evaluation import ExpressionCompiler
from refer_core.refer_formatter.reference import EntryFields, Reference, entry_fields
from refer_core.refer_formatter.reference_list import join_authors, lead_people
from refer_core.text.dates import split_year_and_era
from refer_core.text.decode import Decoder
from refer_core.text.names import surname_with_particles
from refer_core.text.punctuation import is_page_range, join_tidily
from refer_core.text.runs import Run, Runs, link_to, merge_runs, with_links
from refer_core.works.fields import first, reference_type

#: The fields of each type, in order. `<` and `>` stand for the details after title and volume.
_ORDERS = {
    ReferenceType.JOURNAL_ARTICLE: "QAT<JSVN>PICD",
    ReferenceType.BOOK: "QAT<SV>PICD",
    ReferenceType.ARTICLE_IN_BOOK: "QATB<ESV>PICD",
    ReferenceType.TECH_REPORT: "QAT<RG>PICD",
    ReferenceType.BELL_TM: "QAT<SVN>PICD",
    ReferenceType.OTHER: "QAT<SVN>PICD",
}


class _FieldFormat(NamedTuple):
    """How one field is printed."""

    before: str = ""
    after: str = ""
    comma: str = ","  #: What ends the field before this one.
    space: str = " "
    encloses: bool = False  #: Whether the mark that ends it comes before `after`.


_PLAIN = _FieldFormat()
_ITALIC = _FieldFormat(r"\fI", r"\fR", encloses=True)


@cache
def _field_formats(kind: ReferenceType, terms: Terms) -> dict[str, _FieldFormat]:
    opening, closing = terms.quotes.split("{}")
    # Only English puts a comma inside the quotes.
    quoted = _FieldFormat(opening, closing, encloses=terms is ENGLISH)
    return {
        "T": quoted if kind in QUOTED_TITLES else _ITALIC,
        "J": _ITALIC,
        "B": _FieldFormat(rf"{terms.within} \fI", r"\fR", comma="", encloses=True),
        "E": _FieldFormat(terms.edited_by.removesuffix("{}")),
        "V": _FieldFormat(r"\fB", r"\fR", comma=""),
        "N": _FieldFormat("(", ")", comma="", space=""),
        "G": _FieldFormat("(", ")", comma=""),
        "D": _FieldFormat("(", ")", comma=""),
    }


def default_layout(entry: EntryFields, details: Details, terms: Terms) -> str:
    """The entry as troff text, without its addresses."""
    fields = {
        name: value.strip() for name, value in entry.fields.items() if name != entry.annotation
    }
    if "P" in fields:
        label = terms.pages if is_page_range(fields["P"]) else terms.page
        fields["P"] = rf"{label}\~{fields['P']}"
    formats = _field_formats(entry.type, terms)
    phrases = {"<": details.after_title, ">": details.after_volume}
    parts: list[tuple[_FieldFormat, str]] = []
    for name in _ORDERS[entry.type]:
        if name in phrases:
            parts += [(_PLAIN, phrase) for phrase in phrases[name]]
        elif name == "V" and name in fields and details.after_title and not fields.keys() & "JS":
            parts.append((_PLAIN, terms.volume.format(fields[name])))  # Not `2nd ed. 3`.
        elif name in fields:
            parts.append((formats.get(name, _PLAIN), fields[name]))
    if not parts and "O" not in fields:
        parts = [(_PLAIN, value) for name, value in fields.items() if name not in "UW"]
    notes = [*([fields["O"]] if "O" in fields else []), *details.sentences]
    return " ".join(
        filter(None, [_join_as_sentence(parts), *(_join_as_sentence([(_PLAIN, x)]) for x in notes)])
    )


def _join_as_sentence(parts: list[tuple[_FieldFormat, str]]) -> str:
    texts = []
    for position, (form, value) in enumerate(parts):
        following = parts[position + 1][0] if position + 1 < len(parts) else None
        mark, space = (following.comma, following.space) if following else (".", "")
        ending = (mark, form.after) if form.encloses else (form.after, mark)
        roman = r"\fR" if "\\f" in value else ""  # A font that is left open ends with its field.
        texts += [form.before, value, *ending, roman, space]
    return join_tidily(texts)


class EntryLayout:
    """Lays out entries under one set of settings."""

    def __init__(self, settings: Settings, unknown: Callable[[Reference, str], None]) -> None:
        """`unknown` is told of each escape in a reference that has no meaning outside troff."""
        self._settings = settings
        self._unknown = unknown
        compiler = ExpressionCompiler(settings, join=join_tidily)
        self._custom = {kind: compiler.compile(each) for kind, each in settings.layouts}
        opening, closing, _ = settings.bracket_label
        if any("superscript" in run.styles for run in Decoder().decode(opening + "1")):
            opening, closing = "", "."
        self._brackets = opening.lstrip(), closing.rstrip()

    def label(self, reference: Reference) -> Runs:
        """The label of an entry with its brackets, or nothing in a list with no labels."""
        if not self._settings.label_in_reference:
            return ()
        return tuple(Decoder().decode(self.bracketed(reference)))

    def bracketed(self, reference: Reference) -> str:
        """A label as a list shows it, as troff text: `[1]`, or `1.` if marks are raised."""
        return reference.label.join(self._brackets)

    def troff(self, reference: Reference) -> tuple[str, list[Run]]:
        """An entry as troff text, and the addresses that come after that."""
        settings = self._settings
        entry = tidied(entry_fields(reference, settings), reference, settings)
        if custom := self._custom.get(entry.type):
            return custom(_reference_for_layout(reference, entry)), []
        entry = for_default_layout(entry, reference, settings)
        details = details_of(entry, reference, settings)
        return default_layout(entry, details, terms_for(settings.language)), address_runs(details)

    def text(self, reference: Reference) -> Runs:
        """An entry without its label."""
        troff, addresses = self.troff(reference)
        text = self._decode_with_links(troff, reference)
        if not addresses:
            return text
        return tuple(merge_runs([*text, Run(" " if text else ""), *addresses]))

    def annotation(self, reference: Reference) -> Runs:
        """The annotation, without the names of the requests in it."""
        lines = "".join(reference.fields.get(self._settings.annotate, ()))
        if not lines:
            return ()
        return self._decode_with_links(
            re.sub(r"(?m)^\.[A-Za-z]{1,2}\b ?", "", lines).strip(), reference
        )

    def _decode_with_links(self, troff: str, reference: Reference) -> Runs:
        decoder = Decoder(lambda escape: self._unknown(reference, escape))
        return tuple(with_links(decoder.decode(troff)))


def address_runs(details: Details) -> list[Run]:
    """The URL and the DOI of a work as links, with the date on which the URL was seen."""
    runs = [run for address in details.addresses for run in (Run(" "), link_to(address))][1:]
    if details.accessed:
        seen = Decoder().decode(f"{' ' if runs else ''}({details.accessed})")
        runs[1:1] = seen
    return runs


def _reference_for_layout(reference: Reference, entry: EntryFields) -> Reference:
    """A copy of `reference` for a `layout`: each field is one value, with its names joined."""
    finished = Reference({name: [value] for name, value in entry.fields.items()})
    finished.serial, finished.clashes = reference.serial, reference.clashes
    finished.authors, finished.record = reference.authors, reference.record
    finished.inline = reference.inline
    return finished


def authors(reference: Reference, settings: Settings) -> str:
    """Surnames, cut short as `et-al` says; else the corporate author, the editors or the title.

    They are for the writer's sentence, so `narrative-and` applies.
    """
    people = lead_people(reference)
    if reference.authors is not None:
        names = reference.authors
    elif people:
        names = join_authors([surname_with_particles(name) for name in people], 1, settings)
    else:
        return first(reference.fields, "Q") or title(reference, settings)
    if settings.narrative_and and len(people) > 1:
        return terms_for(settings.language).joiners.two.join(names.rsplit(" & ", 1))
    return names


def year(reference: Reference, settings: Settings) -> str:
    """The year, with any letter that `date-as-label` gave it."""
    year_bc = date_terms_for(settings.language).year_bc
    date, digits, rest = split_year_and_era(first(reference.fields, "D"), year_bc)
    if not digits:
        return date or terms_for(settings.language).no_date
    return digits + re.split("[^a-z]", rest)[0]


def title(reference: Reference, settings: Settings) -> str:
    """The title, in quotes or in italics as the default layout has it."""
    fields = reference.fields
    if "T" in fields and reference_type(fields) in QUOTED_TITLES:
        curly = curly_title(first(fields, "T"), reference_type(fields), settings)
        return terms_for(settings.language).quotes.format(curly)
    text = first(fields, "T") or first(fields, "B") or first(fields, "J")
    return rf"\fI{text}\fR" if text else "Untitled"
