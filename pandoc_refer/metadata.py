"""The settings in a document's metadata."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import Any

from pandoc_refer.tree import Node, find, text_of
from refer_core.adapting import Diagnostic, Options, Place, Report, format_of, unknown

_SETTINGS = ("refer-databases", "refer-style", "refer-commands", "refer-mode", "refer-strict")
_CROSS_REFERENCES = ("fig:", "tbl:", "eq:", "sec:", "lst:")
_EXTENSIONS = {".bib": "bibtex", ".bibtex": "bibtex", ".json": "csl-json"}
_MODES = ("refer", "citeproc")
_ADVICE = (
    "name databases with refer-databases in the metadata, and add folders with resource-path there"
)
_MANGLED = """\
pandoc has read refer-commands as Markdown, which changes quotes, stars and more; write it as
refer-commands: |
  ```
  label "A.n D.y%a*"
  ```"""
#: Undoes smart punctuation.
_AS_TYPED = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "--", "—": "---", "…": "...", "\xa0": " "}
)


@dataclass(frozen=True)
class Metadata:
    """What a document asks of the filter."""

    options: Options
    citeproc: bool
    strict: bool
    links: bool
    lists: bool
    references: frozenset[str]  #: The ids of the works that the metadata itself defines.
    nocite: list[str]
    bibliography: list[str]
    left: list[str]  #: The files of `bibliography` that stay there.

    def is_foreign(self, key: str) -> bool:
        """Whether `key` is for pandoc-crossref or citeproc, and so not ours to resolve."""
        return key in self.references or key.lower().startswith(_CROSS_REFERENCES)

    @property
    def uncited(self) -> list[str]:
        """The keys in `nocite` that are ours."""
        return [key for key in self.nocite if not self.is_foreign(key)]

    @property
    def searches_all(self) -> bool:
        """Whether we search every file that citeproc will read."""
        return set(self.left).issubset(self.options.databases)


def read_metadata(meta: dict[str, Node], report: Report) -> Metadata:
    """The settings in `meta`."""
    for name in meta:
        if re.match("refer[-_]", name) and name not in _SETTINGS:
            report(Diagnostic("setting", unknown("setting", name, _SETTINGS)))
    mode = text_of(meta.get("refer-mode")) or (
        "citeproc" if meta.keys() & {"csl", "citation-style"} else "refer"
    )
    if mode not in _MODES:
        report(Diagnostic("setting", unknown("refer-mode", mode, _MODES)))
    paths = [text_of(each) for each in listed(meta.get("resource-path"))]
    folders = [os.curdir, *(folder for each in paths for folder in each.split(os.pathsep))]
    databases = [_file_name(each, folders) for each in listed(meta.get("refer-databases"))]
    bibliography = [_file_name(each, folders) for each in listed(meta.get("bibliography"))]
    if mode == "citeproc":
        # pandoc reads its own formats more fully than we do, so we only look keywords up in them.
        left = [name for name in bibliography if _is_pandocs(name, folders)]
        databases += [name for name in bibliography if not _is_only_pandocs(name)]
    else:
        databases = databases or bibliography
        left = [name for name in bibliography if name not in databases]
    options = Options(
        databases=databases,
        style=text_of(meta.get("refer-style")).strip(),
        commands="\n".join(_commands(each, report) for each in listed(meta.get("refer-commands"))),
        folders=folders,
        place=Place("refer-commands", 1),
        advice=_ADVICE,
    )
    references = (each["c"] for each in listed(meta.get("references")) if each["t"] == "MetaMap")
    return Metadata(
        options,
        citeproc=mode == "citeproc",
        strict=_flag(meta.get("refer-strict"), default=False),
        links=_flag(meta.get("link-citations"), default=True),
        lists=not _flag(meta.get("suppress-bibliography"), default=False),
        nocite=_nocite(meta.get("nocite")),
        bibliography=bibliography,
        references=frozenset(text_of(each.get("id")) for each in references),
        left=left,
    )


def listed(value: Any) -> list[Node]:
    """The items of a metadata value that may be one thing or a list."""
    if not value:
        return []
    return list(value["c"]) if value["t"] == "MetaList" else [value]


def _flag(value: Node | None, *, default: bool) -> bool:
    if value is None:
        return default
    return (
        bool(value["c"]) if value["t"] == "MetaBool" else text_of(value).lower() in ("true", "yes")
    )


def _file_name(value: Node, folders: list[str]) -> str:
    """A file's name. pandoc has given smart punctuation to any in YAML."""
    name = text_of(value).strip()
    exists = any(os.path.exists(os.path.join(folder, name)) for folder in folders)
    return name if exists else name.translate(_AS_TYPED)


def _is_only_pandocs(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml")) or "://" in name


def _is_pandocs(name: str, folders: list[str]) -> bool:
    """pandoc goes by a file's name, and many refer databases are named `.bib`."""
    claimed = _EXTENSIONS.get(os.path.splitext(name)[1].lower())
    return _is_only_pandocs(name) or bool(claimed and claimed == format_of(name, folders))


def _commands(value: Node, report: Report) -> str:
    """Code and `-M` arrive as they were typed, and so do plain words. Anything else is refused."""
    if value["t"] == "MetaString":
        return str(value["c"])
    lines = []
    for block in value["c"] if value["t"] == "MetaBlocks" else [{"t": "Plain", "c": value["c"]}]:
        inlines = block["c"] if block["t"] in ("Plain", "Para") else [block]
        if not isinstance(inlines, list) or not all(map(_is_intact, inlines)):
            report(Diagnostic("setting", _MANGLED))
            return ""
        lines.append(text_of(inlines))
    return "\n".join(lines)


def _is_intact(node: Node) -> bool:
    if node["t"] == "Str":
        return not re.search(r"""[‘’“”–—…"'\\]""", node["c"])
    return node["t"] in ("Space", "SoftBreak", "LineBreak", "Code", "CodeBlock")


def _nocite(value: Node | None) -> list[str]:
    cited = [each["citationId"] for cite in find(value, "Cite") for each in cite["c"][0]]
    # What `-M` gives has not been parsed.
    return cited or re.findall(r"@([^\s,;\]]+)", text_of(value))
