"""RIS and EndNote's export: two spellings of one tagged format."""

import re

from refer_core.commands.settings import DATES, ROLES
from refer_core.library.formats.csl.markup import read_markup
from refer_core.library.formats.tagged.lines import (
    TaggedFormat,
    Tags,
    first_value,
    read_tagged,
    tagged_names,
)
from refer_core.library.imported import ListedDatabase, meanings
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import SourceFile
from refer_core.text.runs import bare_doi, find_doi
from refer_core.works.date_parts import Date, read_date
from refer_core.works.work import VERBATIM, Work, is_periodical, plain_pages

_TYPES = meanings("""
    article-journal: jour, jfull, ejour, abst, inpr, journal article, electronic article
    article-magazine: mgzn, magazine article
    article-newspaper: news, newspaper article
    book: book, ebook, edbook, ser, edited book, electronic book
    chapter: chap, echap, book section, electronic book section
    paper-conference: conf, cpaper, conference paper, conference proceedings
    report: rprt, report, govdoc, government document
    thesis: thes, thesis
    webpage: elec, web, web page
    post-weblog: blog
    manuscript: unpb, manscpt, manuscript, unpublished work
    entry-encyclopedia: encyc, encyclopedia
    entry-dictionary: dict, dictionary
    patent: pat, patent
    software: comp, computer program
    dataset: data, dataset
    standard: stand, standard
    map: map
    legal_case: case
    legislation: stat, statute
    bill: bill
    motion_picture: mpct, video, film or broadcast
    song: sound
    graphic: art, artwork
    personal_communication: pcomm, icomm, personal communication
    pamphlet: pamp, pamphlet
    speech: slide, presentation
    hearing: hear, hearing
""")
#: Tags of two characters are those of RIS. Earlier tags for a variable are preferred.
_VARIABLES = meanings("""
    author: AU, A1, %A
    editor: ED, A2, %E
    collection-editor: A3, %Y
    translator: A4, %?
    title: TI, T1, CT, %T
    title-short: ST, %!
    container-title: JF, T2, BT, JO, JA, J2, %J, %B
    collection-title: T3, %S
    edition: ET, %7
    volume: VL, %V
    number-of-volumes: NV, %6
    issue: IS, %N
    number: C7
    page: SP, %P
    publisher: PB, %I
    publisher-place: CY, PP, %C
    genre: M3, %9
    URL: UR, %U
    DOI: DO, %R
    ISBN: SN, %@
    accessed: Y2, %[
    language: LA, %G
    call-number: CN, %L
    keyword: KW, %K
    abstract: AB, N2, %X
    annote: N1, %Z
""")
_WHOLE_BOOK = {"T2": "collection-title", "%B": "collection-title", "SP": "number-of-pages"}
_NUMBERED = _WHOLE_BOOK | {"IS": "number", "%N": "number", "M1": "number"}
#: There it is a sponsor, or counsel.
_NO_TRANSLATOR = {"A4": "", "%?": ""}
_LEGAL = _NO_TRANSLATOR | dict.fromkeys(("A2", "%E", "A3", "%Y"), "")
#: A link that works only for those who can log in to the database, at one institution.
_LOGIN_LINK = lazy_regex(
    r"(?i)ebscohost\.com/login|ovidsp\.|\.ovid\.com/|[?&]accountid=|/login\?url="
)
#: What some tags mean in some types of work. With "", a tag is kept as a custom fact.
_BY_TYPE = {
    "book": _WHOLE_BOOK | {"A3": "editor", "%P": "number-of-pages", "M1": "collection-number"},
    "chapter": meanings("""
        chapter-number: SE, %&
        number-of-volumes: IS
        collection-number: SV, %N
    """),
    "paper-conference": _NO_TRANSLATOR,
    "speech": _NO_TRANSLATOR
    | meanings("""
        author: A2, %E
        event-title: T2, %B
        event-place: CY, %C
    """),
    "legal_case": _LEGAL
    | meanings("""
        container-title: A2, %E
        authority: PB, %I
        number: SV, M1
    """),
    "legislation": _LEGAL | {"M1": "number", "SE": "section", "%&": "section"},
    "bill": _LEGAL | {"M1": "number", "SE": "section", "%&": "section"},
    "personal_communication": {"A2": "recipient", "%E": "recipient"},
    "report": _NUMBERED | {"SN": "number", "%@": "number"},
    "thesis": _NUMBERED | {"A3": "", "%Y": ""},  # Its adviser.
    "patent": _LEGAL | {"SN": "number", "%@": "number", "IS": "number"},
    "standard": _NUMBERED,
    "software": {"ET": "version", "%7": "version"},
    "dataset": {"ET": "version", "%7": "version"},
}
_IN_PERIODICAL = {"SN": "ISSN", "%@": "ISSN"}
#: The tags that can name a journal, starting with the fullest.
_ABBREVIATION_TAGS = ("JO", "JA", "J2")
_JOURNAL_TAGS = ("JF", "T2", "BT", *_ABBREVIATION_TAGS)
_KEY = ("ID", "%F")
_TYPE, _YEAR, _DATE = ("TY", "%0"), ("PY", "Y1", "%D"), ("DA", "%8")


def read_ris(source: SourceFile, text: str) -> ListedDatabase:
    """The database in an RIS file."""
    line = r"\s*([A-Z][A-Z0-9])\s{1,3}[-–](?:\s|$)(.*)"
    return read_tagged(source, text, TaggedFormat(line, "TY", _KEY, _work_from_tags))


def read_endnote(source: SourceFile, text: str) -> ListedDatabase:
    """The database in a file that EndNote, or a site in its manner, has exported."""
    return read_tagged(
        source, text, TaggedFormat(r"(%\S)(?:[ \t]|$)(.*)", "%0", _KEY, _work_from_tags)
    )


def _work_from_tags(tags: Tags) -> Work:
    kind = first_value(tags, *_TYPE)
    work = Work(_TYPES.get(kind.lower(), "document"), first_value(tags, *_KEY))
    work.source_format, work.source_type = "ris", kind
    work.set_date("issued", _fuller_date(first_value(tags, *_YEAR), first_value(tags, *_DATE)))
    variables = _variables_by_tag(work, tags)
    values: dict[str, list[str]] = {}
    for tag, value in tags:
        if variables.get(tag) in ROLES:
            work.set_names(variables[tag], tagged_names(value))
        elif tag not in (*_TYPE, *_KEY, *_YEAR, *_DATE, "EP"):
            values.setdefault(tag, []).append(value)
    work.source_fields = dict(values)
    if last_page := first_value(tags, "EP"):
        values["SP"] = ["-".join([*values.get("SP", [])[:1], last_page])]
    for tag in filter(values.__contains__, variables):
        _set_variable(work, variables[tag], values.pop(tag), tag)
    for tag in filter(values.__contains__, ("L3", "L1", "L2", "M3")):  # As EBSCO and Ovid have it.
        if "DOI" not in work.texts and (doi := next(filter(None, map(find_doi, values[tag])), "")):
            work.set_text("DOI", doi, tag)
            values[tag] = [value for value in values[tag] if not find_doi(value)]
    for tag, texts in values.items():
        work.add_custom(tag, "; ".join(texts))
    return work


def _variables_by_tag(work: Work, tags: Tags) -> dict[str, str]:
    """The variable of each tag, in this work."""
    variables = {x: y for x, y in (_VARIABLES | _BY_TYPE.get(work.type, {})).items() if y}
    if is_periodical(work.type):
        variables |= _IN_PERIODICAL
        if re.search("[0-9]{4}", first_value(tags, "ET", "%7")):  # When it appeared online.
            del variables["ET"], variables["%7"]
    # Elsewhere it only says "Article".
    if work.type not in ("thesis", "report", "manuscript", "speech"):
        del variables["M3"], variables["%9"]
    if work.type in ("book", "report", "thesis") and not first_value(tags, "TI", "T1", "CT", "%T"):
        variables |= {"T2": "title", "BT": "title", "%B": "title"}
    if work.source_type.lower() in ("edbook", "edited book"):
        variables |= {"AU": "editor", "%A": "editor"}
    if first_value(tags, "EP") or "-" in first_value(tags, "SP", "%P"):
        variables |= {"SP": "page", "%P": "page"}
    return variables | _container_variables(work, tags)


def _container_variables(work: Work, tags: Tags) -> dict[str, str]:
    """What the tags for the container mean, which depends on which of them a record has."""
    variables: dict[str, str] = {}
    # Web of Science uses C3 for the authors' institutions.
    is_proceedings = first_value(tags, "C3") and not first_value(tags, "AN").startswith("WOS:")
    if work.type == "paper-conference" and is_proceedings:
        variables |= {"C3": "container-title", "T2": "event-title"}
    fullest = next((tag for tag in _JOURNAL_TAGS if first_value(tags, tag)), "J2")
    for tag in _JOURNAL_TAGS[_JOURNAL_TAGS.index(fullest) + 1 :]:
        if tag in _ABBREVIATION_TAGS and first_value(tags, tag) != first_value(tags, fullest):
            variables[tag] = "container-title-short"
    return variables


def _set_variable(work: Work, variable: str, values: list[str], tag: str) -> None:
    if variable in DATES:
        work.set_date(variable, read_date(values[0]), tag)
    elif variable in VERBATIM:
        for address in (line for value in values for line in value.split("\n")):
            if variable == "DOI":
                work.set_text(variable, bare_doi(address), tag)
            elif _LOGIN_LINK.search(address) or re.match(r"ORCID|[^\s/]+@", address):
                work.add_custom(tag, address)  # PsycINFO also has its authors' addresses here.
            else:
                work.set_text(variable, address, tag)
    elif variable == "page":
        work.set_text(variable, "" if "N.PAG" in values[0] else plain_pages(values[0]), tag)
    elif variable == "volume":
        work.set_text(variable, re.sub(r"(?i)\Av(?:ol)?\. ?(?=[0-9])", "", values[0]), tag)
    else:
        separator = ", " if variable == "keyword" else " "
        work.set_text(variable, read_markup(separator.join(values).replace("\n", separator)), tag)


def _fuller_date(year: str, date: str) -> Date | None:
    """The fuller of two dates, of which the second may lack its year."""
    # RIS writes a year alone as `1984///`, which is no open range.
    # Words may follow, as in `1998///Fal 1998`. If their year is another, it is the printed one.
    if found := re.fullmatch(r"([0-9]{4})(/[0-9]*/[0-9]*)/(.+)", year):
        printed = re.search("[0-9]{4}", found[3])
        year = printed[0] if printed and printed[0] != found[1] else found[1] + found[2]
    brief = read_date(year.rstrip("/"))
    for text in (date.rstrip("/"), f"{date} {year}"):
        fuller = read_date(text)
        if fuller and fuller.month and (not brief or fuller.year == brief.year):
            return fuller
    return brief or read_date(date.rstrip("/"))
