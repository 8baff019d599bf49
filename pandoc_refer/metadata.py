"""Handing a document's metadata to `refer_core.hosts.pandoc`, and what only the filter needs."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields

from refer_core import Diagnostic, Records, Report
from refer_core.hosts.pandoc.invocation import Invocation, take_invocation
from refer_core.hosts.pandoc.keys import AS_TYPED
from refer_core.hosts.pandoc.settings import CITEPROC_SETTINGS, PandocSettings, pandoc_settings
from refer_core.hosts.pandoc.tree import (
    Node,
    as_records,
    find,
    listed,
    members,
    plain_data,
    stringify,
)

_MANGLED = """\
pandoc has read refer-commands as Markdown, which changes quotes, stars and more; write it as
refer-commands: |
  ```
  label "A.n D.y%a*"
  ```"""


@dataclass(frozen=True, eq=False, repr=False)
class Metadata(PandocSettings):
    """The settings, and the parts of the metadata that stay pandoc's elements."""

    section_title: Node | None
    records: list[Records]  #: The works that the metadata itself defines.
    reference_ids: frozenset[str]
    nocite: list[str]
    invocation: Invocation
    has_hover_cards: bool  #: Whether Quarto shows an entry when the pointer is on its mark.
    cites_in_margin: bool  #: Whether Quarto copies each entry to the margin.


def read_metadata(meta: dict[str, Node], output: str, report: Report) -> Metadata:
    """The settings in `meta`."""
    invocation = take_invocation(meta, output)
    ours = (name for name in meta if name.startswith("refer") or name in CITEPROC_SETTINGS)
    values = {name: _setting(meta[name]) for name in ours if name != "references"}
    if commands := meta.get("refer-commands"):
        values["refer-commands"] = [_commands(each, report) for each in listed(commands)]
    if "custom" in members(meta.get("crossref")):
        values["crossref"] = plain_data(meta["crossref"])
    settings = pandoc_settings(
        values,
        invocation.folders,
        invocation.data_folder,
        report,
        knows_options=invocation.is_known,
    )
    references = listed(meta.get("references"))
    ids = (stringify(each["c"].get("id")) for each in references if each["t"] == "MetaMap")
    return Metadata(
        **{field.name: getattr(settings, field.name) for field in fields(settings)},
        section_title=meta.get("reference-section-title"),
        records=as_records(references),
        reference_ids=frozenset(each.translate(AS_TYPED) for each in ids),
        nocite=_nocite(meta.get("nocite")),
        invocation=invocation,
        cites_in_margin=invocation.in_quarto
        and stringify(meta.get("citation-location")) == "margin",
        has_hover_cards=invocation.in_quarto
        and output.startswith("html")
        and meta.get("citations-hover") != {"t": "MetaBool", "c": False},
    )


def _setting(value: Node) -> object:
    return value["c"] if value["t"] == "MetaBool" else list(map(stringify, listed(value)))


def _commands(value: Node, report: Report) -> str:
    """Code and `-M` arrive as they were typed, and so do plain words. Anything else is refused."""
    if value["t"] == "MetaString":
        return str(value["c"])
    lines = []
    for block in value["c"] if value["t"] == "MetaBlocks" else [{"t": "Plain", "c": value["c"]}]:
        inlines = block["c"] if block["t"] in ("Plain", "Para") else [block]
        if not isinstance(inlines, list) or not all(map(_is_intact, inlines)):
            report(Diagnostic("setting", _MANGLED))
            return ""
        lines.append(stringify(inlines))
    return "\n".join(lines)


def _is_intact(node: Node) -> bool:
    if node["t"] == "Str":
        return not re.search(r"""[‘’“”–—…"'\\]""", node["c"])
    return node["t"] in ("Space", "SoftBreak", "LineBreak", "Code", "CodeBlock")


def _nocite(value: Node | None) -> list[str]:
    cited = [each["citationId"] for cite in find(value, "Cite") for each in cite["c"][0]]
    # What `-M` gives has not been parsed.
    return cited or re.findall(r"@([^\s,;\]]+)", stringify(value))
