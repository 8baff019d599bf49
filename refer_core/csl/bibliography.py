"""The entries of a list."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from refer_core.csl.context import Context, ListedItem
from refer_core.csl.output import Kind, Marked, Output, joined
from refer_core.csl.runs import TaggedRun, tagged_runs
from refer_core.csl.sections import Section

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
        runs = alone = _entry(section, context, untagged, fill)
        names = context.author_names or ()
        if has_dashes and names and names[:1] == previous[:1]:
            context = Context(reference)
            context.previous_names = previous
            runs = _entry(section, context, untagged, fill)
        previous = names
        yield CslEntry(reference.item.key, runs, alone)


def _entry(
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
    """The layout's suffix ends the last block, and does not start a line after it."""
    if isinstance(field, Marked) and field.kind is Kind.DISPLAY:
        return Marked(field.kind, field.value, joined([field.content, suffix]))
    return joined([field, suffix])
