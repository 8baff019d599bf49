"""The settings in a document's metadata."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pandoc_refer.references import AS_TYPED, as_records
from pandoc_refer.tree import Node, find, text_of
from refer_core.adapting import (
    Diagnostic,
    FullResolution,
    Options,
    Place,
    Records,
    Report,
    WorkSource,
    csl_problem,
    csl_references,
    format_of,
    quoted,
    read_abbreviations,
    unknown,
)

_SETTINGS = (
    "refer-databases", "refer-database-encoding", "refer-style", "refer-commands",
    "refer-list-level", "refer-mode", "refer-strict",
)  # fmt: skip
#: The format that pandoc takes a file for, by its name.
_EXTENSIONS = {
    ".bib": "bibtex", ".bibtex": "bibtex", ".json": "csl-json", ".yaml": "csl-yaml",
    ".yml": "csl-yaml",
}  # fmt: skip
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


@dataclass(frozen=True)
class Metadata:
    """What a document asks of the filter."""

    options: Options
    citeproc: bool  #: Whether the formatting is left to `--citeproc`.
    has_csl: bool  #: Whether we format in the style of `csl`, in place of `--citeproc`.
    strict: bool
    links: bool
    links_addresses: bool
    lists: bool
    list_level: int
    notes_after_punctuation: bool | None
    section_title: Node | None
    abbreviations: str
    records: list[Records]  #: The works that the metadata itself defines.
    reference_ids: frozenset[str]
    nocite: list[str]
    bibliography: list[str]
    left: list[str]  #: The files of `bibliography` that stay there.

    @property
    def searches_all(self) -> bool:
        """Whether we search every file that citeproc will read."""
        return set(self.left).issubset(self.options.databases)

    def for_latex(self, output: str) -> list[str]:
        """The files of `bibliography` that LaTeX would read under `--natbib` or `--biblatex`."""
        return self._bibtex_files if output in ("latex", "beamer") else []

    def for_citeproc(self, output: str) -> list[str]:
        """The files of `bibliography` that a `--citeproc` after us can read for itself."""
        if not self.has_csl or output.startswith("typst") or self.options.database_encoding:
            return []
        local = [name for name in self.bibliography if "://" not in name]
        return [name for name in local if _is_pandocs(name, self.options.folders)]

    @cached_property
    def _bibtex_files(self) -> list[str]:
        named = [name for name in self.bibliography if name.lower().endswith(".bib")]
        return [name for name in named if _is_pandocs(name, self.options.folders)]


def read_metadata(meta: dict[str, Node], report: Report) -> Metadata:
    """The settings in `meta`."""
    for name in meta:
        if re.match("refer[-_]", name) and name not in _SETTINGS:
            report(Diagnostic("setting", unknown("setting", name, _SETTINGS)))
    paths = [text_of(each) for each in listed(meta.get("resource-path"))]
    folders = [os.curdir, *(folder for each in paths for folder in each.split(os.pathsep))]
    databases = [_file_name(each, folders) for each in listed(meta.get("refer-databases"))]
    bibliography = [_file_name(each, folders) for each in listed(meta.get("bibliography"))]
    citeproc, csl = _mode(meta, bibliography, folders, report)
    if citeproc:
        left = [name for name in bibliography if _is_pandocs(name, folders)]
        databases += [name for name in bibliography if "://" not in name]
    else:
        databases = [*databases, *bibliography] if csl else databases or bibliography
        left = [name for name in bibliography if name not in databases]
    language = text_of(meta.get("lang")).strip()
    options = Options(
        databases=databases,
        style=""
        if citeproc and _names_csl(meta)
        else csl or _style(meta.get("refer-style"), folders),
        commands="\n".join(_commands(each, report) for each in listed(meta.get("refer-commands"))),
        folders=folders,
        place=Place("refer-commands", 1),
        advice=_ADVICE,
        language=language
        if re.fullmatch("[A-Za-z]{2,3}(?:[-_][A-Za-z0-9]{1,8})*", language)
        else "",
        database_encoding=text_of(meta.get("refer-database-encoding")).strip(),
    )
    references = listed(meta.get("references"))
    ids = (text_of(each["c"].get("id")) for each in references if each["t"] == "MetaMap")
    return Metadata(
        options,
        citeproc=citeproc,
        has_csl=bool(csl),
        strict=bool(_flag(meta.get("refer-strict"))),
        links=_flag(meta.get("link-citations")) is not False,
        links_addresses=_flag(meta.get("link-bibliography")) is not False,
        lists=not _flag(meta.get("suppress-bibliography")),
        list_level=_level(text_of(meta.get("refer-list-level")).strip(), report),
        notes_after_punctuation=_flag(meta.get("notes-after-punctuation")),
        section_title=meta.get("reference-section-title"),
        abbreviations="" if citeproc else _abbreviations(meta, folders, report),
        records=as_records(references),
        reference_ids=frozenset(each.translate(AS_TYPED) for each in ids),
        nocite=_nocite(meta.get("nocite")),
        bibliography=bibliography,
        left=left,
    )


def _names_csl(meta: dict[str, Node]) -> Node | None:
    return meta.get("csl") or meta.get("citation-style")


def _mode(
    meta: dict[str, Node], bibliography: list[str], folders: list[str], report: Report
) -> tuple[bool, str]:
    """Whether to leave the formatting to citeproc; and if not, the path of the `csl` style."""
    mode, named = text_of(meta.get("refer-mode")), _names_csl(meta)
    if mode and mode not in _MODES:
        report(Diagnostic("setting", unknown("refer-mode", mode, _MODES)))
    if mode or not named:
        return mode == "citeproc", ""
    data = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    own = [os.path.join(data, "pandoc", "csl"), os.path.expanduser("~/.pandoc/csl")]
    path, problem = csl_problem(_file_name(named, folders), [*folders, *own])
    if remote := next((name for name in bibliography if "://" in name), None):
        problem = f"we do not fetch {quoted(remote)}"
    if problem:
        message = f"the citations are left for --citeproc, which must follow this filter: {problem}"
        report(Diagnostic("handed-over", message))
    return bool(problem), "" if problem else path


def _style(value: Node | None, folders: list[str]) -> str:
    return _file_name(value, folders) if value else ""


def _level(text: str, report: Report) -> int:
    if text and text not in tuple("123456"):
        report(Diagnostic("setting", f"refer-list-level is {quoted(text)}; give 1 to 6"))
        return 0
    return int(text or 0)


def _abbreviations(meta: dict[str, Node], folders: list[str], report: Report) -> str:
    if "citation-abbreviations" not in meta:
        return ""
    text, problem = read_abbreviations(_file_name(meta["citation-abbreviations"], folders), folders)
    if problem:
        report(Diagnostic("unreadable", problem))
    return text


def listed(value: Any) -> list[Node]:
    """The items of a metadata value that may be one thing or a list."""
    if not value:
        return []
    return list(value["c"]) if value["t"] == "MetaList" else [value]


def _flag(value: Node | None) -> bool | None:
    if value is None:
        return None
    if value["t"] == "MetaBool":
        return bool(value["c"])
    return text_of(value).lower() in ("true", "yes")


def _file_name(value: Node, folders: list[str]) -> str:
    """A file's name. pandoc has given smart punctuation to any in YAML."""
    name = text_of(value).strip()
    exists = any(os.path.exists(os.path.join(folder, name)) for folder in folders)
    return name if exists else name.translate(AS_TYPED)


def add_references(
    meta: dict[str, Node], resolution: FullResolution, metadata: Metadata, files: Sequence[str]
) -> None:
    """Add to `references` the cited works that citeproc would find neither there nor in `files`."""
    names = {os.path.basename(name) for name in files}

    def is_in_files(key: str, source: WorkSource) -> bool:
        own_key = source.work.source_fields.get("id", source.work.key)
        return key == own_key and os.path.basename(source.place.file) in names

    lacking = {
        key: source
        for key, source in resolution.sources.items()
        if key not in metadata.reference_ids and not is_in_files(key, source)
    }
    if items := csl_references(lacking, metadata.options.language):
        meta["references"] = {"t": "MetaList", "c": [*listed(meta.get("references")), *items]}


def _is_pandocs(name: str, folders: Sequence[str]) -> bool:
    """pandoc goes by a file's name, and many refer databases are named `.bib`."""
    claimed = _EXTENSIONS.get(os.path.splitext(name)[1].lower())
    return "://" in name or bool(claimed and claimed == format_of(name, folders))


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
