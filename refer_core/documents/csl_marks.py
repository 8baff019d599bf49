"""Marks and entries under a CSL style: the cites for the processor, and plain runs of its text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.csl.context import Cite, CslCitation, NoteIndex, Position, Rules
from refer_core.csl.output import Kind, Marked, Output, joined, rich_text
from refer_core.csl.processor import Processor
from refer_core.csl.runs import Tag, TaggedRun
from refer_core.csl.styles import Locale, Style
from refer_core.csl.variables import ADDRESSES, address_of, locator_in_words
from refer_core.documents.formatter import (
    FormattedWork,
    Found,
    WrittenCluster,
    needs_space_after,
    pieces_of,
    read_locator,
    unresolved,
    with_capital,
)
from refer_core.documents.items import Citation, Group, Slot
from refer_core.documents.results import Label, Note, Part, Unresolved, is_raised
from refer_core.documents.scopes import BRACKETED
from refer_core.languages import is_french
from refer_core.text.punctuation import starts_with_separator
from refer_core.text.runs import Run, merge_runs, text_of, with_links
from refer_core.works.dialect import dialect_of
from refer_core.works.name_parts import Name, is_highlighted
from refer_core.works.work import Work

#: What can stand in a note.
_Inline = Run | Slot | Label | Unresolved
#: The stop of a citation that starts a note. It gives way if the writer's sentence goes on.
_LOOSE_STOP = Run(".")


class CslScope(NamedTuple):
    """What the clusters of one scope have in common."""

    style: Style
    settings: Settings
    label_prefix: str
    works: Mapping[str, FormattedWork]  #: By key.
    locale: Locale

    def has_rule_of_apa(self, switch: bool | None) -> bool:
        """Whether one of APA's rules holds: as its command has said, or else in APA's styles."""
        return self.style.is_apa if switch is None else switch

    @property
    def spells_out_and(self) -> bool:
        """Whether names that stand in the sentence have the word between them, and not `&`."""
        return self.has_rule_of_apa(self.settings.narrative_and)

    @property
    def rules(self) -> Rules:
        """What the processor is to do beyond the style."""
        bodies_comma = self.settings.comma_between_bodies
        return Rules(
            fills_blanks=True,
            short_authors=self.has_rule_of_apa(self.settings.short_authors),
            comma_between_bodies=not self.style.is_apa if bodies_comma is None else bodies_comma,
            max_authors=self.settings.max_authors,
        )


class CslCluster:
    """A cluster of a mark, which the processor writes."""

    def __init__(self, group: Group, found: list[Found], scope: CslScope) -> None:
        self._group = group
        self._found = found
        self._scope = scope
        self._first = found[0].citation
        self._is_bare = self._first.is_bare

    def as_citation(self, note: NoteIndex | None) -> CslCitation:
        """What to give the processor for a cluster that has labels."""
        starts_note = self._group.starts_note and self._first.form != "text"
        is_in_writers_text = self._group.in_note and not starts_note
        return CslCitation(
            list(map(self._make_cite, self._found)),
            note,
            is_narrative=self._first.form == "text",
            is_in_sentence=self._scope.style.makes_notes and (is_in_writers_text or self._is_bare),
            is_bare=self._is_bare,
        )

    def _make_cite(self, found: Found) -> Cite:
        citation, work = found
        # Only at an end of the cluster can the writer's text stand outside the brackets.
        before = citation.prefix if citation.opens or found is not self._found[0] else None
        after = citation.suffix if citation.closes or found is not self._found[-1] else None
        prefix = [*pieces_of(before), " " * needs_space_after(before)] if before else []
        start, others = self._split_suffix(after)
        labels = self._scope.locale.locator_labels if start else {}
        label, locator, rest = read_locator(start, labels)
        return Cite(
            work.key if work else self._key_of_miss(citation),
            locator,
            label,
            _as_output(prefix),
            _as_output([rest, *others]),
            hides_author=citation.form in ("short", "text"),
        )

    def _split_suffix(self, suffix: Slot | None) -> tuple[str, list[str | Slot]]:
        """The plain start of a suffix, with its comma; and its other pieces."""
        if not suffix:
            return "", []
        pieces = pieces_of(suffix)
        start = str(pieces.pop(0)) if isinstance(pieces[0], str) else ""
        if suffix.text[:1].isalnum() or (
            suffix.is_loose and not starts_with_separator(suffix.text)
        ):
            start = ", " + start
        return start, pieces

    def _key_of_miss(self, citation: Citation) -> str:
        """A key that no work has, so that the citation is sorted and printed as a miss."""
        key = unresolved(citation).text
        while key in self._scope.works:
            key += "?"
        return key

    def written(self, processor: Processor, citation: CslCitation) -> WrittenCluster:
        """A cluster that has labels. `citation` is its own among those of the `processor`."""
        (first, work), last = self._found[0], self._found[-1].citation
        runs = self._with_every_locator(processor, citation)
        parts: list[Part] = list(
            self._write_parts(_without_superscript(runs) if self._is_bare else runs)
        )
        if self._scope.style.makes_notes and not self._is_bare:
            parts = self._as_note(parts)
        parts = _without_leading_space(parts)
        is_joined = bool(parts) and is_raised(parts[0])
        space = "" if is_joined else " " if first.form in BRACKETED else None
        author: list[Run] = []
        if first.form == "text" and work:
            cite, spells_out_and = citation.cites[0], self._scope.spells_out_and
            author = plain_runs(processor.author(cite, spells_out_and=spells_out_and))
        if author:
            gap = ", " if citation.is_in_sentence else " "
            parts, space = [*author, *([Run(gap)] if parts and not is_joined else []), *parts], None
        names_end = len(author)
        if first.prefix and not first.opens:
            parts, space, names_end = [first.prefix, *parts], "", 0
        if last.suffix and not last.closes:
            parts.append(last.suffix)
        has_loose_stop = bool(parts) and parts[-1] is _LOOSE_STOP
        return WrittenCluster(parts, space, self._follows_punctuation, names_end, has_loose_stop)

    def mentioned(self, processor: Processor) -> WrittenCluster:
        """A cluster in a form that has no label. The style may have a say in its words."""
        (first, work), style = self._found[0], self._scope.style
        runs: list[TaggedRun] = []
        if work and not style.makes_notes:
            cite = Cite(work.key, position=Position.SUBSEQUENT)
            if first.form == "author":
                runs = processor.author(cite, spells_out_and=self._scope.spells_out_and)
            elif first.form == "year" and style.names_authors:
                runs = processor.year(cite)
        from refer_core.documents.refer_formatter import mention

        parts = mention(first, work, self._scope.settings, text_of(plain_runs(runs)))
        return WrittenCluster(parts, None, self._follows_punctuation)

    @property
    def _follows_punctuation(self) -> bool:
        """Whether the mark is a note's call that goes after the sentence's stop."""
        style, settings = self._scope.style, self._scope.settings
        is_note = style.makes_notes and not (self._group.in_note or self._is_bare)
        return is_note and not (settings.move_punctuation or is_french(self._scope.locale.tag))

    def _with_every_locator(self, processor: Processor, citation: CslCitation) -> list[TaggedRun]:
        """The text of a citation, with each locator added that the style leaves out."""
        runs = processor.citation(citation)
        shown = {_cite_of(run)[:2] for run in runs if run.tag(Kind.LOCATOR)}
        cites = [
            self._with_locator_added(processor, cite, citation)
            if cite.locator and cite[:2] not in shown
            else cite
            for cite in citation.cites
        ]
        is_whole = cites == list(citation.cites)
        return runs if is_whole else processor.citation(citation._replace(cites=cites))

    def _with_locator_added(self, processor: Processor, cite: Cite, citation: CslCitation) -> Cite:
        """`cite` as `1, p. 4`; or if it is a raised number with no brackets, as `1(p. 4)`."""
        position = Position.IBID_WITH_LOCATOR if cite.position is Position.IBID else cite.position
        alone = cite._replace(prefix="", suffix="", position=position)
        runs = processor.citation(CslCitation([alone], citation.note))
        if position is not cite.position and any(run.tag(Kind.LOCATOR) for run in runs):
            return cite  # "Ibid." has said which page it is.
        words = locator_in_words(cite.label, cite.locator, self._scope.locale)
        is_above = runs and all("superscript" in run.styles for run in runs if run.text.strip())
        if is_above and runs[-1].text[-1].isalnum() and not self._is_bare:
            return cite._replace(addition=Marked(Kind.FONT, "superscript", f"({words})"))
        return cite._replace(addition=f", {words}")

    def _as_note(self, parts: Sequence[Part]) -> list[Part]:
        """Put `parts` in a note; or inside the writer's own note, make them words of that."""
        inlines = [part for part in parts if not isinstance(part, Note)]
        if not self._group.in_note:
            return [Note(with_capital(inlines))]
        if self._first.form == "text" and self._group.starts_note and inlines:
            return [*inlines, _LOOSE_STOP] if not inlines[-1].text.endswith(".") else [*inlines]
        if self._first.form == "text" or not inlines:
            return [*inlines]
        if self._group.starts_note:
            stop = [_LOOSE_STOP] if inlines[-1] == Run(".") else []
            return [*with_capital(inlines[: len(inlines) - len(stop)]), *stop]
        return [Run("("), *inlines, Run(")")]

    def _write_parts(self, runs: Sequence[TaggedRun]) -> Iterator[_Inline]:
        """The parts of a mark: a label for each cite, the writer's slots, and the text between."""
        for tag, stretch in groupby(runs, lambda run: run.tag(Kind.CITE) or run.tag(Kind.SLOT)):
            value = tag.value if tag else None
            if isinstance(value, Slot):
                yield from (value._replace(styles=fonts_of(run)) for run in stretch)
            elif isinstance(value, Cite):
                yield from self._write_cite(value.key, plain_runs(stretch))
            else:
                yield from plain_runs(stretch)

    def _write_cite(self, key: str, runs: list[Run]) -> Sequence[_Inline]:
        work = self._scope.works.get(key)
        if not work:
            return [Unresolved(key, styles=("superscript",) * is_raised(runs[0]))]
        if not self._scope.style.names_authors:
            runs = with_label_prefix(runs, self._scope.label_prefix)
        # Links do not nest, and a work's address is of more use than its entry.
        return runs if any(run.url for run in runs) else [work.as_label(runs)]


def _as_output(pieces: Sequence[str | Slot]) -> Output:
    """The writer's text for the processor, which may put a stop inside its quotation marks."""
    return joined(
        rich_text([Run(x)]) if isinstance(x, str) else Marked(Kind.SLOT, x, x.text) for x in pieces
    )


def _cite_of(run: TaggedRun) -> Cite:
    tag = run.tag(Kind.CITE)
    return tag.value if tag and isinstance(tag.value, Cite) else Cite("")


def _without_leading_space(parts: list[Part]) -> list[Part]:
    """`parts` without the space that some styles start with, since a mark owns that."""
    if not (parts and isinstance(first := parts[0], Run)):
        return parts
    return [*merge_runs([first._replace(text=first.text.lstrip())]), *parts[1:]]


def _without_superscript(runs: list[TaggedRun]) -> list[TaggedRun]:
    """The runs of a mark that the style raises, on the line. Any other keeps its `2ⁿᵈ`."""
    if not any("superscript" in run.styles for run in runs if run.tag(Kind.CITATION_NUMBER)):
        return runs
    return [
        run._replace(styles=tuple(style for style in run.styles if style != "superscript"))
        for run in runs
    ]


#: Our front ends have neither of these fonts.
_NEAREST_FONTS = {"oblique": "italic", "underline": "italic"}
_SPACE = TaggedRun(" ")
_KEPT_TAGS = (Kind.LINK, Kind.FORMULA, Kind.NOTE_NUMBER)


def plain_runs(tagged: Iterable[TaggedRun]) -> list[Run]:
    """Runs with their fonts, links, formulas and numbers of notes. Other tags are dropped."""
    runs: list[Run] = []
    for (styles, kept), together in groupby(tagged, _style_and_link):
        run = Run("".join([each.text for each in together]), _nearest_fonts(styles))
        for tag in kept:
            run = _with_tag(run, tag)
        runs.append(run)
    return _with_whole_addresses(runs)


def idle_kinds(highlighted: Sequence[str]) -> tuple[Kind, ...]:
    """The kinds of tag that `entry_runs` has no use for."""
    of_names = () if highlighted else (Kind.NAME, Kind.AUTHOR)
    return *of_names, Kind.YEAR, Kind.TERM, Kind.CITATION_NUMBER, Kind.PROTECTED


def entry_runs(
    tagged: Sequence[TaggedRun], work: Work, highlighted: Sequence[str] = ()
) -> tuple[list[Run], list[Run]]:
    """The label of an entry, which may be empty, and its text. The `highlighted` names are bold."""
    if highlighted:
        tagged = [
            _with_bold(run) if _is_highlighted_name(run, work, highlighted) else run
            for run in tagged
        ]
    blocks = [list(runs) for _, runs in groupby(tagged, lambda run: id(run.tag(Kind.DISPLAY)))]
    display = blocks[0][0].tag(Kind.DISPLAY) if blocks else None
    label = blocks.pop(0) if display and display.value == "left-margin" else []
    text = [run for block in blocks for run in (_SPACE, *block)][1:]
    runs = _with_single_spaces(plain_runs(_with_title_linked(text, work)))
    return _with_single_spaces(plain_runs(label)), list(with_links(runs))


def with_label_prefix(runs: list[Run], prefix: str) -> list[Run]:
    """`runs`, with a list's prefix before the first letter or digit."""
    for position, run in enumerate(runs if prefix else ()):
        if found := re.search(r"\w", run.text):
            text = run.text[: found.start()] + prefix + run.text[found.start() :]
            return [*runs[:position], run._replace(text=text), *runs[position + 1 :]]
    return runs


def fonts_of(run: TaggedRun) -> tuple[str, ...]:
    """The styles of a run, as a `Run` can have them."""
    return _nearest_fonts(run.styles)


def _nearest_fonts(styles: tuple[str, ...]) -> tuple[str, ...]:
    return styles and tuple(dict.fromkeys(_NEAREST_FONTS.get(font, font) for font in styles))


def _style_and_link(run: TaggedRun) -> tuple[tuple[str, ...], tuple[Tag, ...]]:
    """What neighbours have to share if they are to be one plain run."""
    kept: tuple[Tag, ...] = ()
    for tag in run.tags:
        if tag.kind in _KEPT_TAGS:
            kept += (tag,)
    return run.styles, kept


def _with_tag(run: Run, tag: Tag) -> Run:
    """`run` as the link, the formula or the note's number that `tag` says it is."""
    if isinstance(tag.value, NoteIndex):
        return run._replace(note_of=tag.value.anchor)
    if tag.kind is Kind.FORMULA:
        return run._replace(tex=str(tag.value))
    return run._replace(url=str(tag.value))


def _is_highlighted_name(run: TaggedRun, work: Work, highlighted: Sequence[str]) -> bool:
    """Whether `run` is part of the name of an author who is `highlighted`."""
    tag = run.tag(Kind.NAME)
    if not (tag and isinstance(tag.value, Name) and run.tag(Kind.AUTHOR)):
        return False
    chosen = (name for name in work.lead_people if is_highlighted(name, highlighted))
    return any(dialect_of(work).name_of(name, work) == tag.value for name in chosen)


def _with_bold(run: TaggedRun) -> TaggedRun:
    return run if "bold" in run.styles else run._replace(styles=(*run.styles, "bold"))


def _with_title_linked(runs: list[TaggedRun], work: Work) -> list[TaggedRun]:
    """An entry's runs, with a link on the title if none of its addresses shows, as in pandoc."""
    if work.texts.keys().isdisjoint(ADDRESSES):
        return runs
    found = (address_of(name, work.plain(name)) for name in ADDRESSES if name in work.texts)
    address = next(filter(None, found), "")
    if not address or any(run.tag(Kind.LINK) for run in runs):
        return runs
    has_title = any(run.tag(Kind.TITLE) for run in runs)
    return [run.linked(address) if run.tag(Kind.TITLE) or not has_title else run for run in runs]


def _with_whole_addresses(runs: list[Run]) -> list[Run]:
    """Where a style writes `https://doi.org/` before a DOI, that is part of the link."""
    for position, run in enumerate(runs):
        if position and run.url and run.url.endswith(run.text):
            before, start = runs[position - 1], run.url.removesuffix(run.text)
            if start and before.text.endswith(start):
                runs[position - 1] = before._replace(text=before.text.removesuffix(start))
                runs[position] = run._replace(text=run.url)
    return [run for run in runs if run.text]


def _with_single_spaces(runs: list[Run]) -> list[Run]:
    """`runs` with no two spaces together, and with none at either end."""
    spaced: list[Run] = []
    for run in runs:
        text = re.sub("  +", " ", run.text) if "  " in run.text else run.text
        if not spaced or spaced[-1].text.endswith(" "):
            text = text.lstrip(" ")
        if text:
            spaced.append(run if text == run.text else run._replace(text=text))
    if spaced and spaced[-1].text.endswith(" "):
        last = spaced.pop()
        if text := last.text.rstrip(" "):
            spaced.append(last._replace(text=text))
    return spaced
