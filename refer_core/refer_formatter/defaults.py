"""The default layout of each type of reference: the words and fonts that `groff -ms` prints."""

from __future__ import annotations

from functools import cache

from refer_core.commands.settings import ReferenceType
from refer_core.languages.terms import ENGLISH, Terms
from refer_core.refer_formatter.details import Details
from refer_core.refer_formatter.entry_fields import EntryFields
from refer_core.text.joining import join_tidily
from refer_core.text.punctuation import is_page_range
from refer_core.values import NamedTuple

#: The types whose titles stand in quotes. Those of the others are in italics.
QUOTED_TITLES = (
    ReferenceType.JOURNAL_ARTICLE,
    ReferenceType.ARTICLE_IN_BOOK,
    ReferenceType.TECH_REPORT,
)
#: The fields of each type, in order. `<` and `>` stand for the details after title and volume.
_ORDERS = {
    ReferenceType.JOURNAL_ARTICLE: "QAT<JSVN>PICD",
    ReferenceType.BOOK: "QAT<SV>PICD",
    ReferenceType.ARTICLE_IN_BOOK: "QATB<ESV>PICD",
    ReferenceType.TECH_REPORT: "QAT<RG>PICD",
    ReferenceType.BELL_TM: "QAT<SVN>PICD",
    ReferenceType.OTHER: "QAT<SVN>PICD",
}


class _FieldFormat(NamedTuple):
    """How one field is printed."""

    before: str = ""
    after: str = ""
    comma: str = ","  #: What ends the field before this one.
    space: str = " "
    encloses: bool = False  #: Whether the mark that ends it comes before `after`.


_PLAIN = _FieldFormat()
_ITALIC = _FieldFormat(r"\fI", r"\fR", encloses=True)


@cache
def _formats(kind: ReferenceType, terms: Terms) -> dict[str, _FieldFormat]:
    opening, closing = terms.quotes.split("{}")
    # Only English puts a comma inside the quotes.
    quoted = _FieldFormat(opening, closing, encloses=terms is ENGLISH)
    return {
        "T": quoted if kind in QUOTED_TITLES else _ITALIC,
        "J": _ITALIC,
        "B": _FieldFormat(rf"{terms.within} \fI", r"\fR", comma="", encloses=True),
        "E": _FieldFormat(terms.edited_by.removesuffix("{}")),
        "V": _FieldFormat(r"\fB", r"\fR", comma=""),
        "N": _FieldFormat("(", ")", comma="", space=""),
        "G": _FieldFormat("(", ")", comma=""),
        "D": _FieldFormat("(", ")", comma=""),
    }


def default_layout(entry: EntryFields, details: Details, terms: Terms) -> str:
    """The entry as troff text, without its addresses."""
    fields = {
        name: value.strip() for name, value in entry.fields.items() if name != entry.annotation
    }
    if "P" in fields:
        label = terms.pages if is_page_range(fields["P"]) else terms.page
        fields["P"] = rf"{label}\~{fields['P']}"
    formats = _formats(entry.type, terms)
    phrases = {"<": details.after_title, ">": details.after_volume}
    parts: list[tuple[_FieldFormat, str]] = []
    for name in _ORDERS[entry.type]:
        if name in phrases:
            parts += [(_PLAIN, phrase) for phrase in phrases[name]]
        elif name == "V" and name in fields and details.after_title and not fields.keys() & "JS":
            parts.append((_PLAIN, terms.volume.format(fields[name])))  # Not `2nd ed. 3`.
        elif name in fields:
            parts.append((formats.get(name, _PLAIN), fields[name]))
    if not parts and "O" not in fields:
        parts = [(_PLAIN, value) for name, value in fields.items() if name not in "UW"]
    notes = [*([fields["O"]] if "O" in fields else []), *details.sentences]
    return " ".join(filter(None, [_sentence(parts), *(_sentence([(_PLAIN, x)]) for x in notes)]))


def _sentence(parts: list[tuple[_FieldFormat, str]]) -> str:
    texts = []
    for position, (form, value) in enumerate(parts):
        following = parts[position + 1][0] if position + 1 < len(parts) else None
        mark, space = (following.comma, following.space) if following else (".", "")
        ending = (mark, form.after) if form.encloses else (form.after, mark)
        roman = r"\fR" if "\\f" in value else ""  # A font that is left open ends with its field.
        texts += [form.before, value, *ending, roman, space]
    return join_tidily(texts)
