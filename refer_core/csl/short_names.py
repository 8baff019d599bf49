"""The abbreviations of organisations, as APA's manual has them. CSL has no way to say this.

The first citation is `(World Health Organization [WHO], 2020)`, or in the sentence,
`World Health Organization (WHO, 2020)`. Later ones are `(WHO, 2020)`. The list has the full name.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from refer_core.csl.cites import Cite, CslCitation
from refer_core.csl.output import joined
from refer_core.csl.rich_text import with_apostrophes
from refer_core.works.work import Work


def with_short_names(
    citations: Iterable[CslCitation], works: Mapping[str, Work]
) -> list[CslCitation]:
    """`citations`, which are in reading order, with each cite told how to name its bodies."""
    pairs = dict.fromkeys(pair for work in works.values() for pair in _short_names(work))
    uses = Counter(short for _, short in pairs)
    # Two bodies that have one abbreviation are always spelt out.
    short_names = {full: short for full, short in pairs if uses[short] == 1}
    if not short_names:
        return list(citations)
    namer = _Namer(short_names, works)
    return list(map(namer.named, citations))


def _short_names(work: Work) -> Iterator[tuple[str, str]]:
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
            cites.append(self._named(cite, known, is_subject=is_subject) if is_shown else cite)
        return citation._replace(cites=cites)

    def _named(self, cite: Cite, known: set[str], *, is_subject: bool) -> Cite:
        people = self._works[cite.key].lead_people if cite.key in self._works else []
        shown = people if len(people) <= 2 else people[:1]  # The rest are behind "et al.".
        bodies = [with_apostrophes(name.family) for name in shown if name.corporate]
        short = {body: self._short_names[body] for body in bodies if body in self._short_names}
        self._introduced.update(short)
        if is_subject and len(people) == 1 and short.keys() - known:
            return cite._replace(prefix=joined([cite.prefix, *short.values(), ", "]))
        names = {x: name if x in known else f"{x} [{name}]" for x, name in short.items()}
        return cite._replace(body_names=tuple(names.items()))
