"""Citations in place of the placeholders in pandoc's tree, as a writer would have typed them.

What a style has done to the sentence is undone: the names before a narrative citation, the note
that holds only a citation, and the stop that has crossed its call.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

from refer_core.csl.styles import Element, Locale
from refer_core.csl.variables import is_plural
from refer_core.documents.formatter import read_locator
from refer_core.documents.items import NAMED_FORMS
from refer_core.hosts.pandoc.scanner import KEY
from refer_core.hosts.pandoc.tree import LEAVES, Node, raw, stringify, styled, words
from refer_core.hosts.pandoc.zotero import Wording, read_wording, with_first_letter
from refer_core.library.formats.csl.markup import read_markup
from refer_core.text.punctuation import split_stop
from refer_core.tools.word.docx import PLACEHOLDER, ZoteroField

#: The type of the stand-ins for fields, which never leave this module.
_FIELD = "ZoteroField"
#: Gives the library's key for an item of a field, or "" if it has none.
KeyOf = Callable[[dict[str, Any]], str]


class CitationRestorer:
    """Restores the citations of one document."""

    def __init__(self, fields: Sequence[ZoteroField], preferences: str, key_of: KeyOf) -> None:
        self._fields = fields
        self._key_of = key_of
        self._makes_notes = bool(re.search(r'"noteType" value="[12]"', preferences))
        self._locale = Locale("", Element("style", {}))  # Every style knows English labels.

    def restore(self, document: Node) -> None:
        """Change `document`. A list that ended it is left to be made again."""
        blocks = document["blocks"]
        while blocks and self._is_list(blocks[-1]):
            blocks.pop()
        self._walk([blocks, list(document["meta"].values())])

    def _is_list(self, block: Node) -> bool:
        found = PLACEHOLDER.fullmatch(stringify(block).strip())
        return bool(found and not self._fields[int(found[1])].items)

    def _walk(self, values: list[Any]) -> None:
        elements = [each for each in values if isinstance(each, dict)]
        if any(each.get("t") in ("Str", "Note") for each in elements):
            values[:] = self._restore_inlines(values)
        for each in values:
            if isinstance(each, list):
                self._walk(each)
            elif not isinstance(each, dict) or each.get("t") in LEAVES:
                continue
            elif each.get("t") in ("Para", "Plain") and self._is_list(each):
                each.update(t="RawBlock", c=["markdown", "::: {#refs}\n:::\n"])
            elif isinstance(content := each.get("c"), list | dict):
                self._walk(list(content.values()) if isinstance(content, dict) else content)

    def _restore_inlines(self, inlines: list[Node]) -> list[Node]:
        waiting = [
            part
            for each in reversed(inlines)
            for part in reversed(self._split_at_placeholders(each))
        ]
        done: list[Node] = []
        while waiting:
            node = waiting.pop()
            if node["t"] != _FIELD:
                done.append(node)
                continue
            is_next_touching = len(waiting) > 1 and waiting[-2]["t"] == _FIELD
            if is_next_touching and _is_raised_comma(waiting[-1]):
                waiting.pop()
            self._restore_citation(node["field"], done, waiting, was_note=node["was_note"])
        return done

    def _split_at_placeholders(self, node: Node) -> list[Node]:
        """An element as several, among which are stand-ins for its fields."""
        if node["t"] == "Note" and self._makes_notes and len(node["c"]) == 1:
            found = re.fullmatch(rf"\s*{PLACEHOLDER.pattern}\.?\s*", stringify(node["c"]))
            if found and (field := self._fields[int(found[1])]).items:
                return [{"t": _FIELD, "field": field, "was_note": True}]
        if node["t"] != "Str":
            return [node]
        parts = PLACEHOLDER.split(node["c"])
        return [
            {"t": _FIELD, "field": self._fields[int(part)], "was_note": False}
            if position % 2
            else {"t": "Str", "c": part}
            for position, part in enumerate(parts)
            if part
        ]

    def _restore_citation(
        self, field: ZoteroField, done: list[Node], waiting: list[Node], *, was_note: bool
    ) -> None:
        """Add a citation to the elements that are `done`. Those `waiting` are in reverse order."""
        keys = list(map(self._key_of, field.items))
        if not (keys and all(keys)):
            done += words(field.text)
            return
        wording = read_wording(field.identifier)
        if wording.has_brackets and _next_word(waiting).startswith(")") and _take_end(done, "("):
            waiting[-1]["c"] = waiting[-1]["c"][1:]
        ending = _take_names(done, field, wording, was_note=was_note)
        if ending is not None:
            waiting += words(ending)[::-1]
        elif was_note and done and done[-1]["t"] == "Str":
            after = stringify(waiting[:-4:-1])
            done[-1]["c"], stop = split_stop(done[-1]["c"], after)
            waiting += words(stop)[::-1]
        is_narrative = ending is not None or wording.form == "texts"
        is_raised_after_stop = not was_note and re.search(
            r"[.,;:?]['\"’”]?\Z", stringify(done[-1:])
        )
        if not (is_narrative or is_raised_after_stop) and _needs_space_after(done):
            done.append({"t": "Space"})
        following = _next_word(waiting)
        done += self._write_citation(
            field, keys, wording, is_narrative=is_narrative, following=following
        )
        if following.startswith(("(", "{")):  # It would make a link, or attributes.
            done.append({"t": "Space"})

    def _write_citation(
        self,
        field: ZoteroField,
        keys: list[str],
        wording: Wording,
        *,
        is_narrative: bool,
        following: str,
    ) -> list[Node]:
        """A citation in Markdown. The writer's words in it are elements, for pandoc to escape."""
        cites = []
        for position, (item, key) in enumerate(zip(field.items, keys, strict=True)):
            prefix = str(item.get("prefix") or "").strip()
            if wording.has_capital and not position:
                prefix = with_first_letter(prefix, str.lower)
            is_subject = is_narrative and (not position or wording.form == "texts")
            would_run_on = is_subject and re.match(r"[^\w\s]?\w", following.partition("’")[0])
            name = key if re.fullmatch(KEY, key) and not would_run_on else f"{{{key}}}"
            sign = "-@" if item.get("suppress-author") and not is_subject else "@"
            before = [*_as_elements(prefix + " " * bool(prefix)), _raw_markdown(sign + name)]
            cites.append((before, self._suffix_of(item, wording)))
        if not is_narrative:
            form = f"refer-{wording.form}"
            attributes = f"{{.{form}}}" if form in NAMED_FORMS and wording.form != "text" else ""
            inside = _in_brackets([[*key, *_as_elements(suffix)] for key, suffix in cites])
            return [*inside, _raw_markdown(attributes)]
        typed: list[Node] = []
        while cites:
            subject, suffix = cites.pop(0)
            others = [] if wording.form == "texts" else [[*x, *_as_elements(y)] for x, y in cites]
            own = _as_elements(suffix.removeprefix(",").lstrip())
            inside = _in_brackets([own, *others] if own else others)
            typed += [*words("; " * bool(typed)), *subject, *words(" " * bool(inside)), *inside]
            cites = cites[len(others) :]
        return typed

    def _suffix_of(self, item: dict[str, Any], wording: Wording) -> str:
        """An item's locator and its suffix, as they follow a key."""
        locator, suffix = str(item.get("locator") or "").strip(), str(item.get("suffix") or "")
        label = str(item.get("label") or "page").replace(" ", "-")
        if wording.form and not locator and (raised := re.match(r"\((.+?)\)", suffix)):
            label, locator, _ = read_locator(f"{{{raised[1]}}}", self._locale.locator_labels)
            suffix = suffix[raised.end() :]
        suffix = suffix if suffix[:1] in " ,.;:" else " " + suffix
        if not locator:
            return suffix
        term = self._locale.term(label, "short", plural=is_plural("locator", locator, self._locale))
        typed = f"{term} {locator}".strip()
        is_plain = read_locator(f", {typed}{suffix}", self._locale.locator_labels).text == locator
        return f", {typed}{suffix}" if is_plain else f", {{{typed}}}{suffix}"


def _raw_markdown(text: str) -> Node:
    return raw("markdown", text)


def _as_elements(text: str) -> list[Node]:
    """Text with CSL's tags as elements, in which no semicolon ends a citation."""
    elements: list[Node] = []
    for run in read_markup(text):
        first, *others = run.text.split(";")
        rest = (each for other in others for each in (_raw_markdown(r"\;"), *words(other)))
        elements += styled([*words(first), *rest], run.styles)
    return elements


def _in_brackets(cites: list[list[Node]]) -> list[Node]:
    inside = [each for cite in cites for each in (*words("; "), *cite)][2:]
    return [_raw_markdown("["), *inside, _raw_markdown("]")] if inside else []


def _is_raised_comma(node: Node) -> bool:
    return node["t"] == "Superscript" and stringify(node) == ","


def _next_word(waiting: list[Node]) -> str:
    return str(waiting[-1]["c"]) if waiting and waiting[-1]["t"] == "Str" else ""


def _needs_space_after(done: list[Node]) -> bool:
    return bool(done) and not re.search(r"[\s(“‘—–/]\Z", stringify(done[-2:]))


def _take_end(inlines: list[Node], ending: str) -> bool:
    """Take `ending` from the end of `inlines`, if it is there. Return whether it was."""
    count, text = 0, ""
    while len(text) < len(ending) and count < len(inlines):
        count += 1
        text = stringify(inlines[-count]) + text
    is_cut = len(text) > len(ending)
    if not text.endswith(ending) or (is_cut and inlines[-count]["t"] != "Str"):
        return False
    taken = inlines[len(inlines) - count :]
    if any(each["t"] == "Note" for each in taken):
        return False
    inlines[len(inlines) - count :] = words(text.removesuffix(ending))
    return True


def _take_names(
    done: list[Node], field: ZoteroField, wording: Wording, *, was_note: bool
) -> str | None:
    """Take the names of a narrative citation from the text before it, or else return None.

    Return what stood between them and the field, and belongs after the citation: `’s`, or a comma.
    """
    is_ours_in_another_form = wording.form not in ("", "text")
    if is_ours_in_another_form or not (wording.names or field.items[0].get("suppress-author")):
        return None
    names = re.escape(wording.names) if wording.names else _surnames_pattern(field.items[0])
    gap = r"([.,;:?!]*)" if was_note else r"(),?\s?"
    before = stringify(done[-200:])
    found = names and re.search(rf"(?<![\w-])(?:{names})(’s?|'s)?{gap}\Z", before)
    if not (found and _take_end(done, found[0])):
        return None
    return (found[1] or "") + found[2]


def _surnames_pattern(item: dict[str, Any]) -> str:
    """Matches the names that a co-author would type for a work: `Lee`, `Lee and Moss` and so on."""
    people = item["itemData"].get("author") or item["itemData"].get("editor")
    surnames = [
        re.escape(
            f"{x.get('non-dropping-particle', '')} {x.get('family') or x.get('literal')}".strip()
        )
        for x in (people if isinstance(people, list) else ())
        if isinstance(x, dict)
    ]
    if len(surnames) < 2:
        return "".join(surnames)
    every = rf"{', '.join(surnames[:-1])},?\s(?:and|&)\s{surnames[-1]}"
    return rf"{every}|{surnames[0]}\set\sal\."
