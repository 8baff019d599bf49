"""What RIS, EndNote's export and PubMed's have in common: lines that start with a tag."""

from __future__ import annotations

import re
from collections.abc import Iterator

from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.text.escaping import escape
from refer_core.works.name_parts import Name, inverted_name, read_name

#: A record's tags, each with its value. A value that ran over several lines keeps its newlines.
Tags = list[tuple[str, str]]


def tagged_records(
    text: str, start: Place, report: Report, pattern: str, opener: str
) -> Iterator[tuple[Place, Tags]]:
    """Each record. `pattern` matches a tag and its value, and the tag `opener` starts a record."""
    records: list[tuple[Place, list[list[str]]]] = []
    tags: list[list[str]] | None = None
    tagged_line = re.compile(pattern).fullmatch
    for number, line in enumerate(text.split("\n")):
        found = tagged_line(line)
        if found and found[1] == "ER":
            tags = None
        elif found:
            if tags is None and found[1] != opener:
                message = f"this record has no {opener} line to start it"
                report(Diagnostic("database", message, start.below(number)))
            if tags is None or found[1] == opener:
                tags = []
                records.append((start.below(number), tags))
            tags.append([found[1], found[2]])
        elif tags and line.strip():
            tags[-1].append(line)
        elif tags and tags[0][0] != opener:
            tags = None
    for place, lines in records:
        joined = [(tag, "\n".join(map(str.strip, values)).strip()) for tag, *values in lines]
        yield place, [(tag, value) for tag, value in joined if value]


def first_value(tags: Tags, *wanted: str) -> str:
    """The value of the first tag that is among `wanted`, or ""."""
    return next((value for tag, value in tags if tag in wanted), "")


def tagged_names(value: str) -> list[Name]:
    """The names in one tag. Some sites put several there, with semicolons between them."""
    return [_name(text.strip()) for text in re.split("[;\n]", value) if text.strip(" ,")]


def _name(text: str) -> Name:
    """A last comma marks a corporate author; so do three words with no comma and no initial."""
    if text.endswith(","):
        return Name(text.removesuffix(",").replace(",,", ","), corporate=True)
    if "," in text:
        family, _, given = text.partition(",")
        return inverted_name([family, *(_dotted(part.strip()) for part in given.split(","))])
    # PubMed writes `Okafor TB` or `King M Jr`, and Scopus `Cole B.`
    if found := re.fullmatch(r"(.+?) ((?:\w\.-?)+|\w{1,3})(?: (Jr|Sr|[1-9](?:nd|rd|th)))?", text):
        family, initials, suffix = found.groups("")
        if initials.isupper() and not (len(family.split()) > 1 and len(initials.strip(".")) == 3):
            return inverted_name([family, _dotted(initials), *filter(None, [suffix])])
    words = text.split()
    if len(words) > 2 and not any(word.endswith(".") for word in words[:-1]):
        return Name(text, corporate=True)
    return read_name(escape(text))[0]


def _dotted(given: str) -> str:
    """`TB` as `T. B.`; any other given names as they are."""
    is_initials = given.isalpha() and given.isupper() and len(given) <= 3
    if not is_initials or given in ("II", "III", "IV"):
        return given
    return " ".join(f"{letter}." for letter in given)
