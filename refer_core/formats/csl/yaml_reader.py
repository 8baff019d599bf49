"""Reading CSL-YAML: CSL's items in YAML, with pandoc's Markdown in their texts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from refer_core.databases.imported import Found, ListedDatabase
from refer_core.diagnostics import Diagnostic, InputError, Place, Report
from refer_core.formats.csl.item_reader import found_item
from refer_core.formats.csl.markup import math_markup, read_markup
from refer_core.text.runs import Run

#: How deeply values may nest. An item's deepest, the year of a date, is at level 6.
MAX_DEPTH = 20

#: As in pandoc, a formula has no space inside its dollar signs, and no digit after them.
_MATH = re.compile(r"(?<!\\)\$(?=\S)((?>(?:\\.|[^\\$]){1,500}))(?<=\S)\$(?![0-9])")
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


def read_csl_yaml(text: str, start: Place, report: Report) -> ListedDatabase:
    """The database in a list of CSL items, or in a mapping whose `references` is one."""
    found: list[Found] = []
    problem = None
    try:
        for line, item in _items(text):
            found.append(found_item(item, start.below(line), _read_markdown))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        why = getattr(error, "problem", "it has a character that YAML forbids")
        message = f"cannot read the YAML from here on: {why}"
        problem = Diagnostic("database", message, start.below(mark.line if mark else 0))
    except InputError as error:
        problem = Diagnostic("database", str(error), found[-1][1] if found else start)
    database = ListedDatabase(start, found, report)
    if problem:
        report(problem)
        database.is_whole = False
    return database


def _items(text: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each item and its line. Every scalar stays a string, and no tag is ever run."""
    #: The open collections: the values of each so far, whether it is a mapping, and its start.
    stack: list[tuple[list[Any], bool, Any]] = []
    anchors: dict[str, Any] = {}
    for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) == MAX_DEPTH:
                raise InputError(f"the YAML after this is nested past the limit of {MAX_DEPTH}")
            stack.append(([], isinstance(event, yaml.MappingStartEvent), event))
            continue
        value: Any
        if isinstance(event, yaml.CollectionEndEvent):
            values, is_mapping, opening = stack.pop()
            value = _mapping(values) if is_mapping else values
            anchors[opening.anchor] = value
            if is_mapping and _is_list_of_items(stack):
                yield opening.start_mark.line, value
        elif isinstance(event, yaml.ScalarEvent):
            value = anchors[event.anchor or ""] = event.value
        elif isinstance(event, yaml.AliasEvent):
            value = anchors.get(event.anchor or "", "")
        else:
            continue
        if stack:
            stack[-1][0].append(value)


def _mapping(values: list[Any]) -> dict[str, Any]:
    pairs = {k: v for k, v in zip(values[::2], values[1::2], strict=False) if isinstance(k, str)}
    merged = pairs.pop("<<", None)
    return merged | pairs if isinstance(merged, dict) else pairs


def _is_list_of_items(stack: list[tuple[list[Any], bool, Any]]) -> bool:
    kinds = [is_mapping for _, is_mapping, _ in stack]
    return kinds == [False] or (kinds == [True, False] and stack[0][0][-1:] == ["references"])


def _read_markdown(text: str) -> list[Run]:
    text = " ".join(text.split("\n"))
    if "$" in text:
        text = _MATH.sub(lambda formula: math_markup(formula[1]), text)
    if re.search(r"[*_^~\\\[]|--", text):
        for pattern, tags in _MARKDOWN:
            text = re.sub(pattern, tags, text)
    return read_markup(text)
