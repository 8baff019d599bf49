"""The fields of a record."""

import re

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.text import names

#: Each field's values, by its name. A value that keeps its line breaks ends in a newline.
Fields = dict[str, list[str]]

#: The fields that may be repeated. Of any other, the last occurrence is used.
NAME_FIELDS = ("A", "E")
#: The fields in which people keep a URL or a DOI, and that no macro package prints.
ADDRESS_FIELDS = "UWXZ"
#: The fields in which people keep a key, starting with the one that we prefer.
KEY_FIELDS = "LKF"
#: A key that each format which we write can hold as it is.
WRITABLE_KEY = r'\w[^\s,;{}()\\"#%~=]*'
_BLANKS = " \t\r\f\v"


def split_fields(record: str) -> list[str]:
    """The text of each field, without its `%`. Lines before the first field are left out."""
    return ("\n" + record.removesuffix("\n")).split("\n%")[1:]


def parse_fields(record: str, discard: str = "", annotation: str = "") -> Fields:
    """The fields of `record`, apart from empty and discarded ones."""
    fields: Fields = {}
    for text in split_fields(record):
        name = text[:1]
        if name in ("%", annotation):
            name, value = _split_verbatim_field(text.removeprefix("%"))
        elif "\n" in text:
            lines = text[1:].removeprefix(" ").split("\n")
            value = _join_lines(lines) if name != "\n" else ""
        else:
            value = text[1:].removeprefix(" ").rstrip(_BLANKS)
        # An annotation is spared, but not if it is written `%%X`.
        if not value or (name in discard and text[0] != annotation):
            continue
        if name in fields and (name in NAME_FIELDS or value[-1] == fields[name][0][-1] == "\n"):
            fields[name].append(value)
        else:
            fields[name] = [value]
    if annotation in fields or "%%" in record:
        _unite_lines(fields)
    return fields


def _split_verbatim_field(text: str) -> tuple[str, str]:
    value = text[1:].lstrip(_BLANKS + "\n")
    return text[:1], value + "\n" if value and text[0] != "\n" else ""


def _join_lines(lines: list[str]) -> str:
    first, *others = [line.rstrip(_BLANKS) for line in lines]
    return " ".join([first, *filter(None, others)])


def _unite_lines(fields: Fields) -> None:
    """Run together values that keep their lines. Among ordinary names, they become ordinary."""
    for name, values in fields.items():
        if all(value.endswith("\n") for value in values):
            fields[name] = ["".join(values)]
        else:
            fields[name] = [_join_lines(value.split("\n")) for value in values]


def read_fields(record: str, settings: Settings) -> Fields:
    """The fields of `record` as sorting and labelling see them."""
    fields = parse_fields(record, settings.discard, settings.annotate)
    for name in settings.abbreviate and set(settings.abbreviate).intersection(fields):
        fields[name] = [names.abbreviate(value, settings.initials) for value in fields[name]]
    return fields


def reference_type(fields: Fields) -> ReferenceType:
    """The type that refer gives a record, which follows from the fields that it has."""
    if "J" in fields:
        return ReferenceType.JOURNAL_ARTICLE
    if "B" in fields:
        return ReferenceType.ARTICLE_IN_BOOK
    if "G" in fields or "R" in fields:
        return ReferenceType.TECH_REPORT
    if "I" in fields:
        return ReferenceType.BOOK
    return ReferenceType.BELL_TM if "M" in fields else ReferenceType.OTHER


def first(fields: Fields, name: str) -> str:
    """The first value of a field, or nothing."""
    return fields[name][0] if name in fields else ""


def typed_key(record: str) -> str:
    """The key in the text of a refer record: a field of `KEY_FIELDS` that is one word, or ""."""
    fields = parse_fields(record)
    values = (first(fields, name).strip() for name in KEY_FIELDS if name in fields)
    return next((key for key in values if re.fullmatch(WRITABLE_KEY, key)), "")


def lead_name(fields: Fields) -> str:
    """What a work goes by: its first author's or editor's surname, or its corporate author."""
    return names.surname(first(fields, "A") or first(fields, "E")) or first(fields, "Q")
