"""Choosing among the settings that could be a document's."""

from __future__ import annotations

import os
from functools import cache

from refer_core.projects.scanning.syntaxes import has_myst_markup, metadata_of
from refer_core.projects.setups.own import own_settings
from refer_core.projects.setups.pandoc import book_settings, pandoc_settings
from refer_core.projects.setups.setup import SPHINX, Setup
from refer_core.projects.setups.sphinx import folders_to_try, sphinx_settings
from refer_core.sources.document_names import Syntax


class Setups:
    """Finds setups. It reads each file of settings once, so make a new one to see changes."""

    def __init__(self) -> None:
        self.own = cache(own_settings)
        self._book = cache(book_settings)
        self._sphinx_in = cache(sphinx_settings)
        self._sphinx_for = cache(self._nearest_sphinx)

    def of_document(self, path: str, text: str, syntax: Syntax) -> Setup:
        """The setup of a document. Where its host's settings say too little, ours serve."""
        folder = os.path.dirname(path)
        setup, own = self._of_host(folder, text, syntax), self.own(folder)
        if own.databases and (setup.doubt or not setup.databases):
            setup = setup._replace(databases=(*setup.databases, *own.databases), doubt="")
        return setup._replace(style=setup.style or own.style, folder=setup.folder or own.folder)

    def _nearest_sphinx(self, folder: str) -> Setup | None:
        return next(filter(None, map(self._sphinx_in, folders_to_try(folder))), None)

    def _of_host(self, folder: str, text: str, syntax: Syntax) -> Setup:
        if syntax is Syntax.TROFF:
            return Setup()
        if syntax in (Syntax.RST, Syntax.PYTHON):
            return self._sphinx_for(folder) or Setup(SPHINX)
        own, book = pandoc_settings(metadata_of(text, syntax), folder), self._book(folder)
        if own and book:
            databases = tuple(dict.fromkeys((*own.databases, *book.databases)))
            return own._replace(
                databases=databases, style=own.style or book.style, folder=book.folder
            )
        setup = own or book or self._sphinx_for(folder) or Setup()
        # Markdown that is beside a Sphinx project, and not in it, may be for any program.
        is_beside = setup.host == SPHINX and not (folder + os.sep).startswith(setup.folder + os.sep)
        if is_beside and not has_myst_markup(text):
            return Setup()
        return setup
