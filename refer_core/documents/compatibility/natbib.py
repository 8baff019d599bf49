r"""Marks in the manner of LaTeX's natbib, which sphinxcontrib-bibtex's roles ask for.

They differ from refer's own. A group's works stand in the order of their list, with commas between
them and no ranges, and each work of a narrative group has its own brackets::

    \citep{b,a}    [ASU86, Knu84]
    \citet{b,a}    Aho et al. [ASU86], Knuth [Knu84]
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from refer_core.documents.formatting.marks import Found, in_styles, note_for, unresolved
from refer_core.documents.formatting.refer_formatter import FormattedWork
from refer_core.documents.formatting.slots import prefix_parts, suffix_parts
from refer_core.documents.request.private_items import NatbibGroup
from refer_core.documents.request.results import Part
from refer_core.languages.terms import ENGLISH, terms_for
from refer_core.layout import mentions
from refer_core.text import names
from refer_core.text.decode import Decoder
from refer_core.text.runs import Run, text_of
from refer_core.works.work import unprotected

_RAISED = ("superscript",)


def natbib_parts(group: NatbibGroup, found: Sequence[Found]) -> list[Part]:
    """The parts of the mark for `group`."""
    if group.shows == "nothing":
        return []
    firsts: dict[object, Found] = {}
    for each in found:
        firsts.setdefault(each.work or each.citation.keywords, each)
    found = list(firsts.values())
    # Only the first name starts the sentence.
    groups = [group, *[replace(group, capitalised=False)] * len(found)]
    if group.look == "foot":
        separator = ", " if group.shows == "narrative" else ""
        return _joined(map(_footnoted, groups, found), separator)
    found.sort(key=lambda each: each.work.reference.number if each.work else float("inf"))
    if group.shows == "narrative":
        return _joined(map(_narrative, groups, found), ", ")
    if group.shows != "citation":
        labels = ([_label(x, each, group.shows)] for x, each in zip(groups, found, strict=False))
        parts = _joined(labels, ", ")
        return [Run("["), *parts, Run("]")] if group.bracketed else parts
    raised = group.look == "super" and group.bracketed
    shown = "author and year" if group.look == "author_year" else "label"
    texts = (_with_slots(group, each, shown, raised=raised) for each in found)
    parts = _joined(texts, "," if group.look == "super" else ", ", _RAISED if raised else ())
    return [Run("["), *parts, Run("]")] if group.bracketed and not raised else parts


def _joined(
    texts: Iterable[list[Part]], separator: str, styles: tuple[str, ...] = ()
) -> list[Part]:
    parts: list[Part] = []
    for text in texts:
        parts += [Run(separator, styles), *text] if parts and separator else text
    return parts


def _footnoted(group: NatbibGroup, found: Found) -> list[Part]:
    citation, work = found
    if not work:
        return [Run("["), unresolved(citation), Run("]")]
    lead = _authors(group, work) if group.shows == "narrative" else []
    if group.repeated:
        return list(lead)
    suffix = suffix_parts(citation.suffix, terms_for(work.settings.language))
    name = "" if citation.prefix or suffix else work.key
    note = note_for(work, prefix_parts(citation.prefix), suffix, name)
    return [*lead, note]


def _narrative(group: NatbibGroup, found: Found) -> list[Part]:
    raised = group.look == "super"
    parts = _with_slots(
        group, found, "year" if group.look == "author_year" else "label", raised=raised
    )
    if not found.work:
        return [Run("["), *parts, Run("]")]
    lead = _authors(group, found.work)
    return [*lead, *parts] if raised else [*lead, Run(" ["), *parts, Run("]")]


def _with_slots(group: NatbibGroup, found: Found, shown: str, *, raised: bool) -> list[Part]:
    styles = _RAISED if raised else ()
    prefix, suffix = found.citation.prefix, found.citation.suffix
    return [
        *in_styles([prefix, Run(" ")] if prefix else [], styles),
        _label(group, found, shown, styles),
        *in_styles([Run(", "), suffix] if suffix else [], styles),
    ]


def _label(group: NatbibGroup, found: Found, shown: str, styles: tuple[str, ...] = ()) -> Part:
    citation, work = found
    if not work:
        return unresolved(citation)
    runs: list[Run] = []
    if shown == "label":
        runs += Decoder().decode(work.reference.label)
    if shown.startswith("author"):
        runs += _authors(group, work)
    if shown.endswith("year"):
        runs += [Run(", "), Run(_year(work))] if runs else [Run(_year(work))]
    return work.as_label(run._replace(styles=(*run.styles, *styles)) for run in runs)


def _year(work: FormattedWork) -> str:
    typed = str(work.source.work.source_fields.get("year", "")).strip()
    if typed.replace(" ", "").replace("-", "").isalnum():
        return typed.replace("--", "–")
    return text_of(Decoder().decode(mentions.year(work.reference, work.settings)))


def _authors(group: NatbibGroup, formatted: FormattedWork) -> list[Run]:
    """The surnames of the authors or the editors, or else the title."""
    work, terms = formatted.source.work, terms_for(formatted.settings.language)
    people = work.names.get("author") or work.names.get("editor", [])
    surnames = [name.full_surname for name in people]
    if not surnames:
        title = unprotected(work.texts.get("title", [Run(formatted.key)]))
        runs = [run._replace(styles=(*run.styles, "italic")) for run in title]
    elif len(surnames) > 2 and not group.all_authors:
        runs = [Run(surnames[0] + " "), Run(terms.et_al.strip(), ("italic",))]
    elif surnames[-1] == names.OTHERS and terms is not ENGLISH:
        runs = [Run(terms.joiners.many.join(surnames[:-1]) + terms.et_al)]
    else:
        runs = [Run(names.join(surnames, terms.joiners))]
    if group.capitalised and runs:
        runs[0] = runs[0]._replace(text=runs[0].text[:1].upper() + runs[0].text[1:])
    return runs
