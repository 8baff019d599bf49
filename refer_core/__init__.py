"""The engine behind refer, sphinx_refer and pandoc_refer. docs/api.rst describes these names.

Describe a document as items in reading order, and `resolve` gives its marks and lists::

    found = resolve([Group([Citation("knuth84")])], Options(databases=["works.bib"]))
    "".join(part.text for part in found.marks[0].parts)    # "[1]"
"""

from typing import TYPE_CHECKING

__all__ = [
    "VERSION", "Backlink", "Citation", "Commands", "Diagnostic", "Engine", "Entry", "Form",
    "Formula", "Group", "Item", "Label", "LatexPiece", "Line", "Link", "ListRequest", "ListSpacing",
    "Mark", "Natbib", "Note", "Options", "Part", "Place", "Placed", "Quotation", "Raised",
    "RawLatex", "Records", "Report", "Resolution", "Run", "Severity", "Sibling", "Slot", "Uncited",
    "Unresolved", "backlinks_to", "fit_marks", "for_latex", "max_label_width", "quoted", "resolve",
    "split_classic", "text_of", "with_formulas", "with_runs_grouped", "without_small_capitals",
]  # fmt: skip
#: The modules that define those names.
_HOMES = (
    "version", "diagnostics", "text.runs", "text.mathematics", "documents.items",
    "documents.results", "documents.resolver", "hosts.latex", "hosts.paragraphs",
)  # fmt: skip

if TYPE_CHECKING:
    from refer_core.diagnostics import Diagnostic, Place, Report, Severity, quoted
    from refer_core.documents.items import (
        Citation,
        Commands,
        Form,
        Group,
        Item,
        ListRequest,
        Natbib,
        Options,
        Records,
        Slot,
        Uncited,
    )
    from refer_core.documents.resolver import Engine, resolve
    from refer_core.documents.results import (
        Backlink,
        Entry,
        Label,
        Link,
        ListSpacing,
        Mark,
        Note,
        Part,
        Placed,
        Quotation,
        Raised,
        Resolution,
        Sibling,
        Unresolved,
        backlinks_to,
        fit_marks,
        with_runs_grouped,
    )
    from refer_core.hosts.latex import LatexPiece, RawLatex, for_latex
    from refer_core.hosts.paragraphs import Line, split_classic
    from refer_core.text.mathematics import Formula, with_formulas
    from refer_core.text.runs import Run, max_label_width, text_of, without_small_capitals
    from refer_core.version import VERSION
else:

    def __getattr__(name):
        """Import the API when it is first used, so that `refer` starts without it."""
        from importlib import import_module

        for module in _HOMES if name in __all__ else ():
            if value := vars(import_module(f"refer_core.{module}")).get(name):
                return value
        raise AttributeError(f"module 'refer_core' has no attribute {name!r}")
