"""Keys that pandoc's Markdown cuts short, such as `[@AB+:x:09]`, which it ends after `AB`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pandoc_refer.tree import Node, text_of
from refer_core import Diagnostic
from refer_core.diagnostics import Report, quoted
from refer_core.hosts.pandoc.keys import AS_TYPED, REST_OF_KEY

#: After a key in brackets, no ordinary suffix starts with one of these.
_NEVER_A_SUFFIX = tuple("+~=&%|<>!/#$")


class _Cut(NamedTuple):
    """A citation, and the word that is joined to its key."""

    citation: Node
    word: Node
    rest: str  #: As much of the word as could be part of the key.

    @property
    def whole_key(self) -> str:
        return str(self.citation["citationId"]) + self.rest.translate(AS_TYPED)


def restore_cut_keys(
    blocks: Any, keys_among: Callable[[list[str]], set[str]], report: Report
) -> None:
    """Give each citation its whole key, if a work has that. If none has, and it should, warn."""
    cuts = list(_cuts(blocks))
    keys = keys_among([cut.whole_key for cut in cuts]) if cuts else set()
    for cut in cuts:
        suffix = cut.citation["citationSuffix"]
        is_in_suffix = bool(suffix) and suffix[0] is cut.word
        if cut.whole_key in keys:
            cut.citation["citationId"] = cut.whole_key
            cut.word["c"] = cut.word["c"].removeprefix(cut.rest)
            if is_in_suffix and not cut.word["c"]:
                del suffix[0]
        elif is_in_suffix and cut.rest.startswith(_NEVER_A_SUFFIX):
            message = (
                f"pandoc ends this key after {quoted(cut.citation['citationId'])}, and no work has "
                f"the key {quoted(cut.whole_key)}; put a key with such signs in braces: @{{KEY}}"
            )
            report(Diagnostic("key", message))


def _cuts(values: Any) -> Iterator[_Cut]:
    for position, value in enumerate(values):
        if isinstance(value, list):
            yield from _cuts(value)
        elif not isinstance(value, dict):
            continue
        elif value.get("t") == "Cite":
            yield from _cuts_in_cite(value, values[position + 1 : position + 2])
        elif isinstance(value.get("c"), list):
            yield from _cuts(value["c"])


def _cuts_in_cite(cite: Node, following: list[Node]) -> Iterator[_Cut]:
    citations, typed = cite["c"]
    for citation in citations:
        is_bare = citation["citationMode"]["t"] == "AuthorInText" and len(citations) == 1
        after = citation["citationSuffix"] or (following if is_bare else [])
        if not (after and after[0]["t"] == "Str" and (rest := REST_OF_KEY.match(after[0]["c"]))):
            continue
        cut = _Cut(citation, after[0], rest[0])
        # In `@key [+1]` or `[@{key}+1]`, the writer has said where the key ends.
        is_joined = f"@{cut.whole_key}" in text_of([typed, following]).translate(AS_TYPED)
        if is_joined:
            yield cut
