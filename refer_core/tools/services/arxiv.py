"""arXiv, whose replies are Atom feeds."""

import re
from collections.abc import Sequence
from urllib.parse import quote
from xml.etree import ElementTree

from refer_core.library.formats.bibtex.names import read_names
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.tools.services.cleaning import MAX_TEXT, Data, is_organisation, text, texts, visible
from refer_core.tools.services.client import Client, require_success, unreadable
from refer_core.works.date_parts import read_date
from refer_core.works.identifiers import Registered
from refer_core.works.name_parts import Name
from refer_core.works.work import Work

MOST_IN_BATCH = 100
_ATOM, _ARXIV = "{http://www.w3.org/2005/Atom}", "{http://arxiv.org/schemas/atom}"


def fetch(client: Client, ids: Sequence[str]) -> dict[str, Data]:
    """The record of each id of a batch that arXiv has."""
    query = f"id_list={quote(','.join(ids), safe=',/')}&max_results={len(ids)}"
    url = f"https://export.arxiv.org/api/query?{query}"
    reply = client.get(url, interval=3, is_overload=lambda reply: reply.status == 406)
    if reply.status == 400:  # One malformed id makes it refuse them all.
        half = len(ids) // 2
        return fetch(client, ids[:half]) | fetch(client, ids[half:]) if half else {}
    body = require_success(reply).decode("utf-8", "replace")
    try:  # A feed defines no entities, which could be made to fill the memory.
        feed = None if "<!ENTITY" in body else ElementTree.fromstring(body)
    except (ElementTree.ParseError, ValueError) as error:
        raise unreadable(reply) from error
    if feed is None or feed.tag != f"{_ATOM}feed":
        raise unreadable(reply)
    records = list(map(_read_entry, feed.findall(f"{_ATOM}entry")))
    if not all(record["id"] for record in records):  # It reports an error as an entry.
        raise unreadable(reply)
    return {record["id"]: record for record in records}


def _read_entry(entry: ElementTree.Element) -> Data:
    address = re.search(r"/abs/([\w./-]+?)(?:v[0-9]+)?\Z", entry.findtext(f"{_ATOM}id", "").strip())
    return {
        "id": address[1].lower() if address else "",
        **{name: entry.findtext(_ATOM + name) for name in ("title", "published", "updated")},
        "authors": [author.findtext(f"{_ATOM}name") for author in entry.findall(f"{_ATOM}author")],
        "doi": entry.findtext(f"{_ARXIV}doi"),
    }


def registered(data: Data) -> Registered:
    """The work in a record. Its title is LaTeX, of which only known mathematics is kept as TeX."""
    work = Work("article")
    # Authors type these signs as themselves, though LaTeX would take them for its own.
    title = re.sub(r"(?<!\\)([%&#])", r"\\\1", visible(text(data["title"]))[:MAX_TEXT])
    work.set_text("title", LatexReader().read(title))
    work.set_names(
        "author", (name for each in texts(data["authors"]) for name in _parse_names(each))
    )
    published, updated = (read_date(text(data[name])[:10]) for name in ("published", "updated"))
    work.set_date("issued", published)
    work.set_text("URL", f"https://arxiv.org/abs/{data['id']}")
    work.custom |= {"eprint": data["id"], "eprinttype": "arXiv"}
    years = range(published.year, updated.year + 1) if published and updated else ()
    return Registered(
        work, other_years=tuple(years), published_as=visible(text(data["doi"])).partition(" ")[0]
    )


def _parse_names(typed: str) -> list[Name]:
    name = visible(typed)
    if not any(map(str.isalnum, name)):  # A colon stands between a group and its members.
        return []
    return [Name(name, corporate=True)] if is_organisation(name) else read_names(name)
