"""The processor: a style, works and citations go in, and tagged runs come out."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from refer_core.commands.settings import DATES, ROLES, TEXTS
from refer_core.csl.citations import CitationWriter
from refer_core.csl.context import (
    DOCUMENT_VARIABLES,
    MADE_VARIABLES,
    Cite,
    Context,
    CslCitation,
    CslItem,
    Environment,
    ListedItem,
    NoteIndex,
    Renderer,
    Rules,
    with_positions,
)
from refer_core.csl.disambiguation import Disambiguator
from refer_core.csl.output import Kind, Marked, Output, joined, plain_text
from refer_core.csl.rendering import Compiler, Section, Sorter
from refer_core.csl.runs import TaggedRun, tagged_runs
from refer_core.csl.styles import Element, Locale, Style, parse_xml, whole_number
from refer_core.library.journals import Abbreviations
from refer_core.works.name_parts import with_apostrophes
from refer_core.works.work import Work

#: `Lee`, `Lee and Moss` or `Lee et al.`, for a style whose cites have no names.
_SURNAMES = b"""<names variable="author">
  <name form="short" and="text" et-al-min="3" et-al-use-first="1"/>
  <substitute>
    <names variable="editor"/><names variable="translator"/><names variable="director"/>
    <text variable="title" form="short" font-style="italic"/>
    <text variable="container-title" font-style="italic"/><text variable="citation-key"/>
  </substitute>
</names>"""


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
        rules: Rules = Rules(),  # noqa: B008 - immutable
    ) -> None:
        """`works` are by key, in order of first mention, and `citations` are in reading order.

        An `order` is `<key>` elements, by which the list is sorted in place of the style's.
        """
        self._style = style
        self._fills_blanks = rules.fills_blanks
        #: The keys of the works that have been shown by their titles so far, as `rules` may ask.
        self.blanks: set[str] = set()
        self._locale = locale
        sections = [style.citation, *filter(None, [style.bibliography])]
        places_suffix = any(
            x.get("variable") == "year-suffix" for x in style.elements if x.name == "text"
        )
        citation, *lists = (
            Section(style, element, locale, rules, places_year_suffix=places_suffix)
            for element in sections
        )
        self._bibliography = lists[0] if lists else None
        own_variables = style.variables.difference(
            TEXTS, ROLES, DATES, DOCUMENT_VARIABLES, MADE_VARIABLES
        )
        self._references = [
            ListedItem(CslItem(work, key, locale.tag, abbreviations, own_variables), number)
            for number, (key, work) in enumerate(works.items(), 1)
        ]
        if self._bibliography:
            listing = self._bibliography
            self._sort_references(
                Sorter(order, listing.layout.compiler) if order else listing.sorter, style
            )
        self._by_key = {x.item.key: x for x in self._references}
        self._writer = CitationWriter(
            citation,
            self._by_key,
            self.blanks if rules.fills_blanks else None,
        )
        distance = whole_number(citation.options.get("near-note-distance", ""), 5)
        #: The citations, with their cites in order and told their positions.
        self.citations = list(with_positions(map(self._writer.in_order, citations), distance))
        if rules.short_authors and style.names_authors:
            self.citations = with_short_names(self.citations, works)
        if style.disambiguates:
            Disambiguator(citation, self._first_note_by_key()).disambiguate(self._references)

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
        """The authors of a work as its cite names them, or if it names none, their surnames."""
        names = [self._writer.author_of(cite, spells_out_and=spells_out_and)]
        if not plain_text(names).strip():
            self._render_surnames(Context(self._by_key[cite.key], cite), names)
        return tagged_runs(joined(names), self._locale)

    @cached_property
    def _render_surnames(self) -> Renderer:
        environment = Environment(self._locale, {}, places_year_suffix=True)
        return Compiler({}, environment).compile(parse_xml(_SURNAMES, ""))

    def year(self, cite: Cite) -> list[TaggedRun]:
        """The date of a work as its cite gives it, or nothing if it gives none."""
        runs = self.citation(CslCitation([cite._replace(hides_author=True)]))
        has_year = any(run.tag(Kind.YEAR) or run.tag(Kind.YEAR_SUFFIX) for run in runs)
        return [run for run in runs if run.tag(Kind.CITE)] if has_year else []

    def entries(
        self, left_out: Container[str] = (), untagged: Container[Kind] = ()
    ) -> "list[CslEntry]":
        """The list, apart from the keys that are `left_out`; or nothing if the style has none."""
        if not self._bibliography:
            return []
        wanted = [each for each in self._references if each.item.key not in left_out]
        return list(write_entries(self._bibliography, wanted, untagged, self._fill_blank_entry))

    def _fill_blank_entry(self, fields: list[Output], context: Context) -> list[Output]:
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

    def _sort_references(self, sorter: Sorter, style: Style) -> None:
        """Put the references in order, and number them so, unless the order is by their numbers."""
        self._references = [self._references[n] for n in sorter.order(self._references)]
        macros = [style.macros[x.get("macro")] for x in sorter.keys[:1] if "macro" in x.attributes]
        first_key = [*sorter.keys[:1], *(x for macro in macros for x in style.reached_from(macro))]
        if not any(x.get("variable") == "citation-number" for x in first_key):
            for number, reference in enumerate(self._references, 1):
                reference.number = number

    def _first_note_by_key(self) -> dict[str, NoteIndex]:
        notes: dict[str, NoteIndex] = {}
        for citation in self.citations:
            for cite in citation.cites:
                if citation.note:
                    notes.setdefault(cite.key, citation.note)
        return notes


#: Gives the fields of an entry from those that its layout has rendered.
Filler = Callable[[list[Output], Context], list[Output]]


class CslEntry(NamedTuple):
    """One work in a list."""

    key: str
    runs: list[TaggedRun]  #: As it reads after the entry before it, which may have its authors.
    runs_alone: list[TaggedRun]  #: With no dash in place of those.


def write_entries(
    section: Section, references: Sequence[ListedItem], untagged: Container[Kind], fill: Filler
) -> Iterator[CslEntry]:
    """The entry of each reference, in order."""
    has_dashes = "subsequent-author-substitute" in section.options
    previous: Sequence[str] = ()
    for reference in references:
        context = Context(reference)
        runs = alone = _render_entry(section, context, untagged, fill)
        names = context.author_names or ()
        if has_dashes and names and names[:1] == previous[:1]:
            context = Context(reference)
            context.previous_names = previous
            runs = _render_entry(section, context, untagged, fill)
        previous = names
        yield CslEntry(reference.item.key, runs, alone)


def _render_entry(
    section: Section, context: Context, untagged: Container[Kind], fill: Filler
) -> list[TaggedRun]:
    layout = section.layout_for(context.item)
    fields, formatting = fill(layout.render(context), context), layout.formatting
    if not fields:
        return []
    fields[0] = joined([formatting.prefix, fields[0]])
    fields[-1] = _with_suffix(fields[-1], formatting.suffix)
    output: Output
    if "second-field-align" in section.options and len(fields) > 1:
        output = [
            Marked(Kind.DISPLAY, "left-margin", formatting.in_fonts(fields[0])),
            Marked(Kind.DISPLAY, "right-inline", formatting.in_fonts(fields[1:])),
        ]
    else:
        output = formatting.in_fonts(fields)
    return tagged_runs(output, layout.locale, untagged)


def _with_suffix(field: Output, suffix: str) -> Output:
    """`field` with the layout's suffix, which goes inside a block so as to start no new line."""
    if isinstance(field, Marked) and field.kind is Kind.DISPLAY:
        return Marked(field.kind, field.value, joined([field.content, suffix]))
    return joined([field, suffix])


# The abbreviations of organisations, as APA's manual has them. CSL has no way to say this. The
# first citation is `(World Health Organization [WHO], 2020)`, or in the sentence, `World Health
# Organization (WHO, 2020)`. Later ones are `(WHO, 2020)`. The list has the full name.


def with_short_names(
    citations: Iterable[CslCitation], works: Mapping[str, Work]
) -> list[CslCitation]:
    """`citations`, which are in reading order, with each cite told how to name its bodies."""
    pairs = dict.fromkeys(pair for work in works.values() for pair in _abbreviations_of(work))
    uses = Counter(short for _, short in pairs)
    # Two bodies that have one abbreviation are always spelt out.
    short_names = {full: short for full, short in pairs if uses[short] == 1}
    if not short_names:
        return list(citations)
    namer = _Namer(short_names, works)
    return list(map(namer.named, citations))


def _abbreviations_of(work: Work) -> Iterator[tuple[str, str]]:
    people = work.lead_people
    if len(work.short_names) == len(people):
        for name, short in zip(people, work.short_names, strict=True):
            if name.corporate and short != name.family:
                yield with_apostrophes(name.family), short


class _Namer:
    """Remembers which abbreviations the reader has met."""

    def __init__(self, short_names: Mapping[str, str], works: Mapping[str, Work]) -> None:
        self._short_names = short_names
        self._works = works
        self._introduced: set[str] = set()

    def named(self, citation: CslCitation) -> CslCitation:
        """The next citation. Its cites name a body alike, so that they can still be collapsed."""
        known, cites = set(self._introduced), []
        for number, cite in enumerate(citation.cites):
            is_subject = citation.is_narrative and not number
            is_shown = is_subject or not cite.hides_author
            cites.append(
                self._with_body_names(cite, known, is_subject=is_subject) if is_shown else cite
            )
        return citation._replace(cites=cites)

    def _with_body_names(self, cite: Cite, known: set[str], *, is_subject: bool) -> Cite:
        people = self._works[cite.key].lead_people if cite.key in self._works else []
        shown = people if len(people) <= 2 else people[:1]  # The rest are behind "et al.".
        bodies = [with_apostrophes(name.family) for name in shown if name.corporate]
        short = {body: self._short_names[body] for body in bodies if body in self._short_names}
        self._introduced.update(short)
        if is_subject and len(people) == 1 and short.keys() - known:
            return cite._replace(prefix=joined([cite.prefix, *short.values(), ", "]))
        names = {x: name if x in known else f"{x} [{name}]" for x, name in short.items()}
        return cite._replace(body_names=tuple(names.items()))
