"""Crossref, which registers most DOIs; and doi.org, which knows who has registered any."""

import json
import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote, urlencode

from refer_core.library.formats.csl.item_reader import read_csl_date
from refer_core.library.imported import meanings
from refer_core.regexes import lazy_regex
from refer_core.text.decode import escape
from refer_core.text.letters import ROMAN
from refer_core.text.runs import Run, text_of
from refer_core.text.words import loosely
from refer_core.tools.services.cleaning import (
    Data,
    is_organisation,
    json_in,
    member,
    objects,
    person,
    plain,
    styled_text,
    text,
    texts,
    visible,
)
from refer_core.tools.services.client import Client, require_success, unreadable
from refer_core.works.capitals import is_all_capitals, without_all_capitals
from refer_core.works.identifiers import CONCERN, RETRACTION, Notice, Registered
from refer_core.works.name_parts import Name, read_name
from refer_core.works.work import TYPES, Work, is_periodical, plain_pages

_ADDRESS = "https://api.crossref.org/works"
_MOST_IN_BATCH, _LONGEST_FILTER = 60, 3300
#: Parts of a record that can be large, and that we do not use.
_UNUSED = ("reference", "abstract", "link", "license", "funder", "assertion")
#: The parts that `verify` compares. Crossref's `select` cannot name all that a new entry needs.
_COMPARED = (
    "DOI,type,title,subtitle,original-title,short-title,author,editor,container-title,"
    "short-container-title,volume,issue,page,article-number,publisher,ISBN,event,issued,published,"
    "published-print,published-online,posted,approved,updated-by,update-to,relation"
)
_TYPES = meanings("""
    article-journal: journal-article
    article: posted-content
    paper-conference: proceedings-article
    book: book, monograph, edited-book, reference-book, book-set, book-series, proceedings
    chapter: book-chapter, book-section, book-part, book-track
    entry-encyclopedia: reference-entry
    thesis: dissertation
    report: report, report-component, report-series
    dataset: dataset, database
    periodical: journal, journal-issue, journal-volume, proceedings-series
    document: other, component, peer-review, grant
""")
_NOTICES = {
    **dict.fromkeys(("retraction", "withdrawal", "removal", "partial_retraction"), RETRACTION),
    "expression_of_concern": CONCERN,
}
_REINSTATEMENT = "reinstatement"
_DATES = ("published-print", "issued", "published-online", "posted", "approved", "published")
#: What a library's catalogue puts at the end of a field, before the next.
_CATALOGUE_SIGNS = " /:;,"
_SERIES = lazy_regex(
    r"(?i)series|studies|lecture notes|advances in|progress in|briefs|schriften|\Aspie |methods in"
)


def batches(dois: Sequence[str], size: int = _MOST_IN_BATCH) -> Iterator[list[str]]:
    """`dois` in lists that one request can ask for. A comma would end a DOI, so that goes alone."""
    batch: list[str] = []
    for doi in dois:
        if "," in doi:
            yield [doi]
            continue
        if len(batch) == size or len(_doi_filter([*batch, doi])) > _LONGEST_FILTER:
            yield batch
            batch = []
        batch.append(doi)
    yield from filter(None, [batch])


def _doi_filter(dois: Sequence[str]) -> str:
    return ",".join("doi:" + quote(doi, safe="/") for doi in dois)


def fetch(client: Client, dois: Sequence[str], *, whole: bool) -> dict[str, Data]:
    """The record of each DOI of a batch that Crossref has: `whole`, or what `verify` compares."""
    if len(dois) > 1:
        query = f"filter={_doi_filter(dois)}&rows={len(dois)}"
        found = _fetch_list(
            client, query if whole else f"{query}&select={_COMPARED}", can_shrink=True
        )
        if found is not None:
            return {text(each.get("DOI")).lower(): each for each in found}
        # One DOI that it cannot parse makes it refuse them all.
        return {x: data for each in dois for x, data in fetch(client, [each], whole=True).items()}
    query = "?" + urlencode({"mailto": client.mailto}) if client.mailto else ""
    reply = client.get(f"{_ADDRESS}/{quote(dois[0], safe='')}{query}", interval=0.2)
    return {} if reply.status in (400, 404) else {dois[0]: trimmed(json_in(reply, "message"))}


def search(client: Client, words: str) -> list[Data]:
    """The records that Crossref thinks most like a reference. It nearly always finds some."""
    return _fetch_list(client, urlencode({"query.bibliographic": words[:500], "rows": 5})) or []


def _fetch_list(client: Client, query: str, *, can_shrink: bool = False) -> list[Data] | None:
    """The records of a query, or None if it is refused."""
    mailto = "&" + urlencode({"mailto": client.mailto}) if client.mailto else ""
    reply = client.get(
        f"{_ADDRESS}?{query}{mailto}", interval=0.34 if mailto else 1, can_shrink=can_shrink
    )
    if reply.status == 400:
        return None
    items = json_in(reply, "message").get("items")
    if not isinstance(items, list):
        raise unreadable(reply)
    return list(map(trimmed, objects(items)))


def trimmed(data: Data) -> Data:
    """A record without what we do not use."""
    return {name: value for name, value in data.items() if name not in _UNUSED}


def registered(data: Data) -> Registered:
    """The work in a record of Crossref's, or in the CSL that another agency gives."""
    kind = text(data.get("type")) or _likely_type(data)
    work = Work(_TYPES.get(kind) or (kind if kind in TYPES else "document"))
    if text(data.get("subtype")) == "blog":
        work.type = "post-weblog"
    for role in ("author", "editor", "translator"):
        work.set_names(role, filter(None, map(_read_name, objects(data.get(role)))))
    if work.type == "article-journal" and "author" in work.names:
        work.names.pop("editor", None)  # The one who handled it for the journal.
    work.set_text("title", _without_last_sign(_read_title(data)))
    _take_container(work, data)
    _take_numbers(work, data)
    _take_imprint(work, data)
    dates = [date for name in _DATES if (date := read_csl_date(member(data, name))) and date.year]
    work.set_date("issued", next(iter(dates), None))
    titles = (
        x for name in ("title", "original-title", "short-title") for x in texts(data.get(name))
    )
    containers = [*texts(data.get("container-title")), *texts(data.get("short-container-title"))]
    return Registered(
        work,
        tuple(map(plain, titles)),
        tuple(map(plain, containers)),
        tuple(date.year for date in dates),
        _read_notices(data),
        _published_doi(data),
    )


def _likely_type(data: Data) -> str:
    """The CSL type for a record that has none, as JaLC's may not."""
    if not texts(data.get("container-title")):
        return "book" if data.get("ISBN") else ""
    return "chapter" if data.get("ISBN") else "article-journal"


def _read_name(data: Data) -> Name | None:
    """Read a name. Crossref's `name` is a body's, but mEDRA gives people too as a `literal`."""
    family, given, suffix = (text(data.get(part)) for part in ("family", "given", "suffix"))
    literal = plain(text(data.get("literal")))
    if not (family or is_organisation(literal)) and 1 < len(literal.replace(",", " ").split()) <= 5:
        return read_name(escape(literal))[0]
    return person(family, given, suffix, whole=text(data.get("name") or data.get("literal")))


def _read_title(data: Data) -> list[Run]:
    """The title of a record, with its subtitle unless that is a running head.

    Some publishers give the running head as the subtitle. That only repeats the title.
    """
    title, subtitle = (styled_text(text(data.get(name))) for name in ("title", "subtitle"))
    words, more = (loosely(text_of(each)).split() for each in (title, subtitle))
    is_running_head = is_all_capitals(text_of(subtitle)) and not is_all_capitals(text_of(title))
    if 3 * len(set(more).intersection(words)) >= 2 * len(set(more)) or is_running_head:
        return title or styled_text(text(data.get("original-title")))
    if not title:
        return subtitle
    mark = " " if text_of(title).endswith(tuple(".?!:")) else ": "
    return [*without_all_capitals(tuple(title)), Run(mark), *without_all_capitals(tuple(subtitle))]


def _without_last_sign(title: list[Run]) -> list[Run]:
    """A title without its last stop, which a style adds. That of an abbreviation stays."""
    if not title:
        return title
    last = title[-1].text.rstrip(_CATALOGUE_SIGNS)
    is_stop = re.search(r"(?:[^\W\d]{5}|\A ?)\.\Z", last)
    return [*title[:-1], title[-1]._replace(text=last[:-1].rstrip() if is_stop else last)]


def _take_container(work: Work, data: Data) -> None:
    """Add the containers. A chapter may have its book and that book's series, in either order."""
    containers = texts(data.get("container-title"))
    if work.type in ("book", "report"):
        work.set_text("collection-title", styled_text(text(containers)))
        return
    if len(containers) > 1 and not is_periodical(work.type):
        is_last = _SERIES.search(containers[1]) and not _SERIES.search(containers[0])
        work.set_text("collection-title", styled_text(containers.pop(1 if is_last else 0)))
    work.set_text("container-title", styled_text(text(containers)))
    short = plain(text(data.get("short-container-title") or data.get("container-title-short")))
    if is_periodical(work.type) and loosely(short) != loosely(work.plain("container-title")):
        work.set_text("container-title-short", short)
    if work.type == "paper-conference":
        work.set_text("event-place", plain(text(member(data, "event", "location"))))
    if work.type == "paper-conference" and not containers:
        work.set_text("event-title", plain(text(member(data, "event", "name"))))


def _take_numbers(work: Work, data: Data) -> None:
    work.set_text("DOI", visible(text(data.get("DOI"))).replace(" ", ""))
    work.set_text("volume", plain(text(data.get("volume"))))
    work.set_text("issue", plain(text(data.get("issue"))))
    first, _, last = plain_pages(plain(text(data.get("page")))).partition("-")
    if re.search(rf"[0-9]|\A{ROMAN}\Z", first):  # Some have `n/a` or `no`.
        work.set_text("page", first if last in ("", first) else f"{first}-{last}")
    if (number := plain(text(data.get("article-number")))) != work.plain("page"):
        work.set_text("number", number if is_periodical(work.type) else "")
    if not is_periodical(work.type):
        work.set_text("ISBN", plain(text(data.get("ISBN"))))
    if (edition := plain(text(data.get("edition-number")))) not in ("0", "1", "1/e"):
        work.set_text("edition", edition)
    if re.fullmatch("(?!en|aa)[a-z]{2}", language := text(data.get("language"))):
        work.set_text("language", language)  # Some have `aa`, the first choice of a menu.


def _take_imprint(work: Work, data: Data) -> None:
    """Add the publisher. bioRxiv, and the university of a thesis, are only the institution."""
    if work.type == "article-journal":
        return
    institutions = [text(each.get("name")) for each in objects(data.get("institution"))]
    prefers_institution = work.type in ("article", "thesis", "report")
    publisher = (prefers_institution and text(institutions)) or text(data.get("publisher"))
    work.set_text("publisher", plain(publisher).rstrip(_CATALOGUE_SIGNS))
    place = plain(text(data.get("publisher-location")))
    work.set_text("publisher-place", place.rstrip(_CATALOGUE_SIGNS))
    if work.type == "thesis":
        degree = plain(text(data.get("degree")))
        is_doctoral = re.match(r"(?i)ph\.? ?d|doctor", degree)
        work.set_text("genre", "PhD thesis" if is_doctoral else degree or "Thesis")


def _read_notices(data: Data) -> tuple[Notice, ...]:
    """The retractions and expressions of concern in a record."""
    # One event can come twice, from two sources. Some publishers only change the title.
    is_marked = re.match("(?:RETRACTED|WITHDRAWN)(?: ARTICLE)?:", text(data.get("title")))
    found = {RETRACTION: ""} if is_marked and "update-to" not in data else {}
    for update in sorted(objects(data.get("updated-by")), key=_order_of_update):
        kind, doi = text(update.get("type")), text(update.get("DOI"))
        if kind == _REINSTATEMENT:
            found.clear()
        elif kind in _NOTICES:
            found[_NOTICES[kind]] = f"doi:{doi}" if doi else ""
    return tuple(Notice(kind, visible(source)) for kind, source in found.items())


def _order_of_update(update: Data) -> tuple[tuple[int, ...], bool]:
    """By date. Where that does not tell, a reinstatement comes after what it undoes."""
    date, undoes = read_csl_date(update.get("updated")), update.get("type") == _REINSTATEMENT
    return (date.year, date.month, date.day) if date else (9999 * undoes,), undoes


def _published_doi(data: Data) -> str:
    related = objects(member(data, "relation", "is-preprint-of"))
    return visible(text([each.get("id") for each in related if each.get("id-type") == "doi"]))


_HOST, _INTERVAL = "doi.org", 0.2
_CSL = "application/vnd.citationstyles.csl+json"


def agencies_of(client: Client, dois: Sequence[str]) -> dict[str, str]:
    """The agency of each DOI of a batch that exists, such as "DataCite"."""
    asked = ",".join(quote(doi, safe="/") for doi in dois)
    reply = client.get(f"https://{_HOST}/doiRA/{asked}", interval=_INTERVAL)
    try:
        responses = objects(json.loads(require_success(reply)))
    except (ValueError, RecursionError) as error:
        raise unreadable(reply) from error
    return {text(x.get("DOI")).lower(): text(x.get("RA")) for x in responses if text(x.get("RA"))}


def fetch_from_agency(client: Client, doi: str) -> Data | None:
    """The record that the DOI's agency gives as CSL, or None if doi.org knows no such DOI."""
    # A path with `/../` in it would be shortened on its way.
    url = f"https://{_HOST}/{quote(doi, safe='' if '/.' in doi else '/')}"
    reply = client.get(url, interval=_INTERVAL, accept=_CSL)
    if reply.status in (400, 404) and reply.url == url:
        return None
    data = json_in(reply)
    if not data.keys() & {"title", "DOI"}:
        raise unreadable(reply)
    return {"DOI": doi} | trimmed(data)
