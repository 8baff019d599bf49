"""The settings in pandoc's metadata: front matter, `_quarto.yml` and bookdown's `index.Rmd`."""

from __future__ import annotations

import os
import re

from refer_core.hosts.setup import (
    PANDOC,
    Setup,
    folders_up,
    string,
    strings,
    style_in,
    text_or_nothing,
    yaml_mapping,
)
from refer_core.hosts.syntaxes import metadata_of
from refer_core.sources.document_names import Syntax

_ABOUT_CITATIONS = re.compile(r"""(?m)^["']?(?:bibliography|references|refer-[\w-]+|csl)["']? *:""")
_REFERENCES = re.compile(r"(?m)^references:.*(?>(?:\n[ \t#-].*|\n(?=\n))*)")


def book_settings(start: str) -> Setup | None:
    """Those of a Quarto project with its folders' own, or of bookdown's first chapter."""
    databases: tuple[str, ...] = ()
    for folder in folders_up(start):
        own = pandoc_settings(text_or_nothing(os.path.join(folder, "_metadata.yml")), folder)
        databases += own.databases if own else ()
        for name in ("_quarto.yml", "_quarto.yaml"):
            if text := text_or_nothing(os.path.join(folder, name)):
                project = pandoc_settings(text, folder) or Setup(PANDOC, folder)
                return project._replace(databases=databases + project.databases)
    first_chapter = text_or_nothing(os.path.join(start, "index.Rmd"))
    return pandoc_settings(metadata_of(first_chapter, Syntax.MARKDOWN), start)


def pandoc_settings(text: str, folder: str) -> Setup | None:
    """Those in some YAML, or None if it has nothing about citations."""
    if not _ABOUT_CITATIONS.search(text):
        return None
    metadata = yaml_mapping(_REFERENCES.sub("references:", text))
    names = strings(metadata.get("refer-databases"))
    if "csl" in metadata or not names:
        names += strings(metadata.get("bibliography"))
    local = [name for name in names if "://" not in name and "`" not in name]
    commands = "\n".join(strings(metadata.get("refer-commands")))
    references = _REFERENCES.search(text)
    return Setup(
        PANDOC,
        folder,
        tuple(_located(name, folder, strings(metadata.get("resource-path"))) for name in local),
        style_in(folder, metadata.get("csl") or metadata.get("refer-style")),
        re.sub(r"(?m)^ *(?:```+|~~~+).*|\A`|`\Z", "", commands),
        string(metadata.get("refer-database-encoding")),
        string(metadata.get("lang")),
        references[0] + "\n" if references else "",
        doubt="" if metadata and local == names else "its metadata does not tell all its libraries",
    )


def _located(name: str, folder: str, resource_path: list[str]) -> str:
    """pandoc looks in its working folder, which may be the document's or any above it."""
    tried = [
        os.path.normpath(os.path.join(base, within, name))
        for base in folders_up(folder)
        for within in (os.curdir, *resource_path)
    ]
    return next(filter(os.path.exists, tried), tried[0])
