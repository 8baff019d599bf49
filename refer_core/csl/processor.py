"""The processor: a style, works and citations go in, and tagged runs come out."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping, Sequence

from refer_core.csl.bibliography import CslEntry, write_entries
from refer_core.csl.citations import CitationWriter
from refer_core.csl.cites import Cite, CslCitation, NoteIndex
from refer_core.csl.context import DOCUMENT_VARIABLES, Context, ListedItem
from refer_core.csl.disambiguation import Disambiguator
from refer_core.csl.elements import Element, whole_number
from refer_core.csl.items import MADE_VARIABLES, Abbreviations, CslItem
from refer_core.csl.locales import Locale
from refer_core.csl.output import Kind, Output, joined, plain_text
from refer_core.csl.positions import with_positions
from refer_core.csl.runs import TaggedRun, tagged_runs
from refer_core.csl.sections import Section
from refer_core.csl.short_names import with_short_names
from refer_core.csl.sorting import Sorter
from refer_core.csl.styles import Style
from refer_core.works.work import DATES, ROLES, TEXTS, Work


class Processor:
    """Formats the works of one list, and the citations that lead to it."""

    def __init__(
        self,
        style: Style,
        locale: Locale,
        works: Mapping[str, Work],
        citations: Iterable[CslCitation],
        *,
        abbreviations: Abbreviations | None = None,
        order: Sequence[Element] = (),
        fills_blanks: bool = False,
    ) -> None:
        """`works` are by key, in order of first mention, and `citations` are in reading order.

        An `order` is `<key>` elements, by which the list is sorted in place of the style's. If
        it `fills_blanks`, a work's title stands where the style prints nothing of it.
        """
        self._style = style
        self._fills_blanks = fills_blanks
        #: The keys of the works that have been given such a stand-in so far.
        self.blanks: set[str] = set()
        self._locale = locale
        sections = [style.citation, *filter(None, [style.bibliography])]
        elements = [x for section in sections for x in style.reached_from(section)]
        places_suffix = any(
            x.get("variable") == "year-suffix" for x in elements if x.name == "text"
        )
        citation, *lists = (
            Section(style, element, locale, places_year_suffix=places_suffix)
            for element in sections
        )
        self._bibliography = lists[0] if lists else None
        #: The names of the variables that the style asks for.
        self.variables = asked = {x for each in elements for x in each.get("variable").split()}
        own_variables = asked.difference(TEXTS, ROLES, DATES, DOCUMENT_VARIABLES, MADE_VARIABLES)
        self._references = [
            ListedItem(CslItem(work, key, locale.tag, abbreviations, own_variables), number)
            for number, (key, work) in enumerate(works.items(), 1)
        ]
        if self._bibliography:
            listing = self._bibliography
            self._sort(Sorter(order, listing.layout.compiler) if order else listing.sorter, style)
        self._writer = CitationWriter(
            citation,
            {x.item.key: x for x in self._references},
            self.blanks if fills_blanks else None,
        )
        distance = whole_number(citation.options.get("near-note-distance", ""), 5)
        #: The citations, with their cites in order and told their positions.
        self.citations = list(with_positions(map(self._writer.in_order, citations), distance))
        if style.is_apa and style.names_authors:
            self.citations = with_short_names(self.citations, works)
        if any(x.startswith("disambiguate") for y in (*sections, *elements) for x in y.attributes):
            Disambiguator(citation, self._first_notes()).disambiguate(self._references)

    @property
    def keys(self) -> list[str]:
        """The keys of the works, in the order of the list."""
        return [reference.item.key for reference in self._references]

    @property
    def list_options(self) -> Mapping[str, str]:
        """The attributes of `<bibliography>`, such as `hanging-indent`."""
        return self._bibliography.options if self._bibliography else {}

    def citation(self, citation: CslCitation) -> list[TaggedRun]:
        """The text of one of `citations`."""
        return tagged_runs(self._writer.write(citation), self._locale)

    def author(self, cite: Cite, *, spells_out_and: bool = False) -> list[TaggedRun]:
        """The authors of a work as its cite names them, or nothing if it names none."""
        names = self._writer.author_of(cite, spells_out_and=spells_out_and)
        return tagged_runs(names, self._locale)

    def year(self, cite: Cite) -> list[TaggedRun]:
        """The date of a work as its cite gives it, or nothing if it gives none."""
        runs = self.citation(CslCitation([cite._replace(hides_author=True)]))
        has_year = any(run.tag(Kind.YEAR) or run.tag(Kind.YEAR_SUFFIX) for run in runs)
        return [run for run in runs if run.tag(Kind.CITE)] if has_year else []

    def entries(
        self, left_out: Container[str] = (), untagged: Container[Kind] = ()
    ) -> list[CslEntry]:
        """The list, apart from the keys that are `left_out`; or nothing if the style has none."""
        if not self._bibliography:
            return []
        wanted = [each for each in self._references if each.item.key not in left_out]
        return list(write_entries(self._bibliography, wanted, untagged, self._filled))

    def _filled(self, fields: list[Output], context: Context) -> list[Output]:
        """The fields of an entry, with a stand-in if they show no more than its number."""
        if not self._fills_blanks or context.variables_found > 2:
            return fields
        number, words = str(context.reference.number), re.findall(r"\w+", plain_text(fields))
        if words not in ([], [number]) or self._leaves_out(context):
            return fields
        self.blanks.add(context.item.key)
        label = fields if words else [] if self._style.names_authors else [f"{number}."]
        return [*label, joined([" " * bool(label), context.item.stand_in()])]

    def _leaves_out(self, context: Context) -> bool:
        """Whether the style means a type to have no entry, as APA does a personal communication."""
        style = self._style
        if context.variables_called or not (style.names_authors and style.bibliography):
            return False
        elements = style.reached_from(style.bibliography)
        return any(context.item.type in element.get("type").split() for element in elements)

    def _sort(self, sorter: Sorter, style: Style) -> None:
        """Put the references in order, and number them so, unless the order is by their numbers."""
        self._references = [self._references[n] for n in sorter.order(self._references)]
        macros = [style.macros[x.get("macro")] for x in sorter.keys[:1] if "macro" in x.attributes]
        first_key = [*sorter.keys[:1], *(x for macro in macros for x in style.reached_from(macro))]
        if not any(x.get("variable") == "citation-number" for x in first_key):
            for number, reference in enumerate(self._references, 1):
                reference.number = number

    def _first_notes(self) -> dict[str, NoteIndex]:
        notes: dict[str, NoteIndex] = {}
        for citation in self.citations:
            for cite in citation.cites:
                if citation.note:
                    notes.setdefault(cite.key, citation.note)
        return notes
