"""What an entry takes from the one that its `crossref` or `xdata` names."""

from __future__ import annotations

from refer_core.formats.bibtex import tables


def inherited_fields(parent_type: str, parent: dict[str, str], child_type: str) -> dict[str, str]:
    """What a record takes from its parent. The parent's title becomes that of its container."""
    if parent_type == "xdata":
        return parent
    fields = {name: value for name, value in parent.items() if name not in tables.OWN_FIELDS}
    if parent_type.startswith("mv"):
        prefix = "main"
    else:
        prefix = "journal" if child_type in ("article", "suppperiodical") else "book"
    if prefix + "title" not in parent:
        titles = (name for name in ("title", "subtitle", "titleaddon") if name in parent)
        fields |= {prefix + name: parent[name] for name in titles}
    if parent_type in ("book", "mvbook") and child_type in ("inbook", "bookinbook", "suppbook"):
        fields |= {"bookauthor": parent["author"]} if "author" in parent else {}
    return fields
