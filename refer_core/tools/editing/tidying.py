"""Making a work that came from elsewhere fit to be an entry."""

from __future__ import annotations

import html
import re
from itertools import groupby

from refer_core.library.formats.bibtex.tables import ROLES
from refer_core.text.mathematics import Formula, with_formulas
from refer_core.text.runs import Run, in_formula, merge_runs, tex_of, text_of, without_controls
from refer_core.works.capitals import name_without_all_capitals, without_all_capitals
from refer_core.works.name_parts import Name
from refer_core.works.work import VERBATIM, Text, Work

#: What is no part of a reference.
_LEFT_OUT = ("abstract",)
#: The other formats' own fields, such as PubMed's dates of revision, mean nothing elsewhere.
_KEEP_CUSTOM_FACTS = ("bibtex", "refer", "csl-json", "csl-yaml")
_TITLES = ("title", "container-title", "collection-title", "event-title", "publisher")


def tidied(work: Work) -> Work:
    """A copy of `work` with no abstract, entities, shouting or TeX that we do not know.

    Its `source_fields` are only those of BibTeX that are to be copied as they were typed.
    """
    tidy = work.overridden_by(Work())
    tidy.source_format, tidy.source_fields = "", _fields_not_understood(work)
    tidy.names = {role: list(map(_name, names)) for role, names in work.names.items()}
    tidy.texts = {x: _text(x, text) for x, text in work.texts.items() if x not in _LEFT_OUT}
    tidy.dates = {x: date._replace(words=_printable(date.words)) for x, date in work.dates.items()}
    keeps_custom = work.source_format in _KEEP_CUSTOM_FACTS
    tidy.custom = {x: _printable(text) for x, text in work.custom.items() if keeps_custom}
    if work.plain("language") == "en":  # It is the default everywhere.
        del tidy.texts["language"]
    return tidy


def left_out_by_tidying(work: Work) -> list[str]:
    """The names of the facts that `tidied` drops."""
    custom = () if work.source_format in _KEEP_CUSTOM_FACTS else work.custom
    return [*(variable for variable in _LEFT_OUT if variable in work.texts), *custom]


def _fields_not_understood(work: Work) -> dict[str, object]:
    """Those that are custom facts, and those that are all one role to CSL, such as `foreword`."""
    if work.source_format != "bibtex":
        return {}
    names = work.custom.keys() - {"eprint", "eprinttype"}
    names |= {name for name, role in ROLES.items() if role == "contributor"}
    return {x: without_controls(str(text)) for x, text in work.source_fields.items() if x in names}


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
