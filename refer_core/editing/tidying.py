"""Making a work that came from elsewhere fit to be an entry."""

from __future__ import annotations

import html
import re
from itertools import groupby

from refer_core.text.mathematics import Formula, with_formulas
from refer_core.text.runs import Run, in_formula, merge_runs, tex_of, text_of
from refer_core.works.capitals import name_without_all_capitals, without_all_capitals
from refer_core.works.name_parts import Name
from refer_core.works.work import VERBATIM, Text, Work

#: What is no part of a reference.
_LEFT_OUT = ("abstract",)
_TITLES = ("title", "container-title", "collection-title", "event-title", "publisher")


def tidied(work: Work) -> Work:
    """A copy of `work` with no abstract, entities, shouting or TeX that we do not know."""
    tidy = work.overridden_by(Work())
    tidy.source_format, tidy.source_fields = "", {}  # A writer would copy those as they stand.
    tidy.names = {role: list(map(_name, names)) for role, names in work.names.items()}
    tidy.texts = {x: _text(x, text) for x, text in work.texts.items() if x not in _LEFT_OUT}
    tidy.dates = {x: date._replace(words=_printable(date.words)) for x, date in work.dates.items()}
    # The other formats' own fields, such as PubMed's dates of revision, mean nothing elsewhere.
    keeps_custom = work.source_format in ("bibtex", "refer", "csl-json", "csl-yaml")
    tidy.custom = {x: _printable(text) for x, text in work.custom.items() if keeps_custom}
    if work.plain("language") == "en":  # It is the default everywhere.
        del tidy.texts["language"]
    tidy.aliases = ()
    return tidy


def _name(name: Name) -> Name:
    family, given, particle, suffix = (_printable(html.unescape(part)) for part in name[:4])
    mended = name._replace(family=family, given=given, particle=particle, suffix=suffix)
    return name_without_all_capitals(mended)


def _text(variable: str, text: Text) -> Text:
    runs: list[Run] = []
    for tex, group in groupby(text, tex_of):
        stretch = [run._replace(text=_printable(run.text), url="") for run in group]
        is_known = tex.isprintable() and any(isinstance(x, Formula) for x in with_formulas(stretch))
        runs += stretch if is_known else in_formula(stretch, "")
    if variable in VERBATIM:
        return tuple(merge_runs(runs))
    if variable in _TITLES:
        runs = [run._replace(text=_with_dashes(run.text)) for run in runs]
    decoded = tuple(merge_runs(run._replace(text=_printable(_decoded(run.text))) for run in runs))
    is_acronym = variable != "title" and len(text_of(decoded).split()) < 3
    return without_all_capitals(decoded) if variable in _TITLES and not is_acronym else decoded


def _decoded(text: str) -> str:
    """`R&D` and `&copy=1` hold no entity, though `html` would take the second for one."""
    return html.unescape(text) if ";" in text else text


def _with_dashes(text: str) -> str:
    """Two hyphens are a typist's dash."""
    return re.sub("---?", "—", re.sub(r"(?<=[ 0-9])--(?=[ 0-9])", "–", text))


def _printable(text: str) -> str:
    spaced = (" " if x.isspace() and x != "\xa0" else x for x in text)
    return "".join(x for x in spaced if x.isprintable() or x in "\xa0\u200c\u200d")
