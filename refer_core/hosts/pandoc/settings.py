"""What pandoc's metadata means to us: which databases and style a document has, and the rest.

The metadata comes as plain data: strings, booleans, lists and dictionaries.
"""

import os
from collections.abc import Iterable, Mapping, Sequence

from refer_core.diagnostics import Diagnostic, InputError, Place, Report, quoted, unknown
from refer_core.documents.items import NAMED_FORMS, Form, Options
from refer_core.hosts.setup import ancestor_folders, find_csl_style, string, strings
from refer_core.languages import is_language_tag
from refer_core.library.formats.loading import format_by_ending, format_of
from refer_core.library.journals import Abbreviations, read_abbreviations
from refer_core.regexes import lazy_regex
from refer_core.sources import files

#: The starts of the cross-references of pandoc-crossref and of Quarto.
_CROSS_REFERENCES = (
    *(f"{kind}:" for kind in ("fig", "tbl", "eq", "sec", "lst")),
    *(f"{kind}-" for kind in ("fig", "tbl", "eq", "sec", "lst", "thm", "lem", "cor", "prp", "cnj")),
    *(f"{kind}-" for kind in ("def", "exm", "exr", "sol", "rem", "alg", "apx")),
    *(f"{kind}-" for kind in ("tip", "nte", "wrn", "imp", "cau")),
)
#: Matches as much after a key as may be the rest of it. A comma or a brace starts a locator.
REST_OF_KEY = lazy_regex(r"(?:[^\w\s,;{}()\[\]]|\(\w+\))[^\s,;{}\[\]]{0,200}[\w+]|\+")
#: Undoes pandoc's smart punctuation, in what is no prose.
AS_TYPED = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "--", "—": "---", "…": "...", "\xa0": " "}
)


def is_cross_reference(key: str, own_prefixes: tuple[str, ...] = ()) -> bool:
    """Whether `key` has the form of one, such as `fig:a`, or has a prefix of the document's own."""
    return key.lower().startswith((*_CROSS_REFERENCES, *own_prefixes))


def is_cut_doi(key: str, rest: str) -> bool:
    """Whether pandoc has ended `doi:10.1016/S0140-6736(20)30183-5` at its bracket."""
    return key.lower().startswith("doi:") and rest.startswith("(")


def form_of_span(classes: Iterable[str]) -> Form | None:
    """The form that a span's classes ask for, as `.refer-year` does."""
    return next(filter(None, map(NAMED_FORMS.get, classes)), None)


#: Our own settings, each with its line of help.
SETTINGS = {
    "refer-databases": "the databases (else bibliography, else $REFER)",
    "refer-database-encoding": "the encoding of those that are not in UTF-8",
    "refer-style": "a bundled style such as author-year, or a CSL style",
    "refer-commands": "refer's commands, in a code block",
    "refer-list-level": "put a list at the end of each section of this level",
    "refer-mode": "refer; or citeproc, to leave formatting to --citeproc",
    "refer-strict": "true: fail after any warning",
    "refer-word-fields": "true: in docx, write Zotero's fields",
}
#: The settings of `--citeproc` that we read too.
CITEPROC_SETTINGS = (
    "bibliography", "references", "csl", "citation-style", "lang", "nocite",
    "citation-abbreviations", "link-citations", "link-bibliography", "suppress-bibliography",
    "notes-after-punctuation", "reference-section-title", "resource-path",
)  # fmt: skip
#: The settings that name files.
FILE_SETTINGS = (
    "refer-databases", "bibliography", "refer-style", "csl", "citation-style",
    "citation-abbreviations",
)  # fmt: skip
_MODES = ("refer", "citeproc")
_ADVICE = "name databases with refer-databases in the metadata"
_LUA_ADVICE = (
    "add folders with resource-path in the metadata; for pandoc's own --resource-path and "
    "--data-dir, use -L with the filter that 'pandoc-refer --lua-filter' prints"
)


def default_data_folder() -> str:
    """Where pandoc keeps a user's styles, if it has no `--data-dir`."""
    if os.name == "nt":
        return os.path.join(os.environ.get("APPDATA", ""), "pandoc")
    shared = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    current, legacy = os.path.join(shared, "pandoc"), os.path.expanduser("~/.pandoc")
    return legacy if os.path.isdir(legacy) and not os.path.isdir(current) else current


def quarto_files(
    document: str, project: str, book: Sequence[str], output: str
) -> tuple[list[str], list[str]]:
    """The files that Quarto has joined into one input; and if it is a chapter alone, those of all.

    `book` names the chapters. Only for HTML are they formatted one at a time.
    """
    paths = (os.path.join(project, _file_name(name, [project])) for name in book if name)
    own, *chapters = map(files.relative_name, [document, *paths])
    if own not in chapters:
        return [own], []
    return ([own], chapters) if output.startswith("html") else (chapters, [])


def quarto_folders(document: str, project: str) -> list[str]:
    """From a document up to its `project`: the folders that have a file of Quarto's settings."""
    folders = []
    for folder in ancestor_folders(os.path.dirname(os.path.abspath(document))) if project else ():
        names = (os.path.join(folder, f"_metadata.{ending}") for ending in ("yml", "yaml"))
        if folder == project:
            break
        folders += [folder] if any(map(os.path.exists, names)) else []
    return [*folders, project] if project else []


class PandocSettings:
    """What a document asks of the filter."""

    def __init__(
        self,
        metadata: Mapping[str, object],
        working_folders: Sequence[str],
        data_folder: str,
        report: Report,
        *,
        knows_options: bool = True,
    ) -> None:
        """Read the settings in `metadata`. Files are looked for in the `working_folders` first.

        Unless we `knows_options` of pandoc's command line, a message says how to let us see them.
        """
        for name in metadata:
            if name.startswith(("refer-", "refer_")) and name not in SETTINGS:
                report(Diagnostic("setting", unknown("setting", name, SETTINGS)))
        paths = [
            x for each in strings(metadata.get("resource-path")) for x in each.split(os.pathsep)
        ]
        folders = list(dict.fromkeys([*working_folders, *paths]))
        finder = _StyleFinder(
            folders, data_folder, "" if knows_options else f"; {_LUA_ADVICE}", report
        )
        databases, bibliography, styles = (
            [_file_name(name, folders) for name in strings(metadata.get(setting))]
            for setting in ("refer-databases", "bibliography", "refer-style")
        )
        named_csl = string(metadata.get("csl") or metadata.get("citation-style"))
        citeproc = _is_citeproc_mode(metadata, report)
        csl = "" if citeproc else _csl_style(metadata, named_csl, string(styles), finder, report)
        left = []
        if citeproc:
            left = [
                name for name in bibliography if _can_pandoc_read(name, folders, only_utf8=True)
            ]
            databases += [name for name in bibliography if "://" not in name]
        else:
            databases = [*databases, *bibliography] if csl else databases or bibliography
            databases = _without_remote(databases, report)
        language = string(metadata.get("lang")).strip()
        abbreviations = "" if citeproc else string(metadata.get("citation-abbreviations"))
        self.options = Options(
            databases=databases,
            style="" if citeproc and named_csl else csl or string(styles),
            commands="\n".join(strings(metadata.get("refer-commands"))),
            folders=folders,
            place=Place("refer-commands", 1),
            place_is_setting=True,
            advice=_ADVICE if knows_options else f"{_ADVICE}, and {_LUA_ADVICE}",
            language=language if is_language_tag(language) else "",
            database_encoding=string(metadata.get("refer-database-encoding")).strip(),
            abbreviations=finder.abbreviations(abbreviations) if abbreviations else {},
            shares_notes=True,
            notes_after_punctuation=_parse_flag(metadata.get("notes-after-punctuation")),
        )
        self.citeproc = citeproc  #: Whether the formatting is left to `--citeproc`.
        self.has_csl = bool(csl)  #: Whether we format in the style of `csl`, in place of that.
        self.named_csl = named_csl  #: The value of `csl`, as it was typed.
        self.bibliography = bibliography
        self.left = left  #: In the citeproc mode: the files of `bibliography` that it reads itself.
        self.data_folder = data_folder
        self.strict = bool(_parse_flag(metadata.get("refer-strict")))
        self.word_fields = bool(_parse_flag(metadata.get("refer-word-fields")))
        self.links = _parse_flag(metadata.get("link-citations")) is not False
        self.links_addresses = _parse_flag(metadata.get("link-bibliography")) is not False
        self.lists = not _parse_flag(metadata.get("suppress-bibliography"))
        self.list_level = _parse_list_level(
            string(metadata.get("refer-list-level")).strip(), report
        )
        #: The prefixes that Quarto's `crossref` adds, such as `map-`.
        self.cross_references = _crossref_prefixes(metadata.get("crossref"))

    @property
    def searches_all(self) -> bool:
        """Whether we search every file that citeproc will read."""
        return set(self.left).issubset(self.options.databases)

    @property
    def unreadable_to_pandoc(self) -> list[str]:
        """The files of `bibliography` that pandoc's citeproc would fail on."""
        others = (name for name in self.bibliography if not name.lower().endswith(".ris"))
        return [name for name in others if not _can_pandoc_read(name, self.options.folders)]

    def for_latex(self, output: str) -> list[str]:
        """The files of `bibliography` that LaTeX would read under `--natbib` or `--biblatex`."""
        if output not in ("latex", "beamer"):
            return []
        named_so = (name for name in self.bibliography if format_by_ending(name) == "bibtex")
        return [name for name in named_so if _can_pandoc_read(name, self.options.folders)]


def _crossref_prefixes(crossref: object) -> tuple[str, ...]:
    kinds = crossref.get("custom") if isinstance(crossref, dict) else None
    listed = kinds if isinstance(kinds, list) else [kinds]
    keys = (string(kind.get("key")) for kind in listed if isinstance(kind, dict))
    return tuple(f"{key.lower()}-" for key in keys if key)


def _is_citeproc_mode(metadata: Mapping[str, object], report: Report) -> bool:
    """Whether the formatting is left to `--citeproc`."""
    mode = string(metadata.get("refer-mode"))
    if mode and mode not in _MODES:
        report(Diagnostic("setting", unknown("refer-mode", mode, _MODES)))
    if mode == "citeproc" and "refer-style" in metadata:
        message = "--citeproc does not read refer-style; name its style with csl"
        report(Diagnostic("setting", message))
    return mode == "citeproc"


def _csl_style(
    metadata: Mapping[str, object],
    named: str,
    own_style: str,
    finder: "_StyleFinder",
    report: Report,
) -> str:
    """The path of the style that `csl` has `named`, or of the user's default; or else ""."""
    if not named:
        chooses_look = "refer-style" in metadata or "refer-commands" in metadata
        return "" if chooses_look else finder.default_style()
    path, problem = finder.style(named)
    if not problem and own_style and finder.style(own_style)[0] != path:
        styles = f"csl names {quoted(named)}, but refer-style names {quoted(own_style)}"
        problem = f"{styles}; take one of them out"
    if problem:
        report(Diagnostic("csl", problem))
    return "" if problem else path


def _without_remote(databases: list[str], report: Report) -> list[str]:
    """The databases that are files. Each URL is reported."""
    for name in databases:
        if "://" in name:
            advice = "save it as a file, or set refer-mode to citeproc"
            report(Diagnostic("unreadable", f"we do not fetch {quoted(name)}; {advice}"))
    return [name for name in databases if "://" not in name]


def _parse_list_level(text: str, report: Report) -> int:
    if text and text not in tuple("123456"):
        report(Diagnostic("setting", f"refer-list-level is {quoted(text)}; give 1 to 6"))
        return 0
    return int(text or 0)


def _parse_flag(value: object) -> bool | None:
    return (
        value
        if value is None or isinstance(value, bool)
        else string(value).lower() in ("true", "yes")
    )


def _can_pandoc_read(name: str, folders: Sequence[str], *, only_utf8: bool = False) -> bool:
    """Whether a file has the format that pandoc takes from its name. A `.bib` may be refer's."""
    claimed = format_by_ending(name)
    is_known = claimed in ("bibtex", "csl-json", "csl-yaml")
    return "://" in name or (is_known and claimed == format_of(name, folders, only_utf8=only_utf8))


def _file_name(typed: str, folders: list[str]) -> str:
    """A file's name from YAML, with pandoc's smart punctuation undone unless the file has it."""
    name = typed.strip()
    exists = any(os.path.exists(os.path.join(folder, name)) for folder in folders)
    return name if exists else name.translate(AS_TYPED)


class _StyleFinder:
    """Looks for a CSL style and its abbreviations in `folders`, then in pandoc's data folder."""

    def __init__(self, folders: list[str], data_folder: str, advice: str, report: Report) -> None:
        self._data_folder = data_folder
        styles = os.path.join(data_folder, "csl")
        self._folders = [*folders, styles, os.path.join(styles, "dependent")]
        self._advice = advice
        self._report = report

    def default_style(self) -> str:
        """The user's `default.csl`, or "" if there is none."""
        path = os.path.join(self._data_folder, "default.csl")
        return os.path.abspath(path) if os.path.isfile(path) else ""

    def style(self, typed: str) -> tuple[str, str]:
        """The path of a style, and why we cannot run it, if so."""
        name = _file_name(typed, self._folders)
        path, problem = find_csl_style(name, self._folders)
        is_file_name = "://" not in name and (
            name.lower().endswith(".csl") or os.path.dirname(name)
        )
        if not is_file_name or self._has_file(name) or self._has_file(name + ".csl"):
            return path, problem
        missing = f"cannot find the file {quoted(name)}"
        if problem:
            return path, f"{missing}{self._advice}; {problem}"
        used = os.path.basename(path).removesuffix(".csl")
        message = f"{missing}, so the installed style '{used}' is used{self._advice}"
        self._report(Diagnostic("setting", message))
        return path, ""

    def abbreviations(self, typed: str) -> Abbreviations:
        """The abbreviations in a file, or none if it cannot be read."""
        name = _file_name(typed, self._folders)
        if not (os.path.splitext(name)[1] or self._has_file(name)):
            name += ".json"
        try:
            return read_abbreviations(files.locate(name, self._folders))
        except InputError as error:
            advice = "" if self._has_file(name) else self._advice
            self._report(Diagnostic("unreadable", f"{error}{advice}"))
            return {}

    def _has_file(self, name: str) -> bool:
        return any(os.path.isfile(os.path.join(folder, name)) for folder in self._folders)
