"""The documents of a project, each read and scanned again only when it has changed."""

import fnmatch
import glob
import os
import re
import subprocess
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from refer_core.diagnostics import ExactPlace, InputError, Place, unknown
from refer_core.hosts.pandoc.project import PandocProjects
from refer_core.hosts.scanning import Block, Scan
from refer_core.hosts.setup import (
    SPHINX,
    Setup,
    ancestor_folders,
    paths_in,
    read_text,
    read_text_or_empty,
    string,
    strings,
    style_in,
)
from refer_core.hosts.sphinx.markup import included_part
from refer_core.hosts.sphinx.project import folders_to_try, sphinx_settings
from refer_core.hosts.syntaxes import has_myst_markup, metadata_of, scan_text, syntax_by_content
from refer_core.sources.files import Syntax, relative_name, syntax_by_name

ADVICE = 'name them under [tool.refer] in pyproject.toml, or in refer.toml: databases = ["FILE"]'
_SETTINGS = ("databases", "database-encoding", "style", "exclude", "accept")


def own_settings(start: str) -> Setup:
    """Our settings in the nearest file that has any. A mistake in it raises an `InputError`."""
    for folder in ancestor_folders(start):
        for name in ("refer.toml", "pyproject.toml"):
            path = os.path.join(folder, name)
            text = read_text_or_empty(path)
            if (text and name == "refer.toml") or re.search(r"tool\.refer\b(?!-)", text):
                table = _read_settings_table(relative_name(path), text)
                return Setup(
                    folder=folder,
                    databases=paths_in(folder, table.get("databases")),
                    style=style_in(folder, table.get("style")),
                    encoding=string(table.get("database-encoding")),
                    accepted=tuple(strings(table.get("accept"))),
                    exclude=tuple(map(_as_regex, strings(table.get("exclude")))),
                )
    return Setup()


def _as_regex(pattern: str) -> str:
    """Convert one of our patterns to a regular expression. A `*` runs past a slash."""
    spellings = pattern.rstrip("/"), pattern.rstrip("/").removeprefix("**/")
    return "|".join(map(fnmatch.translate, spellings))


def _read_settings_table(name: str, text: str) -> dict[str, Any]:
    """Read our table in TOML. `refer.toml` may have it at its top, or under the heading."""
    import tomllib

    try:
        whole = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"cannot read '{name}': {error}") from error
    tools = whole.get("tool")
    table = tools.get("refer") if isinstance(tools, dict) else None
    if not isinstance(table, dict):
        table = whole if name.endswith("refer.toml") else {}
    if odd := next((each for each in table if each not in _SETTINGS), None):
        raise InputError(f"in '{name}': {unknown('setting', odd, _SETTINGS)}")
    return table


class Setups:
    """Finds setups. It reads each file of settings once, so make a new one to see changes."""

    def __init__(self) -> None:
        self.own = cache(own_settings)
        self._pandoc = PandocProjects()
        self._sphinx_in = cache(sphinx_settings)
        self._sphinx_for = cache(self._nearest_sphinx_setup)

    def of_document(self, path: str, text: str, syntax: Syntax) -> Setup:
        """The setup of a document. Where its host's settings say too little, ours serve."""
        folder = os.path.dirname(path)
        setup, own = self._setup_from_host(folder, text, syntax), self.own(folder)
        if own.databases and (setup.unchecked_reason or not setup.databases):
            setup = setup._replace(
                databases=(*setup.databases, *own.databases), unchecked_reason=""
            )
        return setup._replace(
            style=setup.style or own.style,
            encoding=setup.encoding or own.encoding,
            folder=setup.folder or own.folder,
        )

    def _nearest_sphinx_setup(self, folder: str) -> Setup | None:
        return next(filter(None, map(self._sphinx_in, folders_to_try(folder))), None)

    def _setup_from_host(self, folder: str, text: str, syntax: Syntax) -> Setup:
        if syntax in (Syntax.TROFF, Syntax.LATEX):
            return Setup()
        if syntax in (Syntax.RST, Syntax.PYTHON):
            return self._sphinx_for(folder) or Setup(SPHINX)
        pandocs = self._pandoc.setup_of(metadata_of(text, syntax), folder)
        setup = pandocs or self._sphinx_for(folder) or Setup()
        # Markdown that is beside a Sphinx project, and not in it, may be for any program.
        is_beside = setup.host == SPHINX and not (folder + os.sep).startswith(setup.folder + os.sep)
        if is_beside and not has_myst_markup(text):
            return Setup()
        return setup


#: How deeply one document's includes may nest.
_DEEPEST_INCLUDE = 400
#: Outside a repository, these are taken for what git would ignore.
_MADE_FOLDERS = ("_build", "_site", "_book", "_freeze", "build", "node_modules", "site-packages")


def documents_under(folder: str, *, only_tracked: bool = False) -> list[str]:
    """The path of each regular file that has a document's name, and that git does not ignore."""
    paths: Iterable[str] = _files_in_git(folder) or _walk_files(folder)
    if only_tracked and _files_in_git(folder):
        paths = _files_in_git(folder, "--cached")
    return sorted(path for path in paths if syntax_by_name(path) and os.path.isfile(path))


def files_under(folder: str) -> list[str]:
    """The path of each regular file that git does not ignore, those of submodules too."""
    paths = _files_in_git(folder) or list(_walk_files(folder))
    submodules = (path for path in paths if os.path.isdir(path) and not os.path.islink(path))
    inner = [each for path in submodules if path != folder for each in files_under(path)]
    return sorted([*filter(os.path.isfile, paths), *inner])


def _files_in_git(folder: str, which: str = "-co") -> list[str]:
    """The files that git lists in `folder`; none if it is ignored, or in no repository."""
    # A repository's own settings can name a program for git to run as its monitor.
    command = ["git", "-c", "core.fsmonitor=", "ls-files", "-z", which, "--exclude-standard"]
    try:
        done = subprocess.run(
            command, cwd=folder, input=b"", capture_output=True, timeout=60, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return []
    names = dict.fromkeys(filter(None, os.fsdecode(done.stdout).split("\0")))
    return [os.path.normpath(os.path.join(folder, name)) for name in names]


def _walk_files(top: str) -> Iterator[str]:
    for folder, inner, names in os.walk(top):
        if "pyvenv.cfg" in names:
            inner.clear()
            continue
        inner[:] = [name for name in inner if name[0] != "." and name not in _MADE_FOLDERS]
        yield from (os.path.join(folder, name) for name in names)


@dataclass(frozen=True, eq=False)
class Document:
    """A document's text as it was typed, with its settings."""

    path: str  #: An absolute one.
    text: str
    syntax: Syntax
    setup: Setup
    #: If another document includes it: the folder of the outermost, and docutils' limits.
    outer_folder: str = ""
    limits: tuple[tuple[str, str], ...] = ()
    included_commands: tuple[Block, ...] = ()  #: Those in the files that it includes.

    @property
    def commands(self) -> list[Block]:
        """Its blocks of commands, in order."""
        return sorted((*self.scan.commands, *self.included_commands), key=lambda block: block.start)

    @property
    def folders(self) -> list[str]:
        """Where the files that it names are looked for."""
        folders = os.path.dirname(self.path), self.outer_folder, self.setup.folder, os.getcwd()
        return list(dict.fromkeys(filter(None, folders)))

    @cached_property
    def is_for_sphinx(self) -> bool:
        """Whether it is a page of Sphinx's, so that any Markdown in it is MyST."""
        if self.setup.host or self.syntax in (Syntax.TROFF, Syntax.LATEX):
            return self.setup.host == SPHINX
        return has_myst_markup(self.text)

    @cached_property
    def scan(self) -> Scan:
        """Its citations and the like."""
        start, end = included_part(self.text, dict(self.limits)) if self.limits else (0, None)
        part, scan = self.text[start:end], Scan()
        scan.add(scan_text(part, self.syntax, is_myst=self.is_for_sphinx), start.__add__)
        return scan

    def place_of(self, offset: int) -> ExactPlace:
        """The line and the column of an offset, with the file's name from the working folder."""
        line = bisect_right(self._line_starts, offset)
        return ExactPlace.at(Place(self._name, line), offset - self._line_starts[line - 1] + 1)

    @cached_property
    def _line_starts(self) -> list[int]:
        return line_starts(self.text)

    @cached_property
    def _name(self) -> str:
        return relative_name(self.path)


def line_starts(text: str) -> list[int]:
    """The offset of each line. Only a return or a newline ends one."""
    return [0, *(found.end() for found in re.finditer("\r\n?|\n", text))]


class Workspace:
    """The files on disk, apart from those that an editor has open."""

    def __init__(self, *, only_tracked: bool = False) -> None:
        self._only_tracked = only_tracked
        #: By path: the text in the editor, which may not have been saved.
        self.open_texts: dict[str, str] = {}
        self._setups = Setups()
        self._documents: dict[str, Document] = {}
        self._folders: dict[str, tuple[list[Document], list[str]]] = {}

    def refresh(self) -> None:
        """Look at the folders and at the files of settings again when they are next needed."""
        self._setups, self._folders = Setups(), {}

    def document(self, path: str, text: str | None = None) -> Document:
        """The document at an absolute path, with `text` if that is given. It may raise an error."""
        if text is None:
            text = self.open_texts[path] if path in self.open_texts else read_text(path)
        syntax = syntax_by_name(path) or syntax_by_content(text)
        setup = self._setups.of_document(path, text, syntax)
        kept = self._documents.get(path)
        if not kept or kept.setup != setup or kept.text != text:
            kept = self._documents[path] = Document(path, text, syntax, setup)
        return kept

    def documents_in(self, folder: str) -> tuple[list[Document], list[str]]:
        """The documents under a folder that no setting excludes, and why any cannot be read."""
        if folder not in self._folders:
            unsaved = filter(syntax_by_name, self.open_texts)
            inside = [path for path in unsaved if path.startswith(folder + os.sep)]
            saved = documents_under(folder, only_tracked=self._only_tracked)
            self._folders[folder] = self._read_documents(list(dict.fromkeys(saved + inside)))
        return self._folders[folder]

    def documents_beside(self, path: str) -> list[Document]:
        """The documents in a file's own folder, and what they include."""
        beside = glob.glob(os.path.join(glob.escape(os.path.dirname(path)), "*"))
        paths = [x for x in beside if syntax_by_name(x) and os.path.isfile(x)]
        return self._read_documents(paths)[0]

    def _read_documents(self, paths: list[str]) -> tuple[list[Document], list[str]]:
        documents, failures = [], []
        for path in paths:
            try:
                if not self._is_excluded_by_us(path):
                    documents.append(self.document(path))
            except InputError as error:
                failures.append(str(error))
        kept = [each for each in documents if not each.setup.excludes(each.path)]
        return self.with_included(kept, failures), failures

    def with_included(self, documents: list[Document], failures: list[str]) -> list[Document]:
        """`documents`, and the files that they include. Those take the includer's settings.

        The reason is added to `failures` for each that cannot be read.
        """
        families = [
            self._with_included(document, {document.path}, failures) for document in documents
        ]
        included = {member.path for _, *members in families for member in members}
        found: list[Document] = []
        paths: set[str] = set()
        # Files that include each other in a ring have no outermost, so the first serves as that.
        for family in sorted(families, key=lambda family: family[0].path in included):
            if family[0].path not in paths:
                found += family
                paths.update(document.path for document in family)
        return found

    def _with_included(
        self, document: Document, seen: set[str], failures: list[str], depth: int = 0
    ) -> list[Document]:
        """A document, and then all that it includes. No file is read twice."""
        members: list[Document] = []
        for include in document.scan.includes:
            tried = (os.path.join(x, include.name.lstrip("/")) for x in document.folders)
            path = next(map(os.path.normpath, filter(os.path.isfile, tried)), "")
            if not path or path in seen or self._is_excluded_by_us(path):
                continue
            seen.add(path)
            if depth == _DEEPEST_INCLUDE:
                failures.append(f"cannot read '{path}': includes are nested more than {depth} deep")
                continue
            try:
                text = self.open_texts[path] if path in self.open_texts else read_text(path)
            except InputError as error:
                failures.append(str(error))
                continue
            earlier = (block.text for block in document.commands if block.start <= include.start)
            setup = document.setup._replace(commands="\n".join([document.setup.commands, *earlier]))
            outer = document.outer_folder or os.path.dirname(document.path)
            inner = Document(path, text, include.syntax, setup, outer, include.limits)
            members += (family := self._with_included(inner, seen, failures, depth + 1))
            if blocks := [Block(block.text, include.start) for block in family[0].commands]:
                document = replace(
                    document, included_commands=(*document.included_commands, *blocks)
                )
        return [document, *members]

    def is_excluded(self, document: Document) -> bool:
        """Whether a setting says that a document is no part of its project."""
        return self._is_excluded_by_us(document.path) or document.setup.excludes(document.path)

    def _is_excluded_by_us(self, path: str) -> bool:
        return self._setups.own(os.path.dirname(path)).excludes(path)

    def pages_of(self, setup: Setup) -> list[Document]:
        """The pages of a Sphinx project, whose records and key prefixes serve all of them."""
        documents = self.documents_in(setup.folder)[0] if setup.folder else []
        return [x for x in documents if x.is_for_sphinx and x.setup.folder == setup.folder]
