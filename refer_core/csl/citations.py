"""Putting the cites of a citation together: their order, grouping, collapsing and delimiters."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from refer_core.csl.context import Cite, Context, CslCitation, ListedItem, Position
from refer_core.csl.formatting import in_case
from refer_core.csl.output import (
    Kind,
    Marked,
    Output,
    joined,
    plain_text,
    spans_of,
    texts_of,
    with_texts,
)
from refer_core.csl.rendering import Layout, Section
from refer_core.text.punctuation import is_signal

_DASH = "–"
_SHORTEST_RANGE = 3
_BRACKETS = {"(": ")", "[": "]", "（": "）", "［": "］"}


class _RenderedCite(NamedTuple):
    """A cite and its output, without its prefix and suffix."""

    cite: Cite
    reference: ListedItem | None  #: None if no work has its key.
    output: Output
    layout: Layout
    author: str = ""

    @property
    def is_bare(self) -> bool:
        """Whether it is a work and nothing more, so that a range can pass over it."""
        has_more = _has_affixes(self.cite) or self.cite.addition or _has_kind(self, Kind.LOCATOR)
        return bool(self.reference) and not has_more


#: A cite, and the delimiter that goes before it.
_Joined = list[tuple[str, _RenderedCite]]


class CitationWriter:
    """Writes the citations of a document."""

    def __init__(
        self, section: Section, references: Mapping[str, ListedItem], blanks: set[str] | None
    ) -> None:
        """With `blanks`, a cite that has no text gets its work's title, and its key is added."""
        self._blanks = blanks
        self._section = section
        self._references = references
        options = section.options
        self._collapse = options.get("collapse", "")
        self._delimiter = section.layout.delimiter
        self._range_dash = section.layout.locale.term("citation-range-delimiter") or _DASH
        self._groups = self._collapse.startswith("year") or "cite-group-delimiter" in options
        in_text = options.get("class") != "note"
        self._group_delimiter = options.get(
            "cite-group-delimiter", ", " if in_text else self._delimiter
        )
        self._suffix_delimiter = options.get(
            "year-suffix-delimiter", options.get("cite-group-delimiter", self._delimiter)
        )
        self._after_collapse = options.get("after-collapse-delimiter", self._delimiter)

    def in_order(self, citation: CslCitation) -> CslCitation:
        """`citation` with its cites sorted. One that has the writer's words keeps its place.

        A signal such as "see" is no work's own, so it stays in front of the cites that it leads.
        """
        if len(citation.cites) < 2 or not self._section.sorter.keys:
            return citation
        cites = list(citation.cites[: citation.is_narrative])
        for first, *others in _split_at_prefixes(citation.cites[len(cites) :]):
            if others and is_signal(plain_text(first.prefix)):
                leader, *led = self._sort_between_affixed_cites(
                    [first._replace(prefix=""), *others]
                )
                cites += [leader._replace(prefix=first.prefix), *led]
            else:
                cites += self._sort_between_affixed_cites([first, *others])
        return citation._replace(cites=cites)

    def _sort_between_affixed_cites(self, cites: list[Cite]) -> Iterator[Cite]:
        for is_fixed, together in groupby(cites, _has_affixes):
            stretch = list(together)
            yield from stretch if is_fixed else self._sort_cites(stretch)

    def _sort_cites(self, cites: list[Cite]) -> list[Cite]:
        known = [cite for cite in cites if cite.key in self._references]
        order = self._section.sorter.order([self._references[x.key] for x in known], known)
        return [*(known[n] for n in order), *(x for x in cites if x.key not in self._references)]

    def write(self, citation: CslCitation) -> Output:
        """A citation whose cites are in order, and have their positions."""
        cites = list(map(self._render_cite, citation.cites))
        if citation.is_narrative and not (self._collapse.startswith("year") or citation.note):
            cites = self._with_subject_named_once(cites)
        if self._collapse == "citation-number":
            delimited = self._with_number_ranges(cites)
        elif self._groups:
            delimited = self._group_by_author(cites)
        else:
            delimited = [(self._delimiter, cite) for cite in cites]
        delimited = _with_additions_apart(delimited)
        parts: list[Output] = []
        starts_note = self._section.options.get("class") == "note" and not citation.is_in_sentence
        first = last = cites[0].layout if cites else self._section.layout
        for delimiter, (cite, _, output, layout, _) in delimited:
            if not (output or cite.prefix or cite.suffix):
                continue
            prefix = plain_text(cite.prefix)
            starts_sentence = _ends_sentence(prefix) if prefix else starts_note and not parts
            text = _with_capital_term(output) if starts_sentence else output
            if parts:
                own = last.delimiter if delimiter == self._delimiter else delimiter
                parts.append(_fit_delimiter(own, plain_text(parts[-1]), prefix))
            if text and (layout is not last or layout is not self._section.layout):
                text = Marked(Kind.LOCALE, layout.locale, text)
            last = layout
            text = _without_brackets(text) if citation.is_bare else text
            if text:
                parts += [cite.prefix, Marked(Kind.CITE, cite, text), cite.suffix]
            else:  # As in MLA, which has nothing left of a cite when its author is hidden.
                parts += [cite.prefix, _without_comma(cite.suffix)]
        formatting, body = first.formatting, joined(parts)
        if citation.is_bare:
            return formatting.in_fonts(body)
        suffix = last.formatting.suffix.removesuffix("." if citation.is_in_sentence else "")
        return body and formatting.in_fonts(joined([formatting.prefix, body, suffix]))

    def author_of(self, cite: Cite, *, spells_out_and: bool) -> Output:
        """The names with which a cite starts, or what the style puts in their place."""
        position = min(cite.position, Position.SUBSEQUENT)  # An "ibid." would have no names.
        context = Context(self._references[cite.key], cite._replace(position=position))
        context.spells_out_and = spells_out_and
        self._section.render(context)
        return context.author

    def _with_subject_named_once(self, cites: list[_RenderedCite]) -> list[_RenderedCite]:
        """The cites of `Arden (Harbours; Piers)`, where the next ones have the subject's names."""
        subject, *others = cites
        same = takewhile(lambda x: x.author == subject.author != "" and not x.cite.prefix, others)
        hidden = [self._render_cite(each.cite._replace(hides_author=True)) for each in same]
        return [subject, *hidden, *others[len(hidden) :]]

    def _render_cite(self, cite: Cite) -> _RenderedCite:
        reference = self._references.get(cite.key)
        if reference is None:
            return _RenderedCite(
                cite, None, Marked(Kind.PROTECTED, None, cite.key), self._section.layout
            )
        context = Context(reference, cite)
        context.hides_author = cite.hides_author
        layout = self._section.layout_for(reference.item)
        output = joined(layout.render(context))
        if (
            self._blanks is not None
            and not context.author
            and self._is_blank(output, context, layout)
        ):
            self._blanks.add(cite.key)
            output = joined([reference.item.stand_in(), ", " * bool(output), output])
        output = _with_addition(output, cite.addition) if cite.addition else output
        return _RenderedCite(cite, reference, output, layout, plain_text(context.author))

    def _is_blank(self, output: Output, context: Context, layout: Layout) -> bool:
        """Whether a cite shows nothing, or only its locator."""
        if output and context.cite and context.cite.locator:
            return not layout.render(Context(context.reference, Cite(context.cite.key)))
        return not output

    def _with_number_ranges(self, cites: Sequence[_RenderedCite]) -> _Joined:
        """`1, 2, 3, 5` as `1–3, 5`."""
        numbers = [
            x.reference.number
            if x.reference and x.is_bare and _has_kind(x, Kind.CITATION_NUMBER)
            else 0
            for x in cites
        ]
        delimited: _Joined = []
        delimiter = self._delimiter
        for stretch in _find_ranges(cites, numbers):
            delimited += zip((delimiter, self._range_dash), stretch, strict=False)
            delimiter = self._after_collapse if len(stretch) > 1 else self._delimiter
        return delimited

    def _group_by_author(self, cites: Sequence[_RenderedCite]) -> _Joined:
        """`Moss 2011; Reed 2012; Moss 2013` as `Moss 2011, 2013; Reed 2012`."""
        groups: list[list[_RenderedCite]] = []
        #: By author: the group that a cite may join.
        open_groups: dict[str, list[_RenderedCite]] = {}
        for each in cites:
            is_alone = each.cite.prefix or not (each.author or _has_kind(each, Kind.YEAR))
            if is_alone:
                open_groups = {}
            if each.author not in open_groups:
                groups.append(open_groups.setdefault(each.author, []))
            open_groups[each.author].append(each)
            if each.cite.suffix or not each.reference:
                open_groups = {}
        delimited: _Joined = []
        delimiter = self._delimiter
        for group in groups:
            delimited += self._collapse_group(group, delimiter)
            # Under "year", Zotero and pandoc take even one cite for a collapsed group.
            is_collapsed = self._collapse == "year" or (self._collapse and len(group) > 1)
            delimiter = self._after_collapse if is_collapsed else self._delimiter
        return delimited

    def _collapse_group(self, group: list[_RenderedCite], delimiter: str) -> _Joined:
        """The cites of one author. `delimiter` goes before the first."""
        if len(group) == 1 or not self._collapse:
            return [(self._group_delimiter if n else delimiter, x) for n, x in enumerate(group)]
        later = [self._render_cite(each.cite._replace(hides_author=True)) for each in group]
        #: Stretches of cites that differ only in the suffix of their year.
        years: list[list[_RenderedCite]] = [[group[0]]]
        for previous, each in pairwise(later):
            if self._collapse != "year" and _year_of(each) == _year_of(previous) != "":
                suffix = next(spans_of(each.output, Kind.YEAR_SUFFIX))
                years[-1].append(each._replace(output=suffix))
            else:
                years.append([each])
        delimited: _Joined = []
        has_locator = any(each.cite.locator for each in group)  # `2001, 2004, 5` is three years.
        is_ranged = self._collapse == "year-suffix-ranged"
        for year in years:
            suffixes = [x.reference.year_suffix if x.reference and is_ranged else 0 for x in year]
            for stretch in _find_ranges(year, suffixes):
                delimited += zip((delimiter, _DASH), stretch, strict=False)
                delimiter = self._suffix_delimiter
            delimiter = self._after_collapse if has_locator else self._group_delimiter
        return delimited


def _split_at_prefixes(cites: Sequence[Cite]) -> list[list[Cite]]:
    stretches: list[list[Cite]] = []
    for cite in cites:
        if cite.prefix or not stretches:
            stretches.append([])
        stretches[-1].append(cite)
    return stretches


def _has_affixes(cite: Cite) -> bool:
    return bool(cite.prefix or cite.suffix)


def _has_kind(cite: _RenderedCite, kind: Kind) -> bool:
    return any(spans_of(cite.output, kind))


def _year_of(cite: _RenderedCite) -> str:
    """The text of a cite without its year's suffix, or "" if it cannot be cut down to that."""
    suffix = next(spans_of(cite.output, Kind.YEAR_SUFFIX), None)
    if not (suffix and cite.is_bare):
        return ""
    return "".join(plain_text(cite.output).rpartition(plain_text(suffix))[::2])


def _find_ranges(
    cites: Sequence[_RenderedCite], numbers: Sequence[int]
) -> list[list[_RenderedCite]]:
    """Each cite alone, or the two ends of cites whose numbers run on. 0 is in no range."""
    found: list[list[_RenderedCite]] = []
    for _, pairs in groupby(enumerate(numbers), lambda x: x[1] - x[0] if x[1] else object()):
        stretch = [cites[position] for position, _ in pairs]
        is_range = len(stretch) >= _SHORTEST_RANGE
        found += [[stretch[0], stretch[-1]]] if is_range else [[each] for each in stretch]
    return found


def _ends_sentence(prefix: str) -> bool:
    """Whether a prefix ends a sentence. One word with a stop, such as "cf.", does not."""
    return prefix.rstrip(" ”’").endswith((".", "!", "?")) and len(prefix.split()) > 1


def _with_capital_term(output: Output) -> Output:
    """`Ibid.` for `ibid.`, if the output starts with a term."""
    first = output
    while not isinstance(first, str):
        if isinstance(first, Marked) and first.kind is Kind.TERM:
            return in_case(output, "capitalize-first", "")
        first = first.content if isinstance(first, Marked) else first[0]
    return output


def _fit_delimiter(delimiter: str, suffix: str, prefix: str) -> str:
    """The delimiter between two cites. It gives way to a mark that the writer has typed."""
    if prefix.startswith((",", ";", ".", ":")):
        return ""
    if suffix.endswith((",", ";", ".", ":")):
        return delimiter.lstrip(",;")
    return delimiter


def _with_addition(cite: Output, addition: Output) -> Output:
    """`cite` with `addition` at its end, or inside the brackets of one such as `[1]`."""
    texts = [text for text, _ in texts_of(cite)]
    if not cite or _BRACKETS.get(texts[0][:1]) != texts[-1][-1:]:
        return joined([cite, addition if cite else _without_comma(addition)])
    texts[-1] = texts[-1][:-1] + plain_text(addition) + texts[-1][-1]
    return with_texts(cite, iter(texts))


def _with_additions_apart(delimited: _Joined) -> _Joined:
    """The cites of `1, p. 4; 2`, where a comma would make the next number look like a page."""
    if not any(x.cite.addition and plain_text(x.output)[-1:].isalnum() for _, x in delimited[:-1]):
        return delimited
    return [
        ("; " if delimiter.strip() in ("", ",") else delimiter, x) for delimiter, x in delimited
    ]


def _without_brackets(cite: Output) -> Output:
    """A cite without the brackets that it starts with.

    Some styles, such as IEEE, have brackets round each cite, and none round the citation.
    """
    opening = plain_text(cite)[:1]
    if opening not in _BRACKETS or any(spans_of(cite, Kind.AUTHOR)):
        return cite
    texts = [text for text, _ in texts_of(cite)]
    texts[0] = texts[0][1:]
    depth = 1
    for number, text in enumerate(texts):
        for position, character in enumerate(text):
            depth += (character == opening) - (character == _BRACKETS[opening])
            if not depth:
                texts[number] = text[:position] + text[position + 1 :]
                return with_texts(cite, iter(texts))
    return cite


def _without_comma(suffix: Output) -> Output:
    """A suffix without the comma and the space that it starts with."""
    if isinstance(suffix, list):
        return joined([_without_comma(suffix[0]), *suffix[1:]])
    return suffix.lstrip(", ") if isinstance(suffix, str) else suffix
