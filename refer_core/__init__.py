"""The engine behind refer, sphinx_refer and pandoc_refer. docs/api.rst describes these names.

Describe a document as items in reading order, and `resolve` gives its marks and lists::

    found = resolve([Group([Citation("knuth84")])], Options(databases=["works.bib"]))
    "".join(part.text for part in found.marks[0].parts)    # "[1]"
"""

__all__ = [
    "Citation",
    "Commands",
    "Diagnostic",
    "Entry",
    "Group",
    "Label",
    "Link",
    "ListRequest",
    "Mark",
    "Note",
    "Options",
    "Place",
    "Records",
    "Resolution",
    "Run",
    "Slot",
    "Unresolved",
    "resolve",
]

TYPE_CHECKING = False

if TYPE_CHECKING:
    from refer_core.diagnostics import Diagnostic, Place
    from refer_core.documents.request.items import (
        Citation,
        Commands,
        Group,
        ListRequest,
        Options,
        Records,
        Slot,
    )
    from refer_core.documents.request.results import (
        Entry,
        Label,
        Link,
        Mark,
        Note,
        Resolution,
        Unresolved,
    )
    from refer_core.documents.resolver import resolve
    from refer_core.text.runs import Run
else:

    def __getattr__(name):
        """Import the API when it is first used, so that `refer` starts without it."""
        if name not in __all__:
            raise AttributeError(f"module 'refer_core' has no attribute {name!r}")
        from refer_core import adapting

        return getattr(adapting, name)
