"""The settings in a document's metadata."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pandoc_refer.finding_files import LUA_ADVICE, StyleFinder, file_name
from pandoc_refer.invocation import Invocation, take_invocation
from pandoc_refer.references import AS_TYPED, as_records
from pandoc_refer.tree import Node, find, listed, text_of
from refer_core.adapting import (
    Diagnostic,
    Options,
    Records,
    Report,
    SettingPlace,
    format_of,
    quoted,
    unknown,
)

_SETTINGS = (
    "refer-databases", "refer-database-encoding", "refer-style", "refer-commands",
    "refer-list-level", "refer-mode", "refer-strict",
)  # fmt: skip
#: The format that pandoc takes a file for, by its name.
_BIBTEX_ENDINGS = (".bib", ".bibtex", ".biblatex")
_EXTENSIONS = {
    **dict.fromkeys(_BIBTEX_ENDINGS, "bibtex"),
    ".json": "csl-json",
    ".yaml": "csl-yaml",
    ".yml": "csl-yaml",
}
_MODES = ("refer", "citeproc")
_ADVICE = "name databases with refer-databases in the metadata"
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
    abbreviations: Mapping[str, Mapping[str, str]]
    records: list[Records]  #: The works that the metadata itself defines.
    reference_ids: frozenset[str]
    nocite: list[str]
    bibliography: list[str]
    left: list[str]  #: The files of `bibliography` that stay there.
    invocation: Invocation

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
        return self._citeprocs_files

    @cached_property
    def _citeprocs_files(self) -> list[str]:
        local = [name for name in self.bibliography if "://" not in name]
        return [name for name in local if _is_pandocs(name, self.options.folders)]

    @cached_property
    def _bibtex_files(self) -> list[str]:
        named = [name for name in self.bibliography if name.lower().endswith(_BIBTEX_ENDINGS)]
        return [name for name in named if _is_pandocs(name, self.options.folders)]


def read_metadata(meta: dict[str, Node], report: Report) -> Metadata:
    """The settings in `meta`."""
    invocation = take_invocation(meta)
    for name in meta:
        if re.match("refer[-_]", name) and name not in _SETTINGS:
            report(Diagnostic("setting", unknown("setting", name, _SETTINGS)))
    paths = [text_of(each) for each in listed(meta.get("resource-path"))]
    own_folders = [folder for each in paths for folder in each.split(os.pathsep)]
    folders = list(dict.fromkeys([*invocation.resource_path, os.curdir, *own_folders]))
    finder = StyleFinder(folders, invocation, report)
    databases = [file_name(each, folders) for each in listed(meta.get("refer-databases"))]
    bibliography = [file_name(each, folders) for each in listed(meta.get("bibliography"))]
    citeproc, csl = _mode(meta, bibliography, finder, report)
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
        place=SettingPlace("refer-commands", 1),
        advice=_ADVICE if invocation.is_known else f"{_ADVICE}, and {LUA_ADVICE}",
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
        abbreviations={} if citeproc else finder.abbreviations(meta.get("citation-abbreviations")),
        records=as_records(references),
        reference_ids=frozenset(each.translate(AS_TYPED) for each in ids),
        nocite=_nocite(meta.get("nocite")),
        bibliography=bibliography,
        left=left,
        invocation=invocation,
    )


def _names_csl(meta: dict[str, Node]) -> Node | None:
    return meta.get("csl") or meta.get("citation-style")


def _mode(
    meta: dict[str, Node], bibliography: list[str], finder: StyleFinder, report: Report
) -> tuple[bool, str]:
    """Whether to leave the formatting to citeproc; and if not, the path of the `csl` style."""
    mode, named = text_of(meta.get("refer-mode")), _names_csl(meta)
    if mode and mode not in _MODES:
        report(Diagnostic("setting", unknown("refer-mode", mode, _MODES)))
    if mode:
        return mode == "citeproc", ""
    if not named:
        chooses_look = "refer-style" in meta or "refer-commands" in meta
        return False, "" if chooses_look else finder.default_style()
    path, problem = finder.style(named)
    if remote := next((name for name in bibliography if "://" in name), None):
        problem = f"we do not fetch {quoted(remote)}"
    if problem:
        message = f"the citations are left for --citeproc, which must follow this filter: {problem}"
        report(Diagnostic("handed-over", message))
    return bool(problem), "" if problem else path


def _style(value: Node | None, folders: list[str]) -> str:
    return file_name(value, folders) if value else ""


def _level(text: str, report: Report) -> int:
    if text and text not in tuple("123456"):
        report(Diagnostic("setting", f"refer-list-level is {quoted(text)}; give 1 to 6"))
        return 0
    return int(text or 0)


def _flag(value: Node | None) -> bool | None:
    if value is None:
        return None
    if value["t"] == "MetaBool":
        return bool(value["c"])
    return text_of(value).lower() in ("true", "yes")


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
