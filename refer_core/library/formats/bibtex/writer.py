"""From a work to a BibTeX record: whole, or as plain BibTeX's styles and a journal want it."""

import re
from itertools import groupby

from pylatexenc.latexencode import unicode_to_latex

from refer_core.languages import is_english
from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.names import write_names
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.library.formats.latex.tables import write_latex
from refer_core.library.imported import preferred_names
from refer_core.regexes import lazy_regex
from refer_core.text.dates import MONTHS
from refer_core.text.runs import Run, text_of
from refer_core.works.capitals import with_case_protected
from refer_core.works.date_parts import Date, season_number
from refer_core.works.name_parts import Name, split_particles
from refer_core.works.work import PROTECTED, VERBATIM, Text, Work, is_periodical

_TYPES = preferred_names(tables.TYPES)
_SUBTYPES = preferred_names(tables.SUBTYPES)
_ROLES = preferred_names(tables.ROLES)
_DATES = preferred_names(tables.DATES)
_FIELDS = preferred_names(tables.VARIABLES) | {
    "title": "title", "collection-title": "series", "volume": "volume", "genre": "type",
    "number": "number", "collection-number": "number", "issue": "issue", "page": "pages",
    "publisher-place": "address", "note": "note", "URL": "url", "DOI": "doi", "status": "pubstate",
    "event-title": "eventtitle", "language": "langid",
}  # fmt: skip


def write_bibtex(work: Work, key: str) -> tuple[str, list[str]]:
    """The record for `work`, and the source's names for the facts that it has no field for."""
    kind, fields, lost = bibtex_fields(work)
    return entry_text(kind, key, fields), lost


def entry_text(kind: str, key: str, fields: dict[str, str]) -> str:
    """The record that has these fields, which are LaTeX."""
    values = {name: f"{{{latex}}}" for name, latex in fields.items()}
    if fields.get("month") in MONTHS:
        values["month"] = fields["month"][:3].lower()
    lines = "".join(f"  {name} = {value},\n" for name, value in values.items())
    return f"@{kind}{{{key},\n{lines}}}\n"


def bibtex_fields(work: Work) -> tuple[str, dict[str, str], list[str]]:
    """A work's BibTeX type, its fields as LaTeX, and the facts that have no field."""
    if work.source_format == "bibtex":
        return work.source_type, {name: str(x) for name, x in work.source_fields.items()}, []
    return converted_fields(work)


def converted_fields(work: Work) -> tuple[str, dict[str, str], list[str]]:
    """A work's BibTeX type, fields and lost facts, made from its variables whatever its source."""
    names = field_names(work)
    roles = sorted(role for role in work.names if role in _ROLES)
    as_typed = _with_particle_apart if work.source_format.startswith("csl") else Name._make
    fields = {_ROLES[role]: write_names(map(as_typed, work.names[role])) for role in roles}
    lost = [role for role in work.names if role not in roles]
    for variable, text in (work.texts if work.title_case else with_case_protected(work)).items():
        if variable in names and names[variable] not in fields:
            fields[names[variable]] = _variable_to_latex(variable, text)
        else:
            lost.append(variable)
    if work.type in tables.WITH_LENGTH and tables.LENGTH.fullmatch(work.plain("page")):
        fields["pages"] = f"p.~{fields['pages']}"  # With no label, it would be the length.
    if work.aliases:
        fields["ids"] = ", ".join(work.aliases)
    if work.type in _SUBTYPES:
        fields["entrysubtype"] = _SUBTYPES[work.type]
    for variable, date in work.dates.items():
        if variable in _DATES:
            fields |= _date_fields(_DATES[variable], date)
        else:
            lost.append(variable)
    for name, value in work.custom.items():
        if name == "file" and "{" not in value and "}" not in value:  # A path is no LaTeX.
            fields[name] = value
        elif re.fullmatch("[a-z][a-z_-]*", name) and name not in fields:
            fields[name] = write_latex([Run(value)])
        else:
            lost.append(name)
    kind = "article" if work.type.startswith("article") else _TYPES.get(work.type, "misc")
    if kind == "phdthesis" and "type" not in fields:  # That would claim a degree.
        kind = "thesis"
    return kind, fields, [work.origins.get(name, name) for name in lost]


def _with_particle_apart(name: Name) -> Name:
    """A name from CSL, whose non-dropping particle needs no braces in BibTeX."""
    particle, family = split_particles(name.family)
    if name.corporate or name.particle or not particle:
        return name
    return name._replace(family=family, particle=particle, keeps_particle=True)


def field_names(work: Work) -> dict[str, str]:
    """The field for each variable. Some depend on the type of work."""
    publisher = {"thesis": "school", "report": "institution"}.get(work.type, "publisher")
    names = _FIELDS | {"publisher": publisher, "container-title": "booktitle"}
    if is_periodical(work.type):
        names |= {"container-title": "journal", "issue": "number", "number": "eid"}
    return names


def _variable_to_latex(variable: str, text: Text) -> str:
    if variable in VERBATIM:
        return text_of(text).translate(str.maketrans({"{": "%7B", "}": "%7D", "\\": "%5C"}))
    if variable == "title":
        return _title_to_latex(text)
    latex = write_latex(text)
    if variable in ("publisher", "publisher-place"):  # BibLaTeX would divide these into a list.
        return re.sub(" (and|AND|And) ", r" {\1} ", latex)
    return latex.replace("-", "--") if variable == "page" else latex


def _title_to_latex(text: Text) -> str:
    """Write a title, with each formula in braces so that no style changes its case."""
    parts: list[str] = []
    for tex, group in groupby(text, lambda run: run.tex):
        runs = list(group)
        parts += [f"{{{write_latex(runs)}}}"] if tex else map(_title_run_to_latex, runs)
    return "".join(parts)


def _title_run_to_latex(run: Run) -> str:
    """Write a run of a title, with each acronym in braces so that no style lowers it."""
    latex = write_latex([run])
    return (
        latex
        if PROTECTED in run.styles
        else re.sub(r"(?<![\\\w])\w+", _protect_inner_capitals, latex)
    )


def _protect_inner_capitals(word: re.Match[str]) -> str:
    return word[0] if word[0][1:] == word[0][1:].lower() else f"{{{word[0]}}}"


def _date_fields(prefix: str, date: Date) -> dict[str, str]:
    """BibTeX's `year`, `month` and `day` where they will do, and else BibLaTeX's `date`."""
    words = write_latex([Run(date.words)])
    if not date.year:
        fields = {"year": words}
    elif words and not (date.end and season_number(date.words)):
        fields = {"year": str(date.year), "month": words}
    elif prefix or date.end or date.circa or date.year < 1000:
        end = "" if date.end is None else "/" + iso_date(date.end_date)
        circa = "~" if date.circa else ""
        fields = {"date": iso_date(date) + circa + end}
    else:
        month = MONTHS[date.month - 1] if date.month else ""
        fields = {"year": str(date.year), "month": month, "day": str(date.day or "")}
    return {prefix + name: value for name, value in fields.items() if value}


def iso_date(date: Date) -> str:
    """A date as BibLaTeX has it, such as `1984-05`, without the end of any range."""
    if not date.year:  # The end of a range that is still open.
        return ""
    year = f"{date.year:04}" if date.year > 0 else f"-{-date.year - 1:04}"
    month = date.month or season_number(date.words)
    return year + "".join(f"-{part:02}" for part in (month, date.day) if part)


#: For a document that loads no package for `\url`. It reads `%` and `#` as plain characters.
URL_PREAMBLE = (
    r"\providecommand{\url}{\begingroup\catcode37=12 \catcode35=12 \plainurl}"
    r"\providecommand{\plainurl}[1]{\texttt{\detokenize{#1}}\endgroup}"
)
_PLAIN_TYPES = frozenset(
    """article book booklet conference inbook incollection inproceedings manual mastersthesis misc
    phdthesis proceedings techreport unpublished""".split()  # noqa: SIM905 - a table of words
)
_VERBATIM = ("doi", "url", "eprint")
#: Plain BibTeX's own, and those that the styles of journals have added.
_PLAIN_FIELDS = frozenset(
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
    kind = _plain_bibtex_type(work, kind, fields)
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
    others = (name for name in fields if name not in _PLAIN_FIELDS and name not in _SPENT)
    left_out += [work.origins.get(variables.get(name, ""), name) for name in others]
    kept = {name: latex for name, latex in fields.items() if name in _PLAIN_FIELDS}
    return kind, {x: y if x in _VERBATIM else _in_ascii(y) for x, y in kept.items()}, left_out


def _plain_bibtex_type(work: Work, kind: str, fields: dict[str, str]) -> str:
    if work.source_format == "bibtex" and work.source_type in _PLAIN_TYPES:
        is_contribution = work.source_type == "inbook" and "booktitle" in fields
        return "incollection" if is_contribution else work.source_type
    if work.type == "thesis" and re.match("(?i)master|m\\.?sc|m\\.?a\\b", work.plain("genre")):
        return "mastersthesis"
    if kind == "thesis":
        fields["type"] = "Thesis"
        return "phdthesis"
    if kind == "article" and "journal" not in fields:
        return "misc"
    return "incollection" if kind == "inreference" else kind if kind in _PLAIN_TYPES else "misc"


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
    for name in _PLAIN_FIELDS.intersection(fields, typed).difference(
        ("month", "type", "doi", "url")
    ):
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
    """`title` with braces round each word with an inner capital, or any if it `keeps_all`."""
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
    r"""Write accents as commands, such as `{\'E}`. BibTeX would cut the bytes of `É` in two."""

    def command(letter: re.Match[str]) -> str:
        written = unicode_to_latex(
            letter[0], replacement_latex_protection="braces-all", unknown_char_warning=False
        )
        return str(written)

    return _HAS_COMMAND.sub(command, latex.replace("–", "--").replace("—", "---"))
