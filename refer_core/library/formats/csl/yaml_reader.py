"""Reading CSL-YAML: CSL's items in YAML, with pandoc's Markdown in their texts."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import yaml

from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.library.database import FieldSpans
from refer_core.library.formats.csl.item_reader import KEY_VARIABLES, found_item, may_hide_keys
from refer_core.library.formats.csl.markup import read_markup
from refer_core.library.imported import FormatSyntax, FoundRecord, ListedDatabase
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import SourceFile, Span
from refer_core.text.mathematics import math_markup
from refer_core.text.runs import Run

#: How deeply values may nest. An item's deepest, the year of a date, is at level 6.
MAX_DEPTH = 20

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

#: What comes before the first item of the list: its indent, and its dash.
_OPENING = lazy_regex(r"(?:\A(?:---)?|(?m:^references:))(?>(?: *(?:#.*)?\n)*)(?<![^\n])( *)(- +)")
#: A member that holds a key, in which YAML has nothing to interpret.
_PLAIN_KEY = r"""(id|citation-key): +(["']?)(\w[\w:./+-]*(?<!:))\2 *"""
#: An anchor ties one item to another, so that neither can be parsed alone.
_ANCHOR = lazy_regex(r"&[\w-]+\s")
#: As in pandoc, a formula has no space inside its dollar signs, and no digit after them.
_MATH = lazy_regex(r"(?<!\\)\$(?=\S)((?>(?:\\.|[^\\$]){1,500}))(?<=\S)\$(?![0-9])")
#: Markdown's inline markup, and the CSL tags that stand for it.
_MARKDOWN = (
    (r"\[([^][]{1,500})]\{\.nocase}", r'<span class="nocase">\1</span>'),
    (r"\[([^][]{1,500})]\{\.smallcaps}", r"<sc>\1</sc>"),
    (r"(?<!\\)\*\*(?=\S)([^*]{1,500})\*\*", r"<b>\1</b>"),
    (r"(?<!\\)\*(?=\S)([^*]{1,500})(?<![\s\\])\*", r"<i>\1</i>"),
    (r"(?<![\\\w])_(?=\S)([^_]{1,500})(?<![\s\\])_(?!\w)", r"<i>\1</i>"),
    (r"(?<!\\)\^([^\s^]{1,50})\^", r"<sup>\1</sup>"),
    (r"(?<!\\)~([^\s~]{1,50})~", r"<sub>\1</sub>"),
    ("---", "—"),
    ("--", "–"),
    (r"\\([!-/:-@\[-`{-~])", r"\1"),
)


def read_csl_yaml(source: SourceFile, text: str) -> ListedDatabase:
    """The database in a list of CSL items, or in a mapping whose `references` is one."""
    items, problems = _divide_at_dashes(text, source.start), []
    try:
        for item, span in () if items else _parse_items(text):
            items.append(found_item(item, span.start, span.end, _read_markdown))
    except yaml.YAMLError as error:
        why, line = _explain_error(error)
        message = f"cannot read the YAML from here on: {why}"
        problems.append(Diagnostic("database", message, source.start.below(line)))
    except InputError as error:
        place = source.start.below(text.count("\n", 0, items[-1].start) if items else 0)
        problems.append(Diagnostic("database", str(error), place))
    syntax = FormatSyntax(_find_fields, KEY_VARIABLES, r"references:|[][,.-]", comment=r"(?<!\S)#")
    database = ListedDatabase(source, text, items, syntax)
    database.problems, database.is_whole = problems, not problems
    return database


def _explain_error(error: yaml.YAMLError) -> tuple[str, int]:
    """What is wrong, and how many lines down."""
    mark = getattr(error, "problem_mark", None)
    why = getattr(error, "problem", "it has a character that YAML forbids")
    return why, mark.line if mark else 0


def _divide_at_dashes(text: str, top: Place) -> list[FoundRecord]:
    """The items of an indented list, each to be parsed when it is cited; or none, if in doubt.

    Parsing takes twenty times as long as finding each dash and each plainly typed key.
    """
    opening = _OPENING.search(text)
    if not opening or any(text[x.start() - 1] in " [,\n" for x in _ANCHOR.finditer(text)):
        return []
    indent, dash, first = opening[1], opening[1] + opening[2], opening.start(1)
    closing = re.compile(rf"\n(?!{indent}[ -]| *[#\n]| *\Z)|\n---").search(text, first)
    last = closing.start() if closing else len(text)
    margin = "\n" + " " * len(dash)
    find_keys = re.compile(rf"{margin}{_PLAIN_KEY}(?=\n(?!\n)|\Z)(?!{margin} )").findall
    read = partial(_read_item, text, top)
    items, start = [], opening.end()
    try:
        if any(_parse_items(text[:first] + text[last:])) or re.search(
            rf"\n(?!{dash}\S){indent}-\s", text[first:last]
        ):
            return []
        for typed in text[start:last].split("\n" + dash):
            item = typed.rstrip()
            keys = {name: key for name, _, key in find_keys(margin + item)}
            may_end_in_comment = "#" in item and "#" in item.rpartition("\n")[2]
            is_plain = "id" in keys and not may_end_in_comment
            if is_plain and not may_hide_keys(item, has_citation_key="citation-key" in keys):
                items.append(found_item(keys, start, start + len(item), _read_markdown, read))
            else:
                data, end = _parse_item(text, start, start + len(item))
                items.append(found_item(data, start, end, _read_markdown))
            start += len(typed) + len(margin)
    except (yaml.YAMLError, InputError):
        return []
    # An item with no key may be the rest of a quoted text that has a dash at the start of a line.
    return items if all(item.key for item in items) else []


def _parse_item(text: str, start: int, end: int) -> tuple[dict[str, Any], int]:
    """The item that starts at an offset, and where it ends."""
    line_start = text.rfind("\n", 0, start) + 1
    nodes = list(_parse_nodes(" " * (start - line_start) + text[start:end] + "\n"))
    if not (nodes and isinstance(nodes[-1].value, dict)):
        raise InputError("this is no item")
    return nodes[-1].value, line_start + nodes[-1].span.end


def _read_item(text: str, top: Place, start: int, end: int) -> dict[str, Any]:
    """An item that has been cited. If it is broken, raise an `InputError`."""
    try:
        return _parse_item(text, start, end)[0]
    except yaml.YAMLError as error:
        why, line = _explain_error(error)
        place = top.below(text.count("\n", 0, start) + line)
        raise InputError(f"cannot read this item: {why} at line {place.line}") from error


class _Collection(NamedTuple):
    """A list or a mapping that is being read."""

    values: list[Any]  #: Those so far. In a mapping, names and values take turns.
    is_mapping: bool
    opening: Any  #: The parser's event.


class _Node(NamedTuple):
    """A value that has been read whole."""

    value: Any
    span: Span
    parents: list[_Collection]  #: The collections that hold it, outermost first.


def _parse_items(text: str) -> Iterator[tuple[dict[str, Any], Span]]:
    """Each item, and where it stands."""
    for value, span, parents in _parse_nodes(text):
        # An alias of an item is no second item.
        if isinstance(value, dict) and text[span.start] != "*" and _is_list_of_items(parents):
            yield value, span


def _find_fields(text: str, start: int, end: int) -> list[FieldSpans]:
    """The members of one item, which is parsed again by itself at its own indentation."""
    line_start = text.rfind("\n", 0, start) + 1
    item = " " * (start - line_start) + text[start:end]
    members = [node for node in _parse_nodes(item) if len(node.parents) == 1]
    fields = []
    for name, value in zip(members[::2], members[1::2], strict=False):
        name_start, value_start, value_end = (
            line_start + x for x in (name.span.start, *value.span)
        )
        whole = Span(name_start, value_end)
        fields.append(FieldSpans(str(name.value), whole, Span(value_start, value_end)))
    return fields


def _parse_nodes(text: str) -> Iterator[_Node]:
    """Each value, after those inside it. Every scalar stays a string, and no tag is ever run."""
    stack: list[_Collection] = []
    anchors: dict[str, Any] = {}
    end = 0  # That of the last value, since an indented collection has no closing sign.
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) == MAX_DEPTH:
                raise InputError(f"the YAML after this is nested past the limit of {MAX_DEPTH}")
            stack.append(_Collection([], isinstance(event, yaml.MappingStartEvent), event))
            continue
        first: Any = event
        value: Any
        if isinstance(event, yaml.CollectionEndEvent):
            values, is_mapping, first = stack.pop()
            value = anchors[first.anchor] = _make_mapping(values) if is_mapping else values
        elif isinstance(event, yaml.ScalarEvent):
            value = anchors[event.anchor or ""] = event.value
        elif isinstance(event, yaml.AliasEvent):
            value = anchors.get(event.anchor or "", "")
        else:
            continue
        if first is event or first.flow_style:
            end = _without_line_end(text, event.end_mark)
        yield _Node(value, Span(first.start_mark.index, end), stack)
        if stack:
            stack[-1].values.append(value)


def _without_line_end(text: str, mark: Any) -> int:
    """The offset of a mark of the parser's, before any line ends that a block of text takes in."""
    end = int(mark.index)
    while end and text[end - 1] in " \n" and text[end - 2 : end] != ": ":
        end -= 1
    return end


def _make_mapping(values: list[Any]) -> dict[str, Any]:
    pairs = {k: v for k, v in zip(values[::2], values[1::2], strict=False) if isinstance(k, str)}
    merged = pairs.pop("<<", None)
    return merged | pairs if isinstance(merged, dict) else pairs


def _is_list_of_items(parents: list[_Collection]) -> bool:
    """Whether these collections are a list at the top, or the list of `references`."""
    are_mappings = [each.is_mapping for each in parents]
    if are_mappings == [True, False]:
        return parents[0].values[-1:] == ["references"]
    return are_mappings == [False]


def _read_markdown(text: str) -> list[Run]:
    text = " ".join(text.split("\n"))
    if "$" in text:
        text = _MATH.sub(lambda formula: math_markup(formula[1]), text)
    if re.search(r"[*_^~\\\[]|--", text):
        for pattern, tags in _MARKDOWN:
            text = re.sub(pattern, tags, text)
    return read_markup(text)
