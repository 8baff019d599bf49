"""What a library's project has besides it: other libraries, and the documents that cite them."""

import os
from collections.abc import Sequence
from contextlib import suppress

from refer_core.commands.settings import FileName
from refer_core.diagnostics import NOWHERE, InputError
from refer_core.hosts.setup import project_root
from refer_core.library.database import Database
from refer_core.library.keys import RecordKeys
from refer_core.library.lookups import Library
from refer_core.sources.files import relative_name, syntax_by_name
from refer_core.tools.projects.checker import Checker
from refer_core.tools.projects.navigation import libraries_of
from refer_core.tools.projects.workspace import Document, Workspace, own_settings


class LibraryProject:
    """The project of a library, and that of the working folder."""

    def __init__(self, library_path: str) -> None:
        """A mistake in our own settings raises an `InputError`."""
        self._path = os.path.realpath(library_path)
        folder, library = os.path.dirname(os.path.abspath(library_path)), Library()
        folders = list(dict.fromkeys((folder, os.getcwd())))
        self._checker = Checker(Workspace(), library)
        self._documents = _documents_near(folders, self._checker.workspace)
        searches = dict.fromkeys(map(self._checker.search_for, self._documents))
        #: The libraries that are read together, by a document or by our own settings.
        self._groups = [search.all_databases() for search in searches]
        self._groups += [_open_databases(own_settings(each).databases, library) for each in folders]

    def libraries_read_with_it(self) -> list[Database]:
        """The other libraries that a citation is looked up in, where it is in this one too."""
        groups = [group for group in self._groups if any(map(self._is_the_library, group))]
        return self._other_databases(groups)

    def keys_in_use(self, sources: Sequence[str]) -> set[str]:
        """The keys of the other libraries, and the keywords that are cited like keys.

        Those that find a work in the files `sources` are left out, since it brings them along.
        """
        paths = set(map(os.path.realpath, sources))

        def counts(database: Database) -> bool:
            return os.path.realpath(database.start.file) not in paths

        others = filter(counts, self._other_databases(self._groups))
        keys = {key for each in others for key in RecordKeys(each).all_keys()}
        self._checker.expect(self._documents)
        uses = (use for each in self._documents for use in self._checker.uses(each))
        return keys | {
            use.cited.query for use in uses if use.record and counts(use.record.database)
        }

    def _other_databases(self, groups: list[list[Database]]) -> list[Database]:
        databases = dict.fromkeys(each for group in groups for each in group)
        return [each for each in databases if not self._is_the_library(each)]

    def _is_the_library(self, database: Database) -> bool:
        return os.path.realpath(database.start.file) == self._path


def project_libraries() -> list[str]:
    """The files that the documents and the settings of the working folder's project name."""
    checker = Checker(Workspace(), Library())
    documents = _documents_near([os.getcwd()], checker.workspace)
    named = [each.start.file for each in libraries_of(documents, checker)]
    paths = map(os.path.realpath, (*own_settings(os.getcwd()).databases, *named))
    return list(map(relative_name, dict.fromkeys(paths)))


def _documents_near(folders: list[str], workspace: Workspace) -> list[Document]:
    """The documents that stand directly in some folders."""
    # With nothing to mark a project, a folder may be a whole home, so we do not go down it.
    documents: list[Document] = []
    for folder in folders:
        if root := project_root(folder):
            documents += workspace.documents_in(root)[0]
        elif os.path.isdir(folder) and os.access(folder, os.R_OK):
            for name in filter(syntax_by_name, sorted(os.listdir(folder))):
                with suppress(InputError):
                    documents.append(workspace.document(os.path.join(folder, name)))
    return list(dict.fromkeys(documents))


def _open_databases(paths: tuple[str, ...], library: Library) -> list[Database]:
    """Open those of the files that can be read."""
    databases = []
    for path in filter(os.path.isfile, paths):
        with suppress(InputError):
            opened = library.open(FileName(relative_name(path), NOWHERE))
            databases += [searcher.database for searcher in opened.searchers]
    return databases
