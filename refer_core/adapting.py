"""All that the core offers to our own front ends: the public API, and a few private extras."""

from refer_core.diagnostics import Diagnostic, Place, Report, quoted, unknown
from refer_core.documents.classic import Line, split_classic
from refer_core.documents.requests import (
    Citation,
    Commands,
    Form,
    Group,
    Item,
    ListRequest,
    Options,
    Records,
    Slot,
)
from refer_core.documents.resolver import resolve
from refer_core.documents.results import (
    Entry,
    Label,
    Link,
    Mark,
    Note,
    Part,
    Resolution,
    Unresolved,
    backlink_texts,
)
from refer_core.formats.csl import record_as_csl
from refer_core.formats.loading import format_of
from refer_core.programs.console import Console, UsageError, run_program
from refer_core.text.decode import Run, text_of, without_small_capitals
from refer_core.version import VERSION

__all__ = [
    "VERSION",
    "Citation",
    "Commands",
    "Console",
    "Diagnostic",
    "Entry",
    "Form",
    "Group",
    "Item",
    "Label",
    "Line",
    "Link",
    "ListRequest",
    "Mark",
    "Note",
    "Options",
    "Part",
    "Place",
    "Records",
    "Report",
    "Resolution",
    "Run",
    "Slot",
    "Unresolved",
    "UsageError",
    "backlink_texts",
    "format_of",
    "quoted",
    "record_as_csl",
    "resolve",
    "run_program",
    "split_classic",
    "text_of",
    "unknown",
    "without_small_capitals",
]
