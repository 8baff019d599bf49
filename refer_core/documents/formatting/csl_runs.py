"""From the tagged runs of the CSL processor to the plain runs that front ends write."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from refer_core.csl.cites import NoteIndex
from refer_core.csl.output import Kind
from refer_core.csl.persons import Person
from refer_core.csl.runs import Tag, TaggedRun
from refer_core.csl.variables import ADDRESSES, address_of
from refer_core.text.addresses import with_links
from refer_core.text.runs import Run
from refer_core.works.name_parts import is_highlighted
from refer_core.works.work import Work

#: Our front ends have neither of these fonts.
_NEAREST_FONTS = {"oblique": "italic", "underline": "italic"}
_SPACE = TaggedRun(" ")
_KEPT_TAGS = (Kind.LINK, Kind.FORMULA, Kind.NOTE_NUMBER)


def plain_runs(tagged: Iterable[TaggedRun]) -> list[Run]:
    """Runs with their fonts, links, formulas and numbers of notes. Other tags are dropped."""
    runs: list[Run] = []
    for (styles, kept), together in groupby(tagged, _look):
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
        tagged = [_in_bold(run) if _names(run, work, highlighted) else run for run in tagged]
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


def _look(run: TaggedRun) -> tuple[tuple[str, ...], tuple[Tag, ...]]:
    """What neighbours have to share if they are to be one plain run."""
    kept: tuple[Tag, ...] = ()
    for tag in run.tags:
        if tag.kind in _KEPT_TAGS:
            kept += (tag,)
    return run.styles, kept


def _with_tag(run: Run, tag: Tag) -> Run:
    if isinstance(tag.value, NoteIndex):
        return run._replace(note_of=tag.value.anchor)
    if tag.kind is Kind.FORMULA:
        return run._replace(tex=str(tag.value))
    return run._replace(url=str(tag.value))


def _names(run: TaggedRun, work: Work, highlighted: Sequence[str]) -> bool:
    """Whether `run` is part of the name of an author who is `highlighted`."""
    tag = run.tag(Kind.NAME)
    if not (tag and isinstance(tag.value, Person) and run.tag(Kind.AUTHOR)):
        return False
    return is_highlighted(tag.value.name, highlighted) and tag.value.name in work.lead_people


def _in_bold(run: TaggedRun) -> TaggedRun:
    return run if "bold" in run.styles else run._replace(styles=(*run.styles, "bold"))


def _with_title_linked(runs: list[TaggedRun], work: Work) -> list[TaggedRun]:
    """As in pandoc: if an entry shows none of its work's addresses, its title leads there."""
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
