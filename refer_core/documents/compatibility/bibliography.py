"""Lists in the manner of sphinxcontrib-bibtex's `bibliography` directive."""

from __future__ import annotations

from collections.abc import Callable

from refer_core.documents.request.items import DetailedList, ListRequest, public_fields


def bibliography_list(
    request: ListRequest,
    *,
    commands: str,
    key_prefix: str,
    is_target: bool,
    anchor: Callable[[str], str] | None,
) -> DetailedList:
    """`request` as such a list, which is always numbered by itself.

    `DetailedList` describes the other arguments.
    """
    return DetailedList(
        **public_fields(request),
        commands=commands,
        key_prefix=key_prefix,
        is_target=is_target,
        anchor=anchor,
        is_numbered_alone=True,
        keeps_file_order=True,
        warns_of_duplicates=is_target,
    )
