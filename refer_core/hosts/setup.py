"""A document's settings as a project's files give them, and reading such files.

A pipe or a device could make us wait for ever, so none is opened.
"""

import os
import re
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from refer_core.diagnostics import InputError
from refer_core.documents.items import Options
from refer_core.sources import files
from refer_core.sources.files import relative_name
from refer_core.sources.source_file import Span, as_typed

#: YAML that is nested deeper than this could overflow the parser's stack.
MAX_YAML_DEPTH = 100
SPHINX, PANDOC = "Sphinx", "pandoc"
_MARKS_OF_ROOT = (".git", "refer.toml", "pyproject.toml", "_quarto.yml")


def read_text(path: str) -> str:
    """The text of a regular file, as it was typed. Anything else raises an `InputError`."""
    name = relative_name(path)
    files.require_regular(name)
    data = files.read(name)
    files.require_text(name, data)
    return as_typed(data).text


def read_text_or_empty(path: str) -> str:
    """The text of a file of settings, or "" if there is no such regular file."""
    try:
        return read_text(path) if os.path.isfile(path) else ""
    except InputError:
        return ""


def yaml_mapping(text: str, as_text: Container[str] = ()) -> dict[str, Any]:
    """The mapping in YAML, with every scalar a string. Anything else gives an empty one.

    The members that are wanted `as_text` are each the YAML of a mapping of their own.
    """
    if not (members := _compose_yaml_members(text)):
        return {}
    import yaml

    construct = yaml.BaseLoader("").construct_object  # It makes no objects, whatever the tags say.
    try:
        return {
            name: text[span.start : span.end] + "\n" if name in as_text else construct(value, True)
            for name, (value, span) in members.items()
        }
    except yaml.YAMLError:
        return {}


def yaml_spans(text: str) -> dict[str, Span]:
    """Where each member of the mapping in YAML stands, with its name."""
    return {name: span for name, (_, span) in _compose_yaml_members(text).items()}


def _compose_yaml_members(text: str) -> dict[str, tuple[Any, Span]]:
    if not text.strip():
        return {}
    import yaml

    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    opens, closes = yaml.CollectionStartEvent, yaml.CollectionEndEvent
    steps = (isinstance(x, opens) - isinstance(x, closes) for x in yaml.parse(text, loader))
    try:
        is_deep = any(depth > MAX_YAML_DEPTH for depth in accumulate(steps))
        root = None if is_deep else yaml.compose(text, loader)
    except (yaml.YAMLError, ValueError):
        return {}
    members = root.value if isinstance(root, yaml.MappingNode) else ()
    return {str(x.value): (y, Span(x.start_mark.index, y.end_mark.index)) for x, y in members}


def strings(value: object) -> list[str]:
    """A setting that may be one string or a list of them, as a list."""
    values = value if isinstance(value, list | tuple) else [value]
    texts = (str(each) for each in values if isinstance(each, str | os.PathLike))
    return [text for text in texts if text and "\0" not in text]


def string(value: object) -> str:
    """A setting that is one string, or "" if it is anything else."""
    return "".join(strings(value)[:1])


class Setup(NamedTuple):
    """The settings of a document. Every path in them is absolute."""

    host: str = ""  #: Sphinx or pandoc, where that is known.
    folder: str = ""  #: That of the file of settings.
    databases: tuple[str, ...] = ()
    style: str = ""
    commands: str = ""
    encoding: str = ""
    language: str = ""
    records: tuple[str, ...] = ()  #: The works that metadata defines, as CSL-YAML.
    cross_references: tuple[str, ...] = ()  #: The prefixes of its own kinds, such as `map-`.
    exclude: tuple[str, ...] = ()  #: Regular expressions for paths within `folder`.
    accepted: tuple[str, ...] = ()  #: Findings about its libraries, each as `KEY` or `KEY: WORDS`.
    unchecked_reason: str = ""  #: Why not all of its libraries are known, if they are not.

    @classmethod
    def of(cls, host: str, folder: str, options: Options) -> "Setup":
        """The setup that has the options of a build."""
        databases, style = paths_in(folder, options.databases), style_in(folder, options.style)
        encoding, language = options.database_encoding, options.language
        return cls(host, folder, databases, style, options.commands, encoding, language)

    def accepts(self, key: str, finding: str) -> bool:
        """Whether the project has said that it knows of a finding about the work `key`."""
        rules = (rule.partition(": ") for rule in self.accepted)
        return any(name == key and words in finding for name, _, words in rules)

    def excludes(self, path: str) -> bool:
        """Whether a file, or a folder that holds it, is no part of the project."""
        if not (self.exclude and path.startswith(self.folder + os.sep)):
            return False
        parts = path[len(self.folder) + 1 :].split(os.sep)
        starts = ["/".join(parts[:length]) for length in range(1, len(parts) + 1)]
        return any(re.fullmatch(pattern, start) for pattern in self.exclude for start in starts)


def ancestor_folders(folder: str) -> Iterator[str]:
    """`folder` and those above it, as far as the top of its repository."""
    while True:
        yield folder
        above = os.path.dirname(folder)
        if above == folder or os.path.exists(os.path.join(folder, ".git")):
            return
        folder = above


def project_root(start: str) -> str | None:
    """The nearest folder at or above `start` that holds a repository or a project's settings."""
    for folder in ancestor_folders(start):
        if any(os.path.exists(os.path.join(folder, name)) for name in _MARKS_OF_ROOT):
            return folder
    return None


def paths_in(folder: str, names: object) -> tuple[str, ...]:
    """The paths that a setting names, from `folder`."""
    return tuple(
        x if "://" in x else os.path.normpath(os.path.join(folder, x)) for x in strings(names)
    )


def style_in(folder: str, name: object) -> str:
    """A style's file, or if there is no such file, its name."""
    path = os.path.join(folder, string(name))
    return path if os.path.isfile(path) else os.path.basename(string(name)).removesuffix(".csl")


def find_csl_style(name: str, folders: Sequence[str]) -> tuple[str, str]:
    """The path of the style that a name, a file or a URL stands for; or else why there is none."""
    from refer_core.styles import find_style, name_in

    file = name if "." in os.path.basename(name) else name + ".csl"
    try:
        paths = (os.path.join(folder, file) for folder in folders if "://" not in name)
        found = next(filter(os.path.isfile, paths), None)
        return os.path.abspath(found or find_style(name_in(name))), ""
    except InputError as error:
        return "", str(error)
