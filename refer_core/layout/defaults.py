"""The default layout of each type of reference: the words and fonts that `groff -ms` prints."""

from __future__ import annotations

from refer_core.commands.settings import REFERENCE_TYPES
from refer_core.labels.entries import Entry
from refer_core.layout.seams import join_tidily
from refer_core.text.punctuation import is_page_range
from refer_core.values import NamedTuple


class _Item(NamedTuple):
    """How one field is printed."""

    field: str
    before: str = ""
    after: str = ""
    comma: str = ","  #: What ends the item before this one.
    space: str = " "
    encloses: bool = False  #: Whether the mark that ends it comes before `after`.


def _italic(field: str, before: str = "", comma: str = ",") -> _Item:
    return _Item(field, before + r"\fI", r"\fR", comma, encloses=True)


_AUTHORS = (_Item("Q"), _Item("A"))
_ARTICLE = (*_AUTHORS, _Item("T", "“", "”", encloses=True))
_VOLUME = (_Item("S"), _Item("V", r"\fB", r"\fR", comma=""))
_NUMBER = _Item("N", "(", ")", comma="", space="")
_IMPRINT = (_Item("P"), _Item("I"), _Item("C"), _Item("D", "(", ")", comma=""))
_OTHER = (*_AUTHORS, _italic("T"), *_VOLUME, _NUMBER, *_IMPRINT)

_LAYOUTS = {
    "journal-article": (*_ARTICLE, _italic("J"), *_VOLUME, _NUMBER, *_IMPRINT),
    "book": (*_AUTHORS, _italic("T"), *_VOLUME, *_IMPRINT),
    "article-in-book": (
        *_ARTICLE,
        _italic("B", "in ", ""),
        _Item("E", "ed. "),
        *_VOLUME,
        *_IMPRINT,
    ),
    "tech-report": (*_ARTICLE, _Item("R"), _Item("G", "(", ")", comma=""), *_IMPRINT),
    "bell-tm": _OTHER,
    "other": _OTHER,
}


def default_layout(entry: Entry) -> str:
    """The entry as troff text."""
    fields = {
        name: value.strip() for name, value in entry.fields.items() if name != entry.annotation
    }
    items = [item for item in _LAYOUTS[REFERENCE_TYPES[entry.type]] if item.field in fields]
    if "P" in fields:
        fields["P"] = (r"pp.\~" if is_page_range(fields["P"]) else r"p.\~") + fields["P"]
    if "E" in fields and all(item.field not in "QAE" for item in items):
        # The work is sorted and labelled by its editors, so a reader has to see them.
        fields["E"] += ", eds." if entry.several_editors else ", ed."
        items.insert(0, _Item("E"))
    if not items and "O" not in fields:
        items = [_Item(name) for name in fields if name not in "UW"]
    sentences = [_sentence(items, fields), join_tidily([fields["O"], "."]) if "O" in fields else ""]
    return " ".join(filter(None, sentences))


def _sentence(items: list[_Item], fields: dict[str, str]) -> str:
    parts = []
    for position, item in enumerate(items):
        following = items[position + 1] if position + 1 < len(items) else None
        mark, space = (following.comma, following.space) if following else (".", "")
        ending = (mark, item.after) if item.encloses else (item.after, mark)
        value = fields[item.field]
        roman = r"\fR" if "\\f" in value else ""  # A font that is left open ends with its field.
        parts += [item.before, value, *ending, roman, space]
    return join_tidily(parts)
