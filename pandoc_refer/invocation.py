"""How pandoc was run, as far as our Lua filter has told us."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from pandoc_refer.tree import Node, listed, text_of
from refer_core.hosts.pandoc.places import CitationPlaces
from refer_core.hosts.pandoc.settings import default_data_folder

#: The metadata in which `refer.lua` hands these facts over.
_HANDED_OVER = "refer-invocation"


@dataclass(frozen=True)
class Invocation:
    """The options that a JSON filter cannot see."""

    is_known: bool  #: Whether the Lua filter runs us. If not, the others are pandoc's defaults.
    resource_path: list[str]
    data_folder: str
    inputs: list[str]
    latex_cites: bool  #: Whether there is a `--natbib` or a `--biblatex`.

    @cached_property
    def places(self) -> CitationPlaces:
        """Where the citations stand in the inputs. pandoc itself tells a filter of no lines."""
        return CitationPlaces(self.inputs)


def take_invocation(meta: dict[str, Node]) -> Invocation:
    """What the Lua filter has put into `meta`, which is taken out again."""
    handed = meta.pop(_HANDED_OVER, None)
    facts = handed["c"] if handed and handed["t"] == "MetaMap" else {}
    return Invocation(
        is_known=bool(facts),
        resource_path=list(map(text_of, listed(facts.get("resource-path")))),
        data_folder=text_of(facts.get("data-dir")) or default_data_folder(),
        inputs=list(map(text_of, listed(facts.get("inputs")))),
        latex_cites=text_of(facts.get("cite-method")).lower() in ("natbib", "biblatex"),
    )
