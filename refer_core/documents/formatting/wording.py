"""A group that brings its own words and brackets, in place of those of the style."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from refer_core.documents.formatting.interface import Found
from refer_core.documents.request.private_items import DetailedGroup
from refer_core.documents.request.results import Part


@dataclass(frozen=True, slots=True, kw_only=True)
class WordedGroup(DetailedGroup):
    """A group with a function that writes its mark from the formatted works."""

    wording: Callable[[Sequence[Found]], list[Part]]
    #: Whether it is used even where a formatter does not allow other wording.
    overrules_style: bool = False


def overrules_style(group: DetailedGroup) -> bool:
    """Whether no formatter has any say in the mark of `group`."""
    return isinstance(group, WordedGroup) and group.overrules_style
