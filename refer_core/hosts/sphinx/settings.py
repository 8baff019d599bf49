"""What the values in `conf.py` mean to us: our own settings, and those of sphinxcontrib-bibtex."""

from collections.abc import Callable, Mapping

from refer_core.diagnostics import Diagnostic, Place, quoted, unknown
from refer_core.documents.items import Look, Options
from refer_core.hosts.setup import find_csl_style, string, strings
from refer_core.languages import is_language_tag
from refer_core.styles import BUNDLED

#: Our own settings, with their defaults.
SETTINGS: dict[str, object] = {
    "refer_databases": [],
    "refer_style": "numeric",
    "refer_commands": "",
    "refer_database_encoding": "",
}
#: Those of sphinxcontrib-bibtex: each one's default, and whether a change has pages read again.
BIBTEX_SETTINGS: dict[str, tuple[object, bool]] = {
    "bibtex_bibfiles": (None, False),
    "bibtex_encoding": ("utf-8-sig", False),
    "bibtex_default_style": ("alpha", False),
    "bibtex_reference_style": ("label", False),
    "bibtex_foot_reference_style": ("foot", False),
    "bibtex_tooltips": (True, False),
    "bibtex_tooltips_style": ("", False),
    "bibtex_bibliography_header": ("", True),
    "bibtex_footbibliography_header": ("", True),
    "bibtex_cite_id": ("", True),
    "bibtex_footcite_id": ("footcite-{key}", True),
    "bibtex_bibliography_id": ("", True),
    "bibtex_footbibliography_id": ("", True),
}
_ALPHA_LABEL, _BY_AUTHOR = 'label "{contrib-label} %a*"', "sort {contrib-order}"
#: Each of its styles as one of ours, with the commands that give its very labels and order.
_STYLES = {
    "unsrtalpha": ("bibtex-unsrt", _ALPHA_LABEL),
    "unsrt": ("bibtex-unsrt", ""),
    "plain": ("bibtex-plain", _BY_AUTHOR),
    "alpha": ("bibtex-alpha", f"{_ALPHA_LABEL}; {_BY_AUTHOR}"),
}
#: Its reference styles, each with words that suggest it in the name of a style written in Python.
_LOOKS: dict[Look, tuple[str, ...]] = {
    "author_year": ("author", "year", "round", "apa", "harvard", "paren"),
    "super": ("super",),
    "label": ("",),
}
_RECIPES = (
    "for keys as labels, 'et al.' in the list or round brackets, see 'In place of a pybtex style' "
    "among the manual's recipes"
)
_ADVICE = 'name databases in conf.py, relative to it: {} = ["FILE"]'


class SphinxSettings:
    """A project's settings."""

    def __init__(
        self,
        values: Mapping[str, object],
        folder: str,
        place: Callable[[str], Place],
        *,
        is_bibtex: bool,
    ) -> None:
        """`values` may lack what has its default. `place` finds a setting in `folder`'s conf.py.

        If it `is_bibtex`, the settings of sphinxcontrib-bibtex count too.
        """
        self._values = SETTINGS | {x: y for x, (y, _) in BIBTEX_SETTINGS.items()} | dict(values)
        self._folders = [folder]
        self._place = place
        self._styles: dict[str, tuple[str, str]] = {}
        self.problems: list[Diagnostic] = []
        #: What stands for a work in the roles of sphinxcontrib-bibtex.
        self.look = self._read_reference_style() if is_bibtex else "label"
        self.options = self._read_own_options()
        if is_bibtex:
            self.options = self._with_bibtex(self.options)

    def unknown(self, name: str) -> Diagnostic:
        """The warning for a name in conf.py that looks like one of our settings, but is not."""
        return Diagnostic("setting", unknown("setting", name, SETTINGS), self._place(name))

    def _read_own_options(self) -> Options:
        values = self._values
        # Sphinx's language is English unless it is set, and a style's own English should stand.
        language = string(values.get("language"))
        return Options(
            databases=strings(values["refer_databases"]),
            style=string(values["refer_style"]),
            commands="\n".join(strings(values["refer_commands"])),
            folders=self._folders,
            place=self._place("refer_commands"),
            advice=_ADVICE.format("refer_databases"),
            language=language if is_language_tag(language) and language != "en" else "",
            database_encoding=string(values["refer_database_encoding"]),
            shares_notes=True,
        )

    def _with_bibtex(self, options: Options) -> Options:
        """`options`, with the libraries, style and encoding of the `bibtex_` settings."""
        values, style, commands = self._values, options.style, ""
        if style == SETTINGS["refer_style"] and not self._place("refer_style").line:
            name = "bibtex_default_style"
            style, commands = self.list_style(string(values[name]), self._place(name))
        own = [commands, "" if values["bibtex_tooltips"] else "no-hover-text"]
        encoding = string(values["bibtex_encoding"])
        is_unicode = "utf" in encoding.lower()  # A file shows that by itself.
        return options._replace(
            databases=[*strings(values["bibtex_bibfiles"]), *options.databases],
            style=style,
            # On one line with the first of the writer's, so that those keep their line numbers.
            commands="; ".join(filter(None, [*own, options.commands])),
            advice=_ADVICE.format("bibtex_bibfiles"),
            database_encoding=options.database_encoding or ("" if is_unicode else encoding),
        )

    def list_style(self, name: str, place: Place) -> tuple[str, str]:
        """The style and the commands for a name. One written in Python gets the nearest."""
        if name in _STYLES:
            return _STYLES[name]
        if name not in self._styles:
            path, problem = ("", "") if name in BUNDLED else find_csl_style(name, self._folders)
            self._styles[name] = path or name, ""
            if problem:
                near = next((each for each in _STYLES if each in name.lower()), "alpha")
                self._styles[name] = _STYLES[near]
                message = (
                    f"a style written in Python cannot be run, so {quoted(name)} is printed as "
                    f"'{near}'; name one of {', '.join(_STYLES)}, or a CSL style "
                    f"such as 'apa' ({problem}); {_RECIPES}"
                )
                self.problems.append(Diagnostic("setting", message, place))
        return self._styles[name]

    def _read_reference_style(self) -> Look:
        name = string(self._values["bibtex_reference_style"])
        look = next(x for x, words in _LOOKS.items() if any(word in name.lower() for word in words))
        for setting, used in (
            ("bibtex_reference_style", look),
            ("bibtex_foot_reference_style", "foot"),
        ):
            if self._values[setting] != used:
                message = (
                    f"a style written in Python cannot be run, so {setting} is taken to be "
                    f"'{used}'; for round brackets, set bibtex_default_style to a "
                    f"CSL style such as 'apa'; {_RECIPES}"
                )
                self.problems.append(Diagnostic("setting", message, self._place(setting)))
        return look
