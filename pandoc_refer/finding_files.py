"""Finding the files that a document names, in the places where pandoc's manual says to look."""

from __future__ import annotations

import os
from collections.abc import Mapping

from pandoc_refer.invocation import Invocation
from pandoc_refer.references import AS_TYPED
from pandoc_refer.tree import Node, text_of
from refer_core.adapting import Diagnostic, Report, csl_problem, quoted, read_abbreviations

LUA_ADVICE = (
    "add folders with resource-path in the metadata; for pandoc's own --resource-path and "
    "--data-dir, use -L with the filter that 'pandoc-refer --lua-filter' prints"
)


def file_name(value: Node, folders: list[str]) -> str:
    """A file's name. pandoc has given smart punctuation to any in YAML."""
    name = text_of(value).strip()
    exists = any(os.path.exists(os.path.join(folder, name)) for folder in folders)
    return name if exists else name.translate(AS_TYPED)


class StyleFinder:
    """Looks for a CSL style and its abbreviations in `folders`, then in pandoc's data folder."""

    def __init__(self, folders: list[str], invocation: Invocation, report: Report) -> None:
        self._data_folder = invocation.data_folder
        styles = os.path.join(self._data_folder, "csl")
        self._folders = [*folders, styles, os.path.join(styles, "dependent")]
        self._advice = "" if invocation.is_known else f"; {LUA_ADVICE}"
        self._report = report

    def default_style(self) -> str:
        """The user's `default.csl`, or "" if there is none."""
        path = os.path.join(self._data_folder, "default.csl")
        return os.path.abspath(path) if os.path.isfile(path) else ""

    def style(self, value: Node) -> tuple[str, str]:
        """The path of a style, and why we cannot run it, if so."""
        name = file_name(value, self._folders)
        path, problem = csl_problem(name, self._folders)
        if "://" in name or not (name.lower().endswith(".csl") or os.path.dirname(name)):
            return path, problem
        spellings = [os.path.join(x, y) for x in self._folders for y in (name, name + ".csl")]
        if any(map(os.path.isfile, spellings)):
            return path, problem
        missing = f"cannot find the file {quoted(name)}"
        if problem:
            return path, f"{missing}{self._advice}; {problem}"
        used = os.path.basename(path).removesuffix(".csl")
        message = f"{missing}, so the installed style '{used}' is used{self._advice}"
        self._report(Diagnostic("setting", message))
        return path, ""

    def abbreviations(self, value: Node | None) -> Mapping[str, Mapping[str, str]]:
        """The abbreviations in a file, or none if no file is named or can be read."""
        if not value:
            return {}
        name = file_name(value, self._folders)
        is_whole = os.path.splitext(name)[1] or any(
            os.path.isfile(os.path.join(folder, name)) for folder in self._folders
        )
        found, problem = read_abbreviations(name if is_whole else name + ".json", self._folders)
        if problem:
            advice = self._advice if problem.startswith("cannot find") else ""
            self._report(Diagnostic("unreadable", problem + advice))
        return found
