"""A work as a journal wants it: in the types and fields that plain BibTeX's styles read."""

from __future__ import annotations

import re

from pylatexenc.latexencode import unicode_to_latex

from refer_core.languages.terms import is_english
from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.writer import converted_fields, field_names
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.regexes import lazy_regex
from refer_core.text.dates import MONTHS
from refer_core.works.work import Work

#: For a document that loads no package for `\url`. It reads `%` and `#` as plain characters.
URL_PREAMBLE = (
    r"\providecommand{\url}{\begingroup\catcode37=12 \catcode35=12 \plainurl}"
    r"\providecommand{\plainurl}[1]{\texttt{\detokenize{#1}}\endgroup}"
)
_TYPES = frozenset(
    """article book booklet conference inbook incollection inproceedings manual mastersthesis misc
    phdthesis proceedings techreport unpublished""".split()  # noqa: SIM905 - a table of words
)
_VERBATIM = ("doi", "url", "eprint")
#: Plain BibTeX's own, and those that the styles of journals have added.
_FIELDS = frozenset(
    """address author booktitle chapter edition editor howpublished institution journal key month
    note number organization pages publisher school series title type volume year
    archiveprefix doi eid eprint isbn issn primaryclass url""".split()  # noqa: SIM905
)
#: BibLaTeX's fields that change what a plain field has to say.
_ADDITIONS = {
    "title": ("subtitle", "titleaddon", "maintitle"),
    "booktitle": ("booksubtitle", "booktitleaddon", "maintitle"),
    "journal": ("journalsubtitle",),
    "note": ("addendum", "annote"),
    "author": ("collaboration",),
}
#: These say nothing of the work, or the other fields now say it.
_SPENT = ("ids", "crossref", "xdata", "entrysubtype")
#: A command, a formula, a brace or a word.
_TOKEN = lazy_regex(r"\\[A-Za-z]+|\\.|\$[^$]*\$|[{}]|\w+")
#: Latin letters with accents, Greek letters, punctuation and symbols. Other scripts need fonts.
_HAS_COMMAND = lazy_regex("[\xa1-\u024f\u0391-\u03c9\u1e00-\u1eff\u2002-\u22ff]")


def plain_fields(work: Work) -> tuple[str, dict[str, str], list[str]]:
    """A work's type, its fields as LaTeX, and the source's names for what is left out."""
    kind, fields, left_out = converted_fields(work)
    kind = _plain_type(work, kind, fields)
    _with_plain_date(work, fields)
    if work.source_format == "bibtex":
        _as_typed(work, fields)
    for biblatex, plain in (("eprinttype", "archiveprefix"), ("eprintclass", "primaryclass")):
        if biblatex in fields:
            fields[plain] = fields.pop(biblatex).replace("arxiv", "arXiv")
    if "eid" in fields:
        fields.setdefault("pages", fields["eid"])
    if kind == "misc" and not fields.get("howpublished"):  # Plain styles print nothing else there.
        places = [
            fields.pop(name) for name in ("booktitle", "journal", "publisher") if name in fields
        ]
        places += [rf"\url{{{fields.pop('url')}}}"] if "url" in fields else []
        fields |= {"howpublished": ", ".join(places)} if places else {}
    if "title" in fields:
        keeps_all = not (work.title_case and is_english(work.plain("language")))
        fields["title"] = _with_capitals_protected(fields["title"], keeps_all=keeps_all)
    variables = {field: variable for variable, field in field_names(work).items()}
    others = (name for name in fields if name not in _FIELDS and name not in _SPENT)
    left_out += [work.origins.get(variables.get(name, ""), name) for name in others]
    kept = {name: latex for name, latex in fields.items() if name in _FIELDS}
    return kind, {x: y if x in _VERBATIM else _in_ascii(y) for x, y in kept.items()}, left_out


def _plain_type(work: Work, kind: str, fields: dict[str, str]) -> str:
    if work.source_format == "bibtex" and work.source_type in _TYPES:
        is_contribution = work.source_type == "inbook" and "booktitle" in fields
        return "incollection" if is_contribution else work.source_type
    if work.type == "thesis" and re.match("(?i)master|m\\.?sc|m\\.?a\\b", work.plain("genre")):
        return "mastersthesis"
    if kind == "thesis":
        fields["type"] = "Thesis"
        return "phdthesis"
    if kind == "article" and "journal" not in fields:
        return "misc"
    return "incollection" if kind == "inreference" else kind if kind in _TYPES else "misc"


def _with_plain_date(work: Work, fields: dict[str, str]) -> None:
    date = work.dates.get("issued")
    if date and fields.pop("date", ""):
        end = "" if date.end is None or date.end[0] == date.year else f"--{date.end[0] or ''}"
        year = str(date.year) if date.year > 0 else f"{-date.year} BC"
        fields["year"] = f"{'ca.~' * date.circa}{year}{end}"
        fields |= {"month": MONTHS[date.month - 1]} if date.month and not end else {}
    elif not date and "pubstate" in fields:
        fields["year"] = fields.pop("pubstate")


def _as_typed(work: Work, fields: dict[str, str]) -> None:
    """Put back the writer's own LaTeX, where ours would lose something."""
    typed = {name: " ".join(str(latex).split()) for name, latex in work.source_fields.items()}
    for plain, biblatex in tables.BIBLATEX_FIELDS.items():
        if biblatex in typed and plain in fields:
            typed.setdefault(plain, typed.pop(biblatex))
    if "URL" in work.texts and work.origins["URL"] != "url":
        del fields["url"]  # It was made from `eprint` or `howpublished`.
    if any(name in typed for name in tables.PUBLISHERS[2:]):
        for name in tables.PUBLISHERS:
            fields.pop(name, None)
        fields |= {name: typed[name] for name in tables.PUBLISHERS if name in typed}
    for name in _FIELDS.intersection(fields, typed).difference(("month", "type", "doi", "url")):
        is_extended = name in ("author", "editor") and "=" in typed[name]
        is_changed = is_extended or any(each in typed for each in _ADDITIONS.get(name, ()))
        if _has_own_commands(typed[name]) and not is_changed:
            fields[name] = typed[name]
    if "type" not in typed:
        fields.pop("type", None)  # The style has its own words for a thesis.


def _has_own_commands(latex: str) -> bool:
    """Whether it has an address, or a command that the preamble or a journal's class defines."""
    unknown: list[str] = []
    LatexReader(warn=unknown.append).read(latex)
    return bool(unknown) or r"\url" in latex


def _with_capitals_protected(title: str, *, keeps_all: bool) -> str:
    """Styles lower all that is not in braces. In Title Case, only an acronym shows it must stay."""
    depth = 0

    def protected(token: re.Match[str]) -> str:
        nonlocal depth
        word = token[0]
        depth += (word == "{") - (word == "}")
        letters = word if keeps_all and token.start() else word[1:]
        is_argument = title[token.start() - 2 : token.start() - 1] == "\\"  # As in `\"O`.
        if depth or word[0] in "\\}" or is_argument or letters == letters.lower():
            return word
        return f"{{{word}}}"

    return _TOKEN.sub(protected, title)


def _in_ascii(latex: str) -> str:
    r"""BibTeX works on bytes, so it would cut the initial of `Émile` in two. `{\'E}` is safe."""

    def command(letter: re.Match[str]) -> str:
        written = unicode_to_latex(
            letter[0], replacement_latex_protection="braces-all", unknown_char_warning=False
        )
        return str(written)

    return _HAS_COMMAND.sub(command, latex.replace("–", "--").replace("—", "---"))
