"""The mark for a group of citations, in each of the forms, decoded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from refer_core.commands.settings import Settings
from refer_core.documents.requests import Citation, Group, Slot
from refer_core.documents.results import Label, Link, Mark, Note, Part, Unresolved
from refer_core.labels.marks import CLOSING, LABEL, OPENING, Cited, make_mark
from refer_core.labels.reference import Reference
from refer_core.layout import mentions
from refer_core.layout.seams import without_doubling
from refer_core.text.decode import Decoder, Run, merge_runs, text_of

_MENTIONS = {"author": mentions.authors, "year": mentions.year, "title": mentions.title}
_BRACKETED = ("normal", "short")
#: A citation that found nothing sorts after all others, and is never part of a range.
_UNNUMBERED = 1 << 62


@dataclass(frozen=True, slots=True)
class Work:
    """What a mark needs to know about a work that has been labelled and listed."""

    reference: Reference
    key: str
    runs: tuple[Run, ...]
    target: Link | None

    def label(self, runs: list[Run]) -> Label:
        """`runs` as a label of this work."""
        return Label(tuple(runs), self.target, text_of(self.runs))


_Pair = tuple[Citation, Work | None]


def mark_for(group: Group, works: Sequence[Work | None], anchor: str, settings: Settings) -> Mark:
    """The mark for `group`, whose citations found these works."""
    parts: list[Part] = []
    space: str | None = None
    for position, clause in enumerate(_clauses(list(zip(group.citations, works, strict=True)))):
        written = _clause(clause, settings, in_note=group.in_note)
        if position:
            parts.append(Run("; "))
        if clause[0][0].form in _BRACKETED:
            leading, written = _split_space(written)
            space = space if position else leading
        parts += written
    keys = tuple(work.key if work else "" for work in works)
    return Mark(tuple(parts), keys, anchor, space, settings.move_punctuation)


def _clauses(pairs: list[_Pair]) -> Iterator[list[_Pair]]:
    """Normal citations share their brackets, also with a narrative one that comes before them."""
    start = 0
    for end in range(1, len(pairs) + 1):
        open_ended = pairs[start][0].form in (*_BRACKETED, "text")
        if end == len(pairs) or not open_ended or pairs[end][0].form not in _BRACKETED:
            yield pairs[start:end]
            start = end


def _clause(pairs: list[_Pair], settings: Settings, *, in_note: bool) -> list[Part]:
    citation, work = pairs[0]
    if citation.form in _BRACKETED or (citation.form == "text" and not work):
        lead: list[Part] = []
    elif citation.form == "text":
        lead = _mention(replace(citation, form="author", suffix=None), work, settings)
        pairs = [(replace(citation, form="short", prefix=None), work), *pairs[1:]]
    else:
        return _mention(citation, work, settings)
    if not settings.label_in_text and settings.accumulate and all(work for _, work in pairs):
        return lead
    written = _labels(pairs, settings) if settings.accumulate else _notes(pairs, in_note=in_note)
    return lead + (_split_space(written)[1] if citation.form == "text" and not work else written)


def _mention(citation: Citation, work: Work | None, settings: Settings) -> list[Part]:
    middle: Sequence[Part]
    if not work:
        middle = [Run("["), _unresolved(citation), Run("]")]
    elif citation.form == "full":
        middle = _open_ended(work) if citation.suffix else work.runs
    else:
        middle = [work.label(Decoder().decode(_MENTIONS[citation.form](work.reference, settings)))]
    return [*_slot(citation.prefix), *middle, *_slot(citation.suffix)]


def _labels(pairs: list[_Pair], settings: Settings) -> list[Part]:
    group = [
        Cited(
            work.reference if work else _placeholder(citation, position),
            citation.form == "short",
            citation.prefix is not None,
            citation.suffix is not None,
            citation.opens,
            citation.closes,
        )
        for position, (citation, work) in enumerate(pairs)
    ]
    decoder = Decoder()
    parts: list[Part] = []
    for piece in make_mark(group, settings):
        citation, work = pairs[piece.citation]
        if piece.kind == LABEL:
            parts.append(work.label(decoder.decode(piece.text)) if work else _unresolved(citation))
        elif piece.kind in (OPENING, CLOSING):
            slots = _slot(citation.prefix if piece.kind == OPENING else citation.suffix)
            parts += [replace(slot, styles=decoder.styles) for slot in slots]
        else:
            parts += decoder.decode(piece.text)
    return parts


def _notes(pairs: list[_Pair], *, in_note: bool) -> list[Part]:
    """A note for each citation; or, since notes do not nest, each reference in parentheses."""
    parts: list[Part] = []
    for citation, work in pairs:
        inside = citation.opens, citation.closes
        prefix, suffix = _slot(citation.prefix), _slot(citation.suffix)
        if not inside[0]:
            parts, prefix = parts + prefix, []
        after, suffix = ([], suffix) if inside[1] else (suffix, [])
        if not work:
            parts += [Run(" ["), *prefix, _unresolved(citation), *suffix, Run("]")]
        elif in_note:
            parts += [Run(" ("), *prefix, *_open_ended(work), *suffix, Run(")")]
        else:
            if parts and isinstance(parts[-1], Note):
                parts.append(Run(",", ("superscript",)))
            stop = merge_runs([Run(without_doubling(x.text, ".")) for x in suffix])
            parts.append(
                Note((*prefix, *(_open_ended(work) if suffix else work.runs), *suffix, *stop))
            )
        parts += after
    return parts


def _open_ended(work: Work) -> list[Run]:
    """An entry without its last full stop, so that a sentence can go on after it."""
    *runs, last = work.runs or [Run("")]
    text = last.text[:-2] + "”" if last.text.endswith(".”") else last.text.removesuffix(".")
    return merge_runs([*runs, last if last.url else last._replace(text=text)])


def _split_space(parts: list[Part]) -> tuple[str, list[Part]]:
    """The space that `parts` start with, and the rest."""
    if not parts or not isinstance(first := parts[0], Run):
        return "", parts
    text = first.text.lstrip()
    return first.text[: len(first.text) - len(text)], [
        *merge_runs([first._replace(text=text)]),
        *parts[1:],
    ]


def _slot(slot: Slot | None) -> list[Slot]:
    return [slot] if slot else []


def _unresolved(citation: Citation) -> Unresolved:
    return Unresolved(" ".join(citation.keywords.split()) + "?")


def _placeholder(citation: Citation, position: int) -> Reference:
    reference = Reference({})
    reference.number = _UNNUMBERED + 2 * position
    reference.label = reference.short_label = _unresolved(citation).text
    return reference
