"""All that the core offers to our own front ends: the public API, and a few private extras."""

from refer_core.diagnostics import (
    Diagnostic,
    Place,
    Report,
    SettingPlace,
    Severity,
    quoted,
    unknown,
)
from refer_core.documents.formatting.slots import brings_separator
from refer_core.documents.request.items import (
    AnyItem,
    Citation,
    Commands,
    Form,
    Group,
    KeyCitation,
    ListRequest,
    Options,
    Records,
    Slot,
    TypedSlot,
    Uncited,
)
from refer_core.documents.request.results import (
    Entry,
    FullResolution,
    Label,
    Link,
    ListSpacing,
    Mark,
    Note,
    Part,
    Placed,
    Quotation,
    RepeatedNote,
    Resolution,
    Sibling,
    Unresolved,
    backlink_texts,
    fit_marks,
    in_stretches,
)
from refer_core.documents.resolver import Engine, resolve
from refer_core.hosts.latex.characters import LatexPiece, RawLatex, for_latex
from refer_core.hosts.pandoc.citeproc import (
    citeproc_group,
    csl_problem,
    csl_references,
    read_abbreviations,
    standalone_style,
    with_words_as_keys,
)
from refer_core.hosts.pandoc.keys import REST_OF_KEY, is_cross_reference
from refer_core.hosts.pandoc.places import CitationPlaces
from refer_core.hosts.paragraphs import Line, split_classic
from refer_core.hosts.sphinx.markup import split_cite_role, split_refer_role
from refer_core.hosts.sphinx.natbib import NatbibManner, bibliography_list, natbib_group
from refer_core.languages.terms import terms_for
from refer_core.library.formats.csl.markup import math_markup
from refer_core.library.formats.loading import format_of
from refer_core.library.work_source import WorkSource
from refer_core.refer_formatter.entry import longest_in_column
from refer_core.sources.encoding import unless_unicode
from refer_core.styles import BUNDLED
from refer_core.text.mathematics import Formula, with_formulas
from refer_core.text.runs import NoteNumber, Run, text_of, without_small_capitals
from refer_core.version import VERSION

__all__ = [
    "BUNDLED",
    "REST_OF_KEY",
    "VERSION",
    "AnyItem",
    "Citation",
    "CitationPlaces",
    "Commands",
    "Diagnostic",
    "Engine",
    "Entry",
    "Form",
    "Formula",
    "FullResolution",
    "Group",
    "KeyCitation",
    "Label",
    "LatexPiece",
    "Line",
    "Link",
    "ListRequest",
    "ListSpacing",
    "Mark",
    "NatbibManner",
    "Note",
    "NoteNumber",
    "Options",
    "Part",
    "Place",
    "Placed",
    "Quotation",
    "RawLatex",
    "Records",
    "RepeatedNote",
    "Report",
    "Resolution",
    "Run",
    "SettingPlace",
    "Severity",
    "Sibling",
    "Slot",
    "TypedSlot",
    "Uncited",
    "Unresolved",
    "WorkSource",
    "backlink_texts",
    "bibliography_list",
    "brings_separator",
    "citeproc_group",
    "csl_problem",
    "csl_references",
    "fit_marks",
    "for_latex",
    "format_of",
    "in_stretches",
    "is_cross_reference",
    "longest_in_column",
    "math_markup",
    "natbib_group",
    "quoted",
    "read_abbreviations",
    "resolve",
    "split_cite_role",
    "split_classic",
    "split_refer_role",
    "standalone_style",
    "terms_for",
    "text_of",
    "unknown",
    "unless_unicode",
    "with_formulas",
    "with_words_as_keys",
    "without_small_capitals",
]
