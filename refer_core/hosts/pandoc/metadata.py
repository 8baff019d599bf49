"""What the filter is asked to do: a document's metadata, and how pandoc was run."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.documents.items import Citation
from refer_core.hosts.pandoc.settings import (
    AS_TYPED,
    CITEPROC_SETTINGS,
    PandocSettings,
    default_data_folder,
    quarto_files,
    quarto_folders,
)
from refer_core.hosts.pandoc.tree import (
    Node,
    as_records,
    find,
    listed,
    members,
    plain_data,
    stringify,
)
from refer_core.hosts.setup import read_text_or_empty, yaml_mapping
from refer_core.regexes import lazy_regex

if TYPE_CHECKING:
    from refer_core.hosts.pandoc.sources import CitationPlaces, Source

# How pandoc was run: what our Lua filter has told us, and what runs after us. pandoc does not say,
# and a citeproc after us would overwrite each of our marks with one in Chicago's style. So we look
# at the command line of the process above ours.

#: The metadata in which `refer.lua` hands these facts over.
_HANDED_OVER = "refer-invocation"
#: A version manager or a launcher may stand between pandoc and us.
_MOST_ANCESTORS = 3
#: An option can be cut short, or stand in a cluster such as `-sC`.
_ASKS_FOR_CITEPROC = lazy_regex(r"--cite(?:p\w*)?(?:=true)?|-[sNip]*C.*")
_ASKS_FOR_LATEX = lazy_regex(r"--(?:nat\w*|bibla\w*|cite-method=(?:natbib|biblatex))")
_NAME_OTHER_FILES = ("-o", "--output", "-H", "--include-in-header", "-B", "-A", "--template")
_LATEX_METHODS = ("natbib", "biblatex")
_NAMES_DEFAULTS = lazy_regex(r"\0(?:--defaul\w*[=\0]|-[sNip]*d\0?)([^\0]+)")
#: An option that may add a filter. It can be cut short, or end a cluster such as `-sL`.
_MAY_ADD_FILTER = lazy_regex("--(?:filt|lu|citep|defaults)|-[sNip]*[FLCd]")
_ADDS_US = lazy_regex(r"(?:--filter[=\0]|-F\0?)(?:[^\0]*/)?pandoc-refer(?:\0|\Z)")
_TOP_DIVISION = lazy_regex(r"top-level(?:-division)?\W+(chapter|part|section)\b")
_CLASS_WITH_CHAPTERS = lazy_regex(r"documentclass\W+[\w-]*(?:book|repo?rt|memoir)\b")
#: The commands that cite, but that pandoc's reader for LaTeX keeps only under `+raw_tex`.
UNKNOWN_COMMAND = r"\\(?:Cite(?:t|p|alt|alp|author)|citenum|onlinecite|citetitle|fullcite)\b\*?"


class Invocation:
    """The options that a JSON filter cannot see."""

    def __init__(self, meta: dict[str, Node], output: str) -> None:
        """Take out of `meta` what the Lua filter has put there."""
        facts = members(meta.pop(_HANDED_OVER, None))
        #: Whether the Lua filter runs us. If not, the others are pandoc's defaults.
        self.is_known = bool(facts)
        self.resource_path = list(map(stringify, listed(facts.get("resource-path"))))
        self.data_folder = stringify(facts.get("data-dir")) or default_data_folder()
        self.inputs = list(map(stringify, listed(facts.get("inputs"))))
        self._cite_method = stringify(facts.get("cite-method")).lower()
        self._top_division = stringify(facts.get("top-level-division"))
        document, version = (stringify(facts.get(f"quarto-{x}")) for x in ("document", "version"))
        self.in_quarto = bool(document)
        self.quarto_version = tuple(map(int, re.findall("[0-9]+", version)))
        self.project = stringify(facts.get("quarto-project"))  #: Its folder, or "".
        self.output_folder = stringify(facts.get("quarto-output"))
        self.is_book = self.in_quarto and "book" in meta  #: Or one chapter of a book.
        #: If Quarto has given us one chapter of a book: the files of all.
        self.chapter_files: list[str] = []
        if document:
            rendered = listed(members(meta.get("book")).get("render"))
            names = [stringify(members(each).get("file")) for each in rendered]
            self.inputs, self.chapter_files = quarto_files(document, self.project, names, output)

    @cached_property
    def _sources_by_name(self) -> dict[str, Source]:
        """Each input and chapter as it is on disk, by its name.

        Most runs know of no input, so the scanners wait till now.
        """
        from refer_core.hosts.pandoc.sources import Outlines, Source

        outlines = Outlines(self.project if self.chapter_files else "")
        names = dict.fromkeys([*self.inputs, *self.chapter_files])
        sources = {name: Source(name, self.project, outlines) for name in names}
        outlines.save()
        return sources

    @property
    def sources(self) -> list[Source]:
        """The inputs as they are on disk."""
        return [self._sources_by_name[name] for name in self.inputs]

    @property
    def chapters(self) -> list[Source]:
        """The `chapter_files` as they are on disk."""
        return [self._sources_by_name[name] for name in self.chapter_files]

    @property
    def folders(self) -> list[str]:
        """Where files are looked for. In Quarto, that is also beside any file that names them."""
        folders = [*self.resource_path, os.curdir]
        if self.in_quarto:
            folders += quarto_folders(self.inputs[0], self.project)
            folders += [
                os.path.dirname(x) or os.curdir for each in self.sources for x in each.files
            ]
        return folders

    @cached_property
    def _places(self) -> CitationPlaces:
        from refer_core.hosts.pandoc.sources import CitationPlaces

        return CitationPlaces(self.sources)

    def located(self, citation: Citation) -> Citation:
        """`citation`, with its file and line if we can tell them."""
        return self._places.located(citation) if self.inputs else citation

    def runs_citeproc(self) -> bool | None:
        """Whether pandoc is going to run citeproc after us, or None if we cannot tell."""
        if any(map(_ASKS_FOR_CITEPROC.fullmatch, _arguments_after_us())):
            return True
        if any(map(_asks_for_citeproc, self._defaults)):
            return True
        # A defaults file may be where we do not look, or take in another.
        are_seen = all(each and "defaults" not in each for each in self._defaults)
        return False if _pandocs_arguments() and are_seen else None

    def dropped_commands(self) -> Iterator[Diagnostic]:
        """A warning for each citation in a LaTeX input that has not reached us at all."""
        arguments = _pandocs_arguments()
        if any("+raw_tex" in str(each) for each in (*arguments, *self._defaults)):
            return
        unnamed = (x for before, x in pairwise(arguments) if before not in _NAME_OTHER_FILES)
        for name in self.inputs or unnamed:
            text = read_text_or_empty(name) if name.endswith((".tex", ".latex")) else ""
            for number, line in enumerate(text.split("\n"), 1):
                if found := re.search(UNKNOWN_COMMAND, re.sub(r"(?<!\\)%.*", "", line)):
                    message = f"pandoc drops {found[0]}, unless you give it: -f latex+raw_tex"
                    yield Diagnostic("citation", message, Place(name, number))

    def has_later_filter(self) -> bool:
        """Whether a filter may follow us, which could run citeproc by itself."""
        return any(map(_MAY_ADD_FILTER.match, _arguments_after_us()))

    def leaves_cites_to_latex(self) -> bool:
        """Whether we can see that pandoc has `--natbib` or `--biblatex`."""
        if self.is_known:
            return self._cite_method in _LATEX_METHODS
        is_option = any(map(_ASKS_FOR_LATEX.fullmatch, _pandocs_arguments()))
        return is_option or any(x.get("cite-method") in _LATEX_METHODS for x in self._defaults)

    def chapter_level(self, document_class: str) -> int:
        """The level of the headings that are chapters in LaTeX, or 0 if none are."""
        options = " ".join(map(str, (self._top_division, *_pandocs_arguments(), *self._defaults)))
        if division := _TOP_DIVISION.search(options):
            return {"chapter": 1, "part": 2}.get(division[1], 0)
        return int(bool(_CLASS_WITH_CHAPTERS.search(f"documentclass={document_class} {options}")))

    @cached_property
    def _defaults(self) -> list[dict[str, Any]]:
        """Each defaults file on pandoc's command line. One that we cannot find is empty."""
        names = _NAMES_DEFAULTS.findall("\0".join(_pandocs_arguments()))
        return [yaml_mapping(_read_defaults(name, self.data_folder)) for name in names]


def _arguments_after_us() -> list[str]:
    return _ADDS_US.split("\0".join(_pandocs_arguments()))[-1].split("\0")


def _asks_for_citeproc(defaults: Mapping[str, Any]) -> bool:
    is_on = str(defaults.get("citeproc", "no")).lower() not in ("false", "no", "off", "n")
    return is_on or "'citeproc'" in str(defaults.get("filters"))  # By itself, or as a `type`.


def _read_defaults(name: str, data_folder: str) -> str:
    file = name if os.path.splitext(name)[1] else name + ".yaml"
    tried = (file, os.path.join(data_folder, "defaults", file))
    return next(filter(None, map(read_text_or_empty, tried)), "")


@cache
def _pandocs_arguments() -> list[str]:
    """pandoc's command line. It is empty if no pandoc runs us, or if the system hides it."""
    process = os.getppid()
    for _ in range(_MOST_ANCESTORS):
        try:
            process, arguments = _parent_and_arguments(process)
            program = os.path.basename(arguments[0])
        except (OSError, ValueError, IndexError):
            break
        if program.startswith("pandoc") and not program.startswith("pandoc-refer"):
            return arguments
    return []


def _parent_and_arguments(process: int) -> tuple[int, list[str]]:
    """The parent and the command line of a process: from /proc on Linux, or else from `ps`."""
    if os.path.isdir("/proc/self"):
        with (
            open(f"/proc/{process}/stat", "rb") as facts,
            open(f"/proc/{process}/cmdline", "rb") as line,
        ):
            status, command = facts.read().rpartition(b")")[2].split(), os.fsdecode(line.read())
        return int(status[1]), command.split("\0")
    import subprocess

    command_line = ["/bin/ps", "-ww", "-o", "ppid=", "-o", "args=", "-p", str(process)]
    answer = subprocess.run(command_line, capture_output=True, check=False)
    parent, *arguments = os.fsdecode(answer.stdout).split()
    return int(parent), arguments


_MANGLED = """\
pandoc has read refer-commands as Markdown, which changes quotes, stars and more; write it as
refer-commands: |
  ```
  label "A.n D.y%a*"
  ```"""


class Metadata(PandocSettings):
    """The settings, and the parts of the metadata that stay pandoc's elements."""

    def __init__(self, meta: dict[str, Node], output: str, report: Report) -> None:
        self.invocation = invocation = Invocation(meta, output)
        ours = (name for name in meta if name.startswith("refer") or name in CITEPROC_SETTINGS)
        values = {name: _plain_setting(meta[name]) for name in ours if name != "references"}
        if commands := meta.get("refer-commands"):
            values["refer-commands"] = [_read_commands(each, report) for each in listed(commands)]
        if "custom" in members(meta.get("crossref")):
            values["crossref"] = plain_data(meta["crossref"])
        folders, data_folder = invocation.folders, invocation.data_folder
        super().__init__(values, folders, data_folder, report, knows_options=invocation.is_known)
        references = listed(meta.get("references"))
        ids = (stringify(each["c"].get("id")) for each in references if each["t"] == "MetaMap")
        self.records = as_records(references)  #: The works that the metadata itself defines.
        self.reference_ids = frozenset(each.translate(AS_TYPED) for each in ids)
        self.nocite = _nocite_keys(meta.get("nocite"))
        self.section_title = meta.get("reference-section-title")
        document_class = stringify(meta.get("documentclass"))
        #: That of the headings at which LaTeX numbers notes afresh, or else 0.
        self.chapter_level = invocation.chapter_level(document_class) if output == "latex" else 0
        is_margin = stringify(meta.get("citation-location")) == "margin"
        #: Whether each entry stands in the margin of Quarto's page.
        self.cites_in_margin = invocation.in_quarto and is_margin
        wants_cards = meta.get("citations-hover") != {"t": "MetaBool", "c": False}
        #: Whether Quarto shows an entry when the pointer is on its mark.
        self.has_hover_cards = invocation.in_quarto and output.startswith("html") and wants_cards


def _plain_setting(value: Node) -> object:
    return value["c"] if value["t"] == "MetaBool" else list(map(stringify, listed(value)))


def _read_commands(value: Node, report: Report) -> str:
    """The commands in a value, or "" and a warning if Markdown has altered them."""
    if value["t"] == "MetaString":
        return str(value["c"])
    lines = []
    for block in value["c"] if value["t"] == "MetaBlocks" else [{"t": "Plain", "c": value["c"]}]:
        inlines = block["c"] if block["t"] in ("Plain", "Para") else [block]
        if not isinstance(inlines, list) or not all(map(_is_intact, inlines)):
            report(Diagnostic("setting", _MANGLED))
            return ""
        lines.append(stringify(inlines))
    return "\n".join(lines)


def _is_intact(node: Node) -> bool:
    if node["t"] == "Str":
        return not re.search(r"""[‘’“”–—…"'\\]""", node["c"])
    return node["t"] in ("Space", "SoftBreak", "LineBreak", "Code", "CodeBlock")


def _nocite_keys(value: Node | None) -> list[str]:
    cited = [each["citationId"] for cite in find(value, "Cite") for each in cite["c"][0]]
    # What `-M` gives has not been parsed.
    return cited or re.findall(r"@([^\s,;\]]+)", stringify(value))
