r"""Marks as in LaTeX's natbib, which sphinxcontrib-bibtex's roles ask for.

They differ from refer's own. A group's works stand in the order of their list, with commas between
them and no ranges, and each work of a narrative group has its own brackets::

    \citep{b,a}    [ASU86, Knu84]
    \citet{b,a}    Aho et al. [ASU86], Knuth [Knu84]
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from refer_core.documents.formatting.interface import FormattedWork, Found, WordedGroup, unresolved
from refer_core.documents.formatting.refer_formatter import in_styles, note_for
from refer_core.documents.formatting.slots import prefix_parts, suffix_parts
from refer_core.documents.items import Form, Group, public_fields
from refer_core.documents.results import Part
from refer_core.languages.terms import ENGLISH, terms_for
from refer_core.refer_formatter import entry
from refer_core.text import names
from refer_core.text.decode import Decoder
from refer_core.text.runs import Run, text_of
from refer_core.works.work import unprotected

Look = Literal["label", "author_year", "super", "foot"]
_RAISED = ("superscript",)


class NatbibOptions(NamedTuple):
    """Which of natbib's commands a group stands for."""

    #: What it shows: the citation, or only its label, year or authors, or nothing.
    shows: Literal["citation", "narrative", "label", "year", "author", "nothing"] = "citation"
    bracketed: bool = False
    all_authors: bool = False
    capitalised: bool = False
    #: What stands for a work. Under "foot", the work goes into a note and joins no list.
    look: Look = "label"


_SENTENCES = {
    "p": NatbibOptions("citation", bracketed=True),
    "ps": NatbibOptions("citation", bracketed=True, all_authors=True),
    "t": NatbibOptions("narrative"),
    "ts": NatbibOptions("narrative", all_authors=True),
    "ct": NatbibOptions("narrative", capitalised=True),
    "cts": NatbibOptions("narrative", all_authors=True, capitalised=True),
}
_PARTS = {
    "alp": NatbibOptions("citation"),
    "alps": NatbibOptions("citation", all_authors=True),
    "label": NatbibOptions("label"),
    "labelpar": NatbibOptions("label", bracketed=True),
    "year": NatbibOptions("year"),
    "yearpar": NatbibOptions("year", bracketed=True),
    "author": NatbibOptions("author"),
    "authors": NatbibOptions("author", all_authors=True),
    "authorpar": NatbibOptions("author", bracketed=True),
    "authorpars": NatbibOptions("author", bracketed=True, all_authors=True),
    "cauthor": NatbibOptions("author", capitalised=True),
    "cauthors": NatbibOptions("author", all_authors=True, capitalised=True),
    "empty": NatbibOptions("nothing"),
}
#: What each role of sphinxcontrib-bibtex shows.
MEANINGS = {
    **{f"cite:{name}": meaning for name, meaning in (_SENTENCES | _PARTS).items()},
    **{f"footcite:{name}": meaning for name, meaning in _SENTENCES.items()},
}
#: Under a CSL style, the form that comes nearest to each. The others are normal citations.
FORMS: dict[str, Form] = {"narrative": "text", "author": "author", "year": "year"}


def natbib_group(group: Group, options: NatbibOptions) -> WordedGroup:
    """`group`, written as the `options` say. A CSL style still has its own brackets."""
    if options.shows in ("citation", "label") and not options.bracketed:
        group = replace(group, citations=[replace(x, form="bare") for x in group.citations])
    is_footnoted, is_visible = options.look == "foot", options.shows != "nothing"
    return WordedGroup(
        **public_fields(group),
        is_footnoted=is_footnoted,
        is_visible=is_visible,
        wording=partial(_parts, options, is_repeated=group.repeated),
        overrules_style=is_footnoted or not is_visible,
    )


def _parts(options: NatbibOptions, found: Sequence[Found], *, is_repeated: bool) -> list[Part]:
    if options.shows == "nothing":
        return []
    firsts: dict[object, Found] = {}
    for each in found:
        firsts.setdefault(each.work or each.citation.keywords, each)
    found = list(firsts.values())
    if options.look == "foot" and is_repeated:  # A copy can call no note.
        options = options._replace(look="author_year")
    # Only the first name starts the sentence.
    each_options = [options, *[options._replace(capitalised=False)] * len(found)]
    if options.look == "foot":
        separator = ", " if options.shows == "narrative" else ""
        return _joined(map(_footnoted, each_options, found), separator)
    found.sort(key=lambda each: each.work.reference.number if each.work else float("inf"))
    if options.shows == "narrative":
        return _joined(map(_narrative, each_options, found), ", ")
    if options.shows != "citation":
        labels = (
            [_label(x, each, options.shows)] for x, each in zip(each_options, found, strict=False)
        )
        parts = _joined(labels, ", ")
        return [Run("["), *parts, Run("]")] if options.bracketed else parts
    raised = options.look == "super" and options.bracketed
    shown = "author and year" if options.look == "author_year" else "label"
    texts = (_with_slots(options, each, shown, raised=raised) for each in found)
    parts = _joined(texts, "," if options.look == "super" else ", ", _RAISED if raised else ())
    return [Run("["), *parts, Run("]")] if options.bracketed and not raised else parts


def _joined(
    texts: Iterable[list[Part]], separator: str, styles: tuple[str, ...] = ()
) -> list[Part]:
    parts: list[Part] = []
    for text in texts:
        parts += [Run(separator, styles), *text] if parts and separator else text
    return parts


def _footnoted(options: NatbibOptions, found: Found) -> list[Part]:
    citation, work = found
    if not work:
        return [Run("["), unresolved(citation), Run("]")]
    lead = _authors(options, work) if options.shows == "narrative" else []
    suffix = suffix_parts(citation.suffix, terms_for(work.settings.language))
    name = "" if citation.prefix or suffix else work.key
    note = note_for(work, prefix_parts(citation.prefix), suffix, name)
    return [*lead, note]


def _narrative(options: NatbibOptions, found: Found) -> list[Part]:
    raised = options.look == "super"
    parts = _with_slots(
        options, found, "year" if options.look == "author_year" else "label", raised=raised
    )
    if not found.work:
        return [Run("["), *parts, Run("]")]
    lead = _authors(options, found.work)
    return [*lead, *parts] if raised else [*lead, Run(" ["), *parts, Run("]")]


def _with_slots(options: NatbibOptions, found: Found, shown: str, *, raised: bool) -> list[Part]:
    styles = _RAISED if raised else ()
    prefix, suffix = found.citation.prefix, found.citation.suffix
    return [
        *in_styles([prefix, Run(" ")] if prefix else [], styles),
        _label(options, found, shown, styles),
        *in_styles([Run(", "), suffix] if suffix else [], styles),
    ]


def _label(options: NatbibOptions, found: Found, shown: str, styles: tuple[str, ...] = ()) -> Part:
    citation, work = found
    if not work:
        return unresolved(citation)
    runs: list[Run] = []
    if shown == "label":
        runs += Decoder().decode(work.reference.label)
    if shown.startswith("author"):
        runs += _authors(options, work)
    if shown.endswith("year"):
        runs += [Run(", "), Run(_year(work))] if runs else [Run(_year(work))]
    return work.as_label(run._replace(styles=(*run.styles, *styles)) for run in runs)


def _year(work: FormattedWork) -> str:
    typed = str(work.source.work.source_fields.get("year", "")).strip()
    if typed.replace(" ", "").replace("-", "").isalnum():
        return typed.replace("--", "–")
    return text_of(Decoder().decode(entry.year(work.reference, work.settings)))


def _authors(options: NatbibOptions, formatted: FormattedWork) -> list[Run]:
    """The surnames of the authors or the editors, or else the title."""
    work, terms = formatted.source.work, terms_for(formatted.settings.language)
    people = work.lead_people
    surnames = [name.full_surname for name in people]
    if not surnames:
        title = unprotected(work.texts.get("title", [Run(formatted.key)]))
        runs = [run._replace(styles=(*run.styles, "italic")) for run in title]
    elif len(surnames) > 2 and not options.all_authors:
        runs = [Run(surnames[0] + " "), Run(terms.et_al.strip(), ("italic",))]
    elif surnames[-1] == names.OTHERS and terms is not ENGLISH:
        runs = [Run(terms.joiners.many.join(surnames[:-1]) + terms.et_al)]
    else:
        runs = [Run(names.join(surnames, terms.joiners))]
    if options.capitalised and runs:
        runs[0] = runs[0]._replace(text=runs[0].text[:1].upper() + runs[0].text[1:])
    return runs
