"""The files of a document as they are on disk. pandoc tells a filter nothing of them.

They give the line of each citation, and what the other chapters of a book cite.
"""

import json
import os
import re
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple
from zlib import crc32

from refer_core.diagnostics import InputError, Place
from refer_core.documents.items import Citation, Records
from refer_core.hosts.setup import read_text, read_text_or_empty
from refer_core.regexes import lazy_regex
from refer_core.sources import files

_ATTRIBUTE = lazy_regex(
    r"""([\w-]+)=(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|([^\s}>]+))|([#.]?)([\w-]+)"""
)


class Attributes(NamedTuple):
    """Those of a Div."""

    identifier: str
    classes: list[str]
    values: dict[str, str]

    @property
    def is_local(self) -> bool:
        """Whether they make a list of what has been cited since the last such list."""
        return "refer-list" in self.classes


def _read_attributes(typed: str) -> Attributes:
    """The attributes after a Div's fence, or in its tag."""
    values, classes = {}, []
    for name, double, single, bare, sign, word in _ATTRIBUTE.findall(typed.partition("</")[0]):
        if name or sign == "#":
            values[name or "id"] = re.sub(r"\\(\W)", r"\1", double or single or bare or word)
        else:
            classes.append(word)
    return Attributes(values.pop("id", ""), [*classes, *values.pop("class", "").split()], values)


class Mention(NamedTuple):
    """A citation in a file."""

    query: str
    rest: str  #: What follows it with no space, and may be part of a key that pandoc cuts.
    is_bare: bool
    place: Place


def read_scratch(path: str) -> dict[str, Any]:
    """What an earlier chapter has left in a scratch file. A missing or damaged one is empty."""
    try:
        return dict(json.loads(read_text_or_empty(path)))
    except (ValueError, TypeError):
        return {}


def write_scratch(path: str, data: dict[str, Any]) -> None:
    """Leave `data` for the next chapter, if that can be done."""
    from refer_core.sources.writing import write_file

    with suppress(InputError):
        write_file(path, json.dumps(data).encode())


class Outlines:
    """The outline of each file. The chapters of a Quarto book share them, and so scan each once."""

    def __init__(self, project: str = "") -> None:
        """They are kept in the scratch folder of Quarto's `project`, if there is one."""
        self._path = project and os.path.join(project, ".quarto", "refer-outlines.json")
        self._has_changed = False
        #: By a file's path: what tells its text from others, and the outline of that.
        self._known: dict[str, list[Any]] = read_scratch(self._path)

    def of_file(self, name: str, syntax: files.Syntax) -> dict[str, Any]:
        """The outline of a file. If that cannot be read, raise an `InputError`."""
        path, text = os.path.abspath(name), read_text(name)
        # An upgrade may scan in another way, and need not change the version's number.
        installed = os.stat(__file__).st_ctime_ns
        stamp = f"{installed} {syntax.name} {len(text)} {crc32(text.encode(errors='replace'))}"
        if self._known.get(path, [""])[0] != stamp:
            from refer_core.hosts.pandoc.outline import outline_of

            self._known[path], self._has_changed = [stamp, outline_of(text, syntax)], True
        return dict(self._known[path][1])

    def save(self) -> None:
        """Keep any new outline for the next chapter."""
        if self._path and self._has_changed:
            write_scratch(self._path, self._known)


class Source:
    """One file of Markdown, with the files that it includes."""

    def __init__(self, name: str, project: str = "", outlines: Outlines | None = None) -> None:
        """An include that starts with `/` is relative to the folder `project`."""
        self.name = name
        self._project = project
        self._outlines = outlines or Outlines()
        self.front_matter = ""
        self.records: list[Records] = []
        self.lists: list[Attributes] = []
        self.list_places: set[Place] = set()  #: The lines that have their attributes.
        self.lists_everything = False
        self.files: list[str] = []  #: Itself, and all that it includes.
        self.citations: list[Mention] = []  #: In reading order.
        self._read(name, ())

    def _read(self, name: str, includers: tuple[str, ...]) -> None:
        syntax = files.Syntax.MARKDOWN if includers else files.syntax_by_name(name)
        if syntax not in (files.Syntax.MARKDOWN, files.Syntax.NOTEBOOK) or name in includers:
            return
        try:
            outline = self._outlines.of_file(name, syntax)
        except InputError:  # Such as a pipe, which pandoc has emptied.
            return
        self.files.append(name)
        self.front_matter = self.front_matter if includers else outline["front_matter"]
        self.records += [Records(x, place=Place(name, line)) for x, line in outline["records"]]
        self.lists += [_read_attributes(typed) for typed, _ in outline["lists"]]
        self.list_places |= {Place(name, line) for _, line in outline["lists"]}
        self.lists_everything |= outline["lists_everything"]
        for part in outline["parts"]:
            if isinstance(part, str):
                self._read(self._included_path(part), (*includers, name))
            else:
                query, rest, is_bare, line = part
                self.citations.append(Mention(query, rest, is_bare, Place(name, line)))

    def _included_path(self, included: str) -> str:
        """The path of an included file. Quarto always looks beside the outermost document."""
        is_from_top = included.startswith("/") and self._project
        folder = self._project if is_from_top else os.path.dirname(self.name)
        return os.path.normpath(os.path.join(folder, included.lstrip("/")))


class CitationPlaces:
    """Where the citations of some sources stand. Each place is handed out once."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._places: dict[tuple[str, bool], deque[Place]] = {}
        for cited in (each for source in sources for each in source.citations):
            for query in {cited.query, cited.query + cited.rest}:
                self._places.setdefault((query, cited.is_bare), deque()).append(cited.place)

    def located(self, citation: Citation) -> Citation:
        """`citation`, at the next place that has its key."""
        for is_bare in (citation.doubtful, not citation.doubtful):
            if places := self._places.get((citation.keywords, is_bare)):
                return citation._replace(place=places.popleft())
        return citation
