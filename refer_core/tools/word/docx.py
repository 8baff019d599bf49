"""Zotero's fields in a docx, and a copy of the file that has a placeholder for each.

pandoc can read the fields too, but it loses their keys and forms, and each release in its own way.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from typing import Any, NamedTuple
from xml.dom import minidom
from xml.parsers.expat import ExpatError
from zlib import error as ZlibError  # noqa: N812

from refer_core.diagnostics import InputError

#: Stands in the text for the field that has this number. Unicode keeps these two for such a use.
PLACEHOLDER = re.compile("\ufdd0([0-9]+)\ufdd1")
_TEXT_PARTS = re.compile(r"word/(?:document|footnotes|endnotes)\d*\.xml")
_INSTRUCTION = re.compile(r"(?s)\s*ADDIN\s+(?:ZOTERO_ITEM\s+)?CSL_CITATION\s*(.*)")
_LIST = re.compile(r"\s*ADDIN\s.*CSL_BIBLIOGRAPHY\s*")
_OTHER_CITATION = re.compile(r"\s*(?:ADDIN\s+(?:EN\.CITE\b(?!\.)|ZOTERO_TEMP|Citavi)|CITATION\b)")
_MOST_BYTES = 500_000_000


class ZoteroField(NamedTuple):
    """One citation, or the list."""

    identifier: str
    items: list[dict[str, Any]]  #: The list has none.
    text: str  #: What the page shows.


class Docx(NamedTuple):
    """A Word file that has been taken apart."""

    with_placeholders: bytes
    fields: list[ZoteroField]
    unread: list[str]  #: The text of each citation that is another program's, or is damaged.
    preferences: str  #: Zotero's, as XML.
    has_pictures: bool
    has_comments: bool


def read_docx(data: bytes) -> Docx:
    """The fields of a docx. If it is none, raise an `InputError`."""
    fields: list[ZoteroField] = []
    unread: list[str] = []
    copy = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
            if sum(each.file_size for each in source.infolist()) > _MOST_BYTES:
                raise InputError(f"it holds more than {_MOST_BYTES // 1_000_000} MB")
            parts = {name: source.read(name) for name in source.namelist()}
            for name, part in parts.items():
                is_text = _TEXT_PARTS.fullmatch(name)
                target.writestr(name, _replace_fields(part, fields, unread) if is_text else part)
    except (zipfile.BadZipFile, ZlibError, ExpatError, EOFError, RuntimeError) as error:
        raise InputError("it is no docx, or is damaged; save it again from Word") from error
    if not any(map(_TEXT_PARTS.fullmatch, parts)):
        raise InputError("it is no docx; save it from Word, as a Word Document")
    return Docx(
        copy.getvalue(),
        fields,
        unread,
        _read_preferences(parts.get("docProps/custom.xml", b"").decode(errors="replace")),
        has_pictures=any(name.startswith("word/media/") for name in parts),
        has_comments=b"<w:comment " in parts.get("word/comments.xml", b""),
    )


def _read_preferences(properties: str) -> str:
    pieces = re.findall(r'name="ZOTERO_PREF_(\d+)"[^>]*>\s*<[^>]*>([^<]*)', properties)
    return unescape("".join(text for _, text in sorted(pieces, key=lambda each: int(each[0]))))


@dataclass
class _WordField:
    """A field as Word keeps it: an instruction and a result, which are spread over some runs."""

    instruction: str = ""
    runs: list[minidom.Element] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(_text_in(run, "w:t") for run in self.runs)


def _replace_fields(xml: bytes, fields: list[ZoteroField], unread: list[str]) -> bytes:
    """`xml` with placeholders. What they stand for is added to `fields`."""
    document = minidom.parseString(xml)
    for each in list(_word_fields(document)):
        citation = _INSTRUCTION.fullmatch(each.instruction)
        if found := citation and _read_citation(citation[1], each.text):
            fields.append(found)
        elif _LIST.fullmatch(each.instruction):
            fields.append(ZoteroField("", [], ""))
        else:
            unread += [each.text] if citation or _OTHER_CITATION.match(each.instruction) else []
            continue
        _put_in_place_of(each.runs, f"\ufdd0{len(fields) - 1}\ufdd1", document)
    return document.toxml("utf-8")


def _word_fields(document: minidom.Document) -> Iterator[_WordField]:
    """Each field that is inside no other."""
    depth, current = 0, _WordField()
    for run in (x for x in document.getElementsByTagName("*") if x.tagName in ("w:r", "m:oMath")):
        signs = [x.getAttribute("w:fldCharType") for x in _children(run, "w:fldChar")]
        depth += signs.count("begin")
        if depth:
            current.runs.append(run)
            current.instruction += _text_in(run, "w:instrText") if depth == 1 else ""
            depth = max(depth - signs.count("end"), 0)
        if current.runs and not depth:
            yield current
            current = _WordField()
    for simple in document.getElementsByTagName("w:fldSimple"):
        yield _WordField(simple.getAttribute("w:instr"), [simple])


def _children(element: minidom.Element, tag: str) -> list[minidom.Element]:
    return [x for x in element.childNodes if isinstance(x, minidom.Element) and x.tagName == tag]


def _text_in(element: minidom.Element, tag: str) -> str:
    nodes = (node for each in element.getElementsByTagName(tag) for node in each.childNodes)
    return "".join(node.data for node in nodes if isinstance(node, minidom.Text))


def _read_citation(instruction: str, text: str) -> ZoteroField | None:
    """The citation in a field, unless it is damaged or lacks one of its works."""
    try:
        data = json.JSONDecoder(strict=False).raw_decode(instruction)[0]
        items = list(data["citationItems"])
        is_whole = items and all(isinstance(item["itemData"], dict) for item in items)
    except (ValueError, LookupError, TypeError):
        return None
    return ZoteroField(str(data.get("citationID", "")), items, text) if is_whole else None


def _put_in_place_of(runs: list[minidom.Element], text: str, document: minidom.Document) -> None:
    """Replace `runs` with `text`. A link that held nothing else goes too."""
    new = document.createElement("w:r")
    fonts = new.appendChild(document.createElement("w:rPr"))
    for font in _fonts_of_sentence(runs):
        fonts.appendChild(document.createElement(font))
    new.appendChild(document.createElement("w:t")).appendChild(document.createTextNode(text))
    for run in runs:
        if isinstance(parent := run.parentNode, minidom.Element):
            if run is runs[0]:
                parent.insertBefore(new, run)
            parent.removeChild(run)
            is_empty_link = parent.tagName == "w:hyperlink" and not _children(parent, "w:r")
            if is_empty_link and isinstance(parent.parentNode, minidom.Element):
                parent.parentNode.removeChild(parent)


def _fonts_of_sentence(runs: list[minidom.Element]) -> list[str]:
    """The tags of italic and bold, if all of a field has them, and so has the text before it."""
    before = runs[0].previousSibling
    if not isinstance(before, minidom.Element):
        return []
    texts = [before, *(run for run in runs if _text_in(run, "w:t"))]
    return [tag for tag in ("w:b", "w:i") if all(x.getElementsByTagName(tag) for x in texts)]
