"""From the settings and placeholders of sphinxcontrib-bibtex to the core's options and items."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

from docutils import nodes
from sphinx.application import Sphinx

from refer_core.adapting import (
    BUNDLED,
    AnyItem,
    Diagnostic,
    Group,
    KeyCitation,
    ListRequest,
    Options,
    Place,
    bibliography_list,
    csl_problem,
    natbib_group,
    quoted,
    unless_unicode,
)
from sphinx_refer.answers import ItemFacts
from sphinx_refer.bibtex.role_table import MEANINGS
from sphinx_refer.placeholders import citations_from

#: Each setting's default, and whether a page has to be read again when it changes.
SETTINGS: dict[str, tuple[object, bool]] = {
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
_Look = Literal["label", "author_year", "super"]
#: Its reference styles, each with words that suggest it in the name of a style written in Python.
_LOOKS: dict[_Look, tuple[str, ...]] = {
    "author_year": ("author", "year", "round", "apa", "harvard", "paren"),
    "super": ("super",),
    "label": ("",),
}
#: Its name for each of our codes. What it passes over in silence is no warning, for `-W`'s sake.
_SUBTYPES = {
    "missing": "key_not_found",
    "unreadable": "bibfile_error",
    "database": "bibfile_data_error",
    "ambiguous": "bibfile_data_error",
    "duplicate-entry": "duplicate_citation",
    "duplicate-label": "duplicate_label",
    "duplicate-anchor": "duplicate_id",
    "filter": "filter_syntax_error",
    "latex": "",
}
_RECIPES = (
    "for keys as labels, 'et al.' in the list or round brackets, see 'In place of a pybtex style' "
    "among the manual's recipes"
)
_ADVICE = 'name databases in conf.py, relative to it: bibtex_bibfiles = ["FILE"]'


class Translation:
    """The `bibtex_` settings of a project."""

    def __init__(
        self, app: Sphinx, place: Callable[[str], Place], *, names_own_style: bool
    ) -> None:
        """`place` finds a setting in conf.py. `names_own_style` says that it sets `refer_style`."""
        self._config = app.config
        self._folders = [str(app.confdir)]
        self._place = place
        self._keeps_style = names_own_style or app.config.refer_style != "numeric"
        self._styles: dict[str, tuple[str, str]] = {}
        self.problems: list[Diagnostic] = []
        self._look = self._reference_style()

    def options(self, options: Options) -> Options:
        """`sphinx_refer`'s options, with these settings added."""
        config = self._config
        files = config.bibtex_bibfiles or []
        style, commands = options.style, ""
        if not self._keeps_style:
            style, commands = self._style(config.bibtex_default_style, "bibtex_default_style")
        own = [commands, "" if config.bibtex_tooltips else "no-hover-text"]
        encoding = str(config.bibtex_encoding)
        return replace(
            options,
            databases=[*map(str, [files] if isinstance(files, str) else files), *options.databases],
            style=style,
            # On one line with the first of the writer's, so that those keep their line numbers.
            commands="; ".join(filter(None, [*own, options.commands])),
            advice=_ADVICE,
            database_encoding=options.database_encoding or unless_unicode(encoding),
        )

    def item(self, facts: ItemFacts, item: AnyItem) -> AnyItem:
        """`item`, with what its role or directive adds if that is sphinxcontrib-bibtex's."""
        if facts["kind"] == "mark" and "bibtex" in facts and isinstance(item, Group):
            role = facts["bibtex"]["name"]
            manner = MEANINGS[role]._replace(
                look="foot" if role.startswith("footcite") else self._look
            )
            citations = citations_from(facts["citations"], KeyCitation)
            return natbib_group(replace(item, citations=citations), manner)
        if facts["kind"] == "list" and "bibtex" in facts and isinstance(item, ListRequest):
            style, commands = self._style(item.style, item.place) if item.style else ("", "")
            pattern = facts["bibtex"]["anchor"]
            uncited = citations_from(facts["uncited"], KeyCitation)
            return bibliography_list(
                replace(item, style=style, uncited=uncited),
                commands=commands,
                key_prefix=facts["bibtex"]["key_prefix"],
                is_target=facts["bibtex"]["layout"] == "citation",
                anchor=partial(_anchor, pattern) if pattern else None,
            )
        return item

    def warning_type(self, code: str) -> tuple[str, str] | None:
        """The type and subtype of a warning, or None if it is only to be logged."""
        if code not in _SUBTYPES:
            return "refer", code
        return ("bibtex", _SUBTYPES[code]) if _SUBTYPES[code] else None

    def _style(self, name: str, where: str | Place) -> tuple[str, str]:
        """The style and the commands for a name. One written in Python gets the nearest."""
        if name in _STYLES:
            return _STYLES[name]
        if name not in self._styles:
            path, problem = ("", "") if name in BUNDLED else csl_problem(name, self._folders)
            self._styles[name] = path or name, ""
            if problem:
                near = next((each for each in _STYLES if each in name.lower()), "alpha")
                self._styles[name] = _STYLES[near]
                message = (
                    f"a style written in Python cannot be run, so {quoted(name)} is printed as "
                    f"'{near}'; name one of {', '.join(_STYLES)}, or a CSL style "
                    f"such as 'apa' ({problem}); {_RECIPES}"
                )
                place = self._place(where) if isinstance(where, str) else where
                self.problems.append(Diagnostic("setting", message, place))
        return self._styles[name]

    def _reference_style(self) -> _Look:
        name = str(self._config.bibtex_reference_style)
        look = next(x for x, words in _LOOKS.items() if any(word in name.lower() for word in words))
        for setting, used in (
            ("bibtex_reference_style", look),
            ("bibtex_foot_reference_style", "foot"),
        ):
            if self._config[setting] != used:
                message = (
                    f"a style written in Python cannot be run, so {setting} is taken to be "
                    f"'{used}'; for round brackets, set bibtex_default_style to a "
                    f"CSL style such as 'apa'; {_RECIPES}"
                )
                self.problems.append(Diagnostic("setting", message, self._place(setting)))
        return look


def _anchor(pattern: str, key: str) -> str:
    return nodes.make_id(pattern.replace("{key}", key))
