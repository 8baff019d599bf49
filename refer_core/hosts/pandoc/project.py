"""A document's metadata, found with no pandoc: in its front matter, or in its project's files."""

import json
import os
from collections.abc import Iterator
from functools import cache
from typing import Any

from refer_core.hosts.pandoc.settings import (
    CITEPROC_SETTINGS,
    FILE_SETTINGS,
    SETTINGS,
    PandocSettings,
    default_data_folder,
)
from refer_core.hosts.setup import (
    PANDOC,
    Setup,
    ancestor_folders,
    read_text_or_empty,
    strings,
    yaml_mapping,
)
from refer_core.hosts.syntaxes import metadata_of
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax

_ABOUT_CITATIONS = lazy_regex(
    r"""(?m)(?:^|[{,]) *["']?"""
    r"(?:bibliography|references|refer-[\w-]+|csl|citation-style|crossref|metadata-files?)"
    r"""["']? *:"""
)
_FENCE = lazy_regex(r"(?m)^ *(?:```+|~~~+).*|\A`|`\Z")
#: Quarto joins the lists of these. Of any other setting, the nearest to the document wins.
_JOINED = ("bibliography", "refer-databases", "references", "resource-path")
#: Stands among the settings of some YAML that cannot be read.
_BROKEN = "broken"
#: Stands among the settings of a file whose `bibliography` Quarto does not join to those before.
_REPLACES = "replaces"

#: The settings of one file, in which the names of files are paths.
_Layer = dict[str, Any]


class PandocProjects:
    """Finds the setups of documents. It reads the files of each project once."""

    def __init__(self) -> None:
        self._project_of = cache(_project_of)
        self._setup = cache(_merge_layers)

    def setup_of(self, front_matter: str, folder: str) -> Setup | None:
        """The setup of a document in `folder`, or None if nothing says that it is for pandoc."""
        top, layers = self._project_of(folder)
        layers = [*layers, *_read_layers(front_matter, folder, is_document=bool(top))]
        return self._setup(json.dumps(layers), top or folder) if top or layers else None


def _project_of(start: str) -> tuple[str, list[_Layer]]:
    """The top of a Quarto project and its settings, or else those of bookdown's first chapter."""
    layers: list[_Layer] = []
    for folder in ancestor_folders(start):
        layers[:0] = _read_layers(_read_yaml_file(folder, "_metadata"), folder)
        if project := _read_yaml_file(folder, "_quarto"):
            return folder, [*_read_layers(project, folder), *layers]
    first_chapter = read_text_or_empty(os.path.join(start, "index.Rmd"))
    return "", list(_read_layers(metadata_of(first_chapter, Syntax.MARKDOWN), start))


def _read_yaml_file(folder: str, stem: str) -> str:
    path = os.path.join(folder, stem)
    return read_text_or_empty(f"{path}.yml") or read_text_or_empty(f"{path}.yaml")


def _read_layers(text: str, folder: str, *, is_document: bool = False) -> Iterator[_Layer]:
    """The settings in some YAML: its own, those of the files that it names, and its formats'.

    In a Quarto project, a document's own `bibliography` replaces all the others. That of a file in
    `metadata-files` replaces the project's only if neither is a list.
    """
    if not _ABOUT_CITATIONS.search(text):
        return
    metadata = yaml_mapping(text, as_text=["references"])  # They may be many.
    own = (
        _settings_layer(metadata, folder) | {_REPLACES: is_document}
        if metadata
        else {_BROKEN: True}
    )
    yield from () if is_document else [own]
    for name in (*strings(metadata.get("metadata-file")), *strings(metadata.get("metadata-files"))):
        more = yaml_mapping(read_text_or_empty(os.path.join(folder, name)), ["references"])
        are_names = all(isinstance(each.get("bibliography"), str) for each in (metadata, more))
        yield _settings_layer(more, folder) | {_REPLACES: are_names}
    yield from [own] if is_document else ()
    formats = metadata.get("format")
    for each in formats.values() if isinstance(formats, dict) else ():
        yield _settings_layer(each, folder) if isinstance(each, dict) else {}


def _settings_layer(metadata: dict[str, Any], folder: str) -> _Layer:
    """Those of some metadata's settings that concern us, with their files found."""
    names = (name for name in (*SETTINGS, *CITEPROC_SETTINGS) if name in metadata)
    layer: _Layer = {name: strings(metadata[name]) for name in names}
    if isinstance(crossref := metadata.get("crossref"), dict) and "custom" in crossref:
        layer["crossref"] = crossref
    within = [os.curdir, *layer.get("resource-path", ())]
    for setting in layer.keys() & FILE_SETTINGS:
        layer[setting] = [_find_file(name, folder, within) for name in layer[setting]]
    if "refer-commands" in layer:
        layer["refer-commands"] = [_FENCE.sub("", text) for text in layer["refer-commands"]]
    return layer


def _find_file(name: str, folder: str, resource_path: list[str]) -> str:
    """The path of the file `name`, or else that name."""
    # pandoc looks in its working folder, which may be the document's or any above it.
    tried = (
        os.path.join(base, x, name) for base in ancestor_folders(folder) for x in resource_path
    )
    return next(map(os.path.normpath, filter(os.path.isfile, tried)), name)


def _merge_layers(layers: str, folder: str) -> Setup:
    """Merge layers of settings into a setup. They are JSON, so that chapters share one result."""
    metadata: _Layer = {}
    for layer in json.loads(layers):
        if layer.pop(_REPLACES, False) and "bibliography" in layer:
            metadata.pop("bibliography", None)
        joined = {x: [*metadata.get(x, ()), *layer[x]] for x in _JOINED if x in layer}
        metadata |= layer | {setting: list(dict.fromkeys(x)) for setting, x in joined.items()}
    settings = PandocSettings(metadata, [folder], default_data_folder(), lambda _: None)
    setup = Setup.of(PANDOC, folder, settings.options)
    known = tuple(path for path in setup.databases if "`" not in path)
    is_known = known == setup.databases and not any("://" in x for x in settings.bibliography)
    is_known = is_known and _BROKEN not in metadata
    return setup._replace(
        databases=known,
        cross_references=settings.cross_references,
        records=tuple(metadata.get("references", ())),
        unchecked_reason="" if is_known else "its metadata does not tell all its libraries",
    )
