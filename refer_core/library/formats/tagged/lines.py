"""What RIS, EndNote's export and PubMed's have in common: lines that start with a tag."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.library.database import FieldSpans
from refer_core.library.imported import FormatSyntax, FoundRecord, ListedDatabase
from refer_core.sources.source_file import SourceFile, Span
from refer_core.text.decode import escape
from refer_core.works.name_parts import Name, inverted_name, read_name
from refer_core.works.work import Work

#: A record's tags, each with its value. A value that ran over several lines keeps its newlines.
Tags = list[tuple[str, str]]
#: A name that is longer is not taken apart.
MAX_NAME = 1000


class TaggedFormat(NamedTuple):
    """One of the formats."""

    line: str  #: A pattern for a line, whose groups are its tag and its value.
    opener: str  #: The tag that starts a record.
    key_tags: tuple[str, ...]
    convert: Callable[[Tags], Work]


class _OpenRecord:
    """A record that is being read."""

    def __init__(self, start: int) -> None:
        self.start = self.end = start
        #: For each tag: the tag, and then the lines of its value.
        self.lines: list[list[str]] = []

    def tags(self) -> Tags:
        joined = [(tag, "\n".join(map(str.strip, lines)).strip()) for tag, *lines in self.lines]
        return [(tag, value) for tag, value in joined if value]


def read_tagged(source: SourceFile, text: str, form: TaggedFormat) -> ListedDatabase:
    """The database in a file of tagged lines."""
    problems: list[Diagnostic] = []
    items = []
    for record in _split_records(text, form, source.start, problems.append):
        tags = record.tags()
        key = first_value(tags, *form.key_tags)
        items.append(FoundRecord(key, record.start, record.end, partial(form.convert, tags)))
    syntax = FormatSyntax(partial(_find_fields, form), form.key_tags, framing=r"\s")
    database = ListedDatabase(source, text, items, syntax)
    database.problems = problems
    return database


def _split_records(
    text: str, form: TaggedFormat, start: Place, report: Report
) -> list[_OpenRecord]:
    """Each record runs from its opener to an `ER`, or else to the next opener.

    A line with no tag continues the value above it.
    """
    records: list[_OpenRecord] = []
    record: _OpenRecord | None = None
    tagged_line = re.compile(form.line).fullmatch
    next_line = 0
    for number, line in enumerate(text.split("\n")):
        offset, next_line = next_line, next_line + len(line) + 1
        found = tagged_line(line)
        if found and found[1] != "ER" and (record is None or found[1] == form.opener):
            if found[1] != form.opener:
                message = f"this record has no {form.opener} line to start it"
                report(Diagnostic("database", message, start.below(number)))
            record = _OpenRecord(offset)
            records.append(record)
        if record is None:
            continue
        if not line.strip():
            # A record with no opener may be no record, so it is not let run on.
            record = record if record.lines[0][0] == form.opener else None
            continue
        record.end = offset + len(line.rstrip())
        if not found:
            record.lines[-1].append(line)
        elif found[1] == "ER":
            record = None
        else:
            record.lines.append([found[1], found[2]])
    return records


def _find_fields(form: TaggedFormat, text: str, start: int, end: int) -> list[FieldSpans]:
    fields: list[FieldSpans] = []
    for line in re.compile(r"(?m)^.*\S").finditer(text, start, end):
        found = re.fullmatch(form.line, line[0])
        if not found:
            name, whole, value = fields.pop()
            whole, value = Span(whole.start, line.end()), Span(value.start, line.end())
            fields.append(FieldSpans(name, whole, value))
        elif found[1] != "ER":
            whole = Span(line.start() + found.start(1), line.end())
            value = Span(line.end() - len(found[2].strip()), line.end())
            fields.append(FieldSpans(found[1], whole, value))
    return fields


def first_value(tags: Tags, *wanted: str) -> str:
    """The value of the first tag that is among `wanted`, or ""."""
    return next((value for tag, value in tags if tag in wanted), "")


def tagged_names(value: str) -> list[Name]:
    """The names in one tag. Some sites put several there, with semicolons between them."""
    return [_parse_name(text.strip()) for text in re.split("[;\n]", value) if text.strip(" ,")]


def _parse_name(text: str) -> Name:
    """Read the name of a person or a body."""
    # A last comma marks a corporate author; so do three words with no comma and no initial.
    if len(text) > MAX_NAME or text.endswith(","):
        return Name(text.removesuffix(",").replace(",,", ","), corporate=True)
    if "," in text:
        family, _, given = text.partition(",")
        parts = [part.strip() for part in given.split(",")]
        if len(parts) > 2 or (len(parts) == 2 and all(" " in part for part in parts)):
            return Name(family, given.strip())  # It is a list of people, of which a build warns.
        given = re.sub(r"(?<=[^,\s]) (?=(?:Jr|Sr|[1-9](?:st|nd|rd|th)|II|III)\.?\Z)", ",", given)
        return inverted_name(
            [family, *(_with_stops_after_initials(part.strip()) for part in given.split(","))]
        )
    # PubMed writes `Okafor TB` or `King M Jr`, and Scopus `Cole B.`
    if found := re.fullmatch(r"(.+?) ((?:\w\.-?)+|\w{1,3})(?: (Jr|Sr|[1-9](?:nd|rd|th)))?", text):
        family, initials, suffix = found.groups("")
        if initials.isupper() and not (len(family.split()) > 1 and len(initials.strip(".")) == 3):
            return inverted_name(
                [family, _with_stops_after_initials(initials), *filter(None, [suffix])]
            )
    words = text.split()
    if len(words) > 2 and not any(word.endswith(".") for word in words[:-1]):
        return Name(text, corporate=True)
    return read_name(escape(text))[0]


def _with_stops_after_initials(given: str) -> str:
    """`TB` or `T B` as `T. B.`; any other given names as they are."""
    if re.fullmatch("[A-Z](?: [A-Z])+", given):
        return given.replace(" ", ". ") + "."
    is_initials = given.isalpha() and given.isupper() and len(given) <= 3
    if not is_initials or given in ("II", "III", "IV"):
        return given
    return " ".join(f"{letter}." for letter in given)
