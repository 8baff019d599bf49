r"""Marks as in LaTeX's natbib, which sphinxcontrib-bibtex's roles ask for.

They differ from refer's own. A group's works stand in the order of their list, with commas between
them and no ranges, and each work of a narrative group has its own brackets::

    \citep{b,a}    [ASU86, Knu84]
    \citet{b,a}    Aho et al. [ASU86], Knuth [Knu84]
"""

from collections.abc import Iterable, Sequence

from refer_core.documents.formatter import (
    FormattedWork,
    Found,
    prefix_parts,
    suffix_parts,
    unresolved,
)
from refer_core.documents.items import Natbib
from refer_core.documents.refer_formatter import in_styles, note_for
from refer_core.documents.results import Part
from refer_core.languages import ENGLISH, terms_for
from refer_core.refer_formatter import entry
from refer_core.text import names
from refer_core.text.decode import Decoder
from refer_core.text.runs import Run, text_of
from refer_core.works.work import unprotected

_RAISED = ("superscript",)


def natbib_parts(options: Natbib, found: Sequence[Found], *, is_repeated: bool) -> list[Part]:
    """The parts of a mark, worded as one of natbib's commands would."""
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
        return _join_texts(map(_write_footnote, each_options, found), separator)
    found.sort(key=lambda each: each.work.reference.number if each.work else float("inf"))
    if options.shows == "narrative":
        return _join_texts(map(_write_narrative, each_options, found), ", ")
    if options.shows != "citation":
        labels = (
            [_write_label(x, each, options.shows)]
            for x, each in zip(each_options, found, strict=False)
        )
        parts = _join_texts(labels, ", ")
        return [Run("["), *parts, Run("]")] if options.bracketed else parts
    raised = options.look == "super" and options.bracketed
    shown = "author and year" if options.look == "author_year" else "label"
    texts = (_with_slots(options, each, shown, raised=raised) for each in found)
    parts = _join_texts(texts, "," if options.look == "super" else ", ", _RAISED if raised else ())
    return [Run("["), *parts, Run("]")] if options.bracketed and not raised else parts


def _join_texts(
    texts: Iterable[list[Part]], separator: str, styles: tuple[str, ...] = ()
) -> list[Part]:
    parts: list[Part] = []
    for text in texts:
        parts += [Run(separator, styles), *text] if parts and separator else text
    return parts


def _write_footnote(options: Natbib, found: Found) -> list[Part]:
    citation, work = found
    if not work:
        return [Run("["), unresolved(citation), Run("]")]
    lead = _write_authors(options, work) if options.shows == "narrative" else []
    suffix = suffix_parts(citation.suffix, work.settings.language)
    name = "" if citation.prefix or suffix else work.key
    note = note_for(work, prefix_parts(citation.prefix), suffix, name)
    return [*lead, note]


def _write_narrative(options: Natbib, found: Found) -> list[Part]:
    raised = options.look == "super"
    parts = _with_slots(
        options, found, "year" if options.look == "author_year" else "label", raised=raised
    )
    if not found.work:
        return [Run("["), *parts, Run("]")]
    lead = _write_authors(options, found.work)
    return [*lead, *parts] if raised else [*lead, Run(" ["), *parts, Run("]")]


def _with_slots(options: Natbib, found: Found, shown: str, *, raised: bool) -> list[Part]:
    """A citation's label, between the writer's prefix and suffix."""
    styles = _RAISED if raised else ()
    prefix, suffix = found.citation.prefix, found.citation.suffix
    return [
        *in_styles([prefix, Run(" ")] if prefix else [], styles),
        _write_label(options, found, shown, styles),
        *in_styles([Run(", "), suffix] if suffix else [], styles),
    ]


def _write_label(options: Natbib, found: Found, shown: str, styles: tuple[str, ...] = ()) -> Part:
    citation, work = found
    if not work:
        return unresolved(citation)
    runs: list[Run] = []
    if shown == "label":
        runs += Decoder().decode(work.reference.label)
    if shown.startswith("author"):
        runs += _write_authors(options, work)
    if shown.endswith("year"):
        runs += [Run(", "), Run(_year_text(work))] if runs else [Run(_year_text(work))]
    return work.as_label(run._replace(styles=(*run.styles, *styles)) for run in runs)


def _year_text(work: FormattedWork) -> str:
    typed = str(work.source.work.source_fields.get("year", "")).strip()
    if typed.replace(" ", "").replace("-", "").isalnum():
        return typed.replace("--", "–")
    return text_of(Decoder().decode(entry.year(work.reference, work.settings)))


def _write_authors(options: Natbib, formatted: FormattedWork) -> list[Run]:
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
