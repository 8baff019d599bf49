"""The engine behind refer, sphinx_refer and pandoc_refer. docs/api.rst describes these names.

Describe a document as items in reading order, and `resolve` gives its marks and lists::

    found = resolve([Group([Citation("knuth84")])], Options(databases=["works.bib"]))
    "".join(part.text for part in found.marks[0].parts)    # "[1]"
"""

from typing import TYPE_CHECKING

__all__ = [
    "Citation",
    "Commands",
    "Diagnostic",
    "Engine",
    "Entry",
    "Formula",
    "Group",
    "Label",
    "Link",
    "ListRequest",
    "Mark",
    "Note",
    "Options",
    "Place",
    "Placed",
    "Records",
    "Resolution",
    "Run",
    "Slot",
    "Unresolved",
    "fit_marks",
    "resolve",
    "with_formulas",
]

#: The modules that define those names.
_HOMES = (
    "diagnostics", "text.runs", "text.mathematics", "documents.items",
    "documents.results", "documents.resolver",
)  # fmt: skip


if TYPE_CHECKING:
    from refer_core.diagnostics import Diagnostic, Place
    from refer_core.documents.items import (
        Citation,
        Commands,
        Group,
        ListRequest,
        Options,
        Records,
        Slot,
    )
    from refer_core.documents.resolver import Engine, resolve
    from refer_core.documents.results import (
        Entry,
        Label,
        Link,
        Mark,
        Note,
        Placed,
        Resolution,
        Unresolved,
        fit_marks,
    )
    from refer_core.text.mathematics import Formula, with_formulas
    from refer_core.text.runs import Run
else:

    def __getattr__(name):
        """Import the API when it is first used, so that `refer` starts without it."""
        from importlib import import_module

        for module in _HOMES if name in __all__ else ():
            if value := vars(import_module(f"refer_core.{module}")).get(name):
                return value
        raise AttributeError(f"module 'refer_core' has no attribute {name!r}")
