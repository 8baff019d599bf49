"""Between an item and a refer record. docs/databases.rst has the same mapping as a table."""

from __future__ import annotations

import re

from refer_core.databases.fields import Fields, first, parse_fields
from refer_core.formats.dates import read_date
from refer_core.formats.escaping import escape
from refer_core.formats.item import Item
from refer_core.formats.people import OTHERS, Name, read_name
from refer_core.layout.links import ADDRESS_FIELDS, address_in, find_doi, with_links
from refer_core.text.decode import Run, plain_text

#: The CSL variables that always have the same field.
_FIELDS = {
    "title": "T", "collection-title": "S", "edition": "7", "volume": "V", "issue": "N", "page": "P",
    "publisher": "I", "publisher-place": "C", "note": "O", "ISBN": "@", "keyword": "K",
    "abstract": "X", "annote": "Z",
}  # fmt: skip
VARIABLES = (*_FIELDS, "container-title", "genre", "number", "URL", "DOI")
TYPES = (
    "article", "article-journal", "article-magazine", "article-newspaper", "book", "chapter",
    "dataset", "document", "entry-dictionary", "entry-encyclopedia", "manuscript", "pamphlet",
    "paper-conference", "patent", "periodical", "post-weblog", "report", "software", "speech",
    "standard", "thesis", "webpage",
)  # fmt: skip
_DASHES = re.compile("[-‐–—−]+")
#: The order in which fields are written.
_ORDER = "QATJBES7VNRPICDOUW@KLYXZ"


def is_periodical(kind: str) -> bool:
    """Whether a work of this CSL type appears in a journal, and not in a book."""
    return kind.startswith("article")


def as_record(item: Item) -> str:
    """The refer record for `item`."""
    texts = item.texts
    single = {_FIELDS[variable]: text for variable, text in texts.items() if variable in _FIELDS}
    single["J" if is_periodical(item.type) else "B"] = texts.get("container-title", "")
    single["R"] = f"{texts.get('genre', '')} {texts.get('number', '')}".strip()
    single["D"] = escape(str(item.date or ""))
    single["L"] = "" if item.key == single.get("K") else escape(item.key)
    url, doi, note = texts.get("URL", ""), texts.get("DOI", ""), single.get("O", "")
    single["U"] = "" if url in note else url
    single["W"] = "" if doi in note or (find_doi(url) == doi) else doi
    fields = {name: [value] for name, value in single.items() if value}
    if len(item.authors) == 1 and item.authors[0].corporate and item.authors[0].family != OTHERS:
        fields["Q"] = [escape(item.authors[0].family)]
    else:
        fields["A"] = [name.as_refer() for name in item.authors]
    fields["E"] = [name.as_refer() for name in item.editors]
    if item.type != _implied_type(fields) or not any(fields.values()):
        fields["Y"] = [escape(item.type)]
    return "".join(
        [f"%{name} {x}\n" for name in _ORDER if name in fields for x in fields[name] if x]
    )


def as_item(record: str, key: str) -> Item:
    """The item for a refer record."""
    fields = {
        name: [" ".join(x.split()) for x in values] for name, values in parse_fields(record).items()
    }
    item = Item(key=key)
    _take_addresses(item, fields)
    item.type = fields.pop("Y")[0] if first(fields, "Y") in TYPES else _implied_type(fields)
    if item.type == "document" and "URL" in item.texts and "%Y" not in record:
        item.type = "webpage"
    _take_names(item, fields)
    item.date = read_date(plain_text(fields.pop("D", [""])[0]))
    variables = {name: variable for variable, name in _FIELDS.items()}
    variables["J" if "J" in fields else "B"] = "container-title"
    variables["R"] = "genre" if item.type == "thesis" else "number"
    for name, (value,) in fields.items():
        if not (name in "LF" and value == key):
            item.offer(variables.get(name), value, f"%{name}")
    if "page" in item.texts:
        item.texts["page"] = page_range(plain_text(item.texts["page"]))
    return item


def page_range(pages: str) -> str:
    """Plain `pages` as troff, with the hyphen that every refer and macro package knows."""
    return escape(_DASHES.sub("-", pages).replace(" - ", "-"))


def _implied_type(fields: Fields) -> str:
    if "J" in fields:
        return "article-journal"
    if "B" in fields:
        meeting = re.search(
            r"Proc\b|Proceedings|Conf\b|Conference|Symposium|Workshop", fields["B"][0]
        )
        return "paper-conference" if meeting else "chapter"
    if re.search("(?i)thesis|dissertation", first(fields, "R")):
        return "thesis"
    if "R" in fields or "G" in fields or ("M" in fields and "I" not in fields):
        return "report"
    if "I" in fields:
        return "book"
    return "webpage" if "U" in fields else "document"


def _take_addresses(item: Item, fields: Fields) -> None:
    """Move the fields that hold only a URL or a DOI into `item`, and copy any out of the note."""
    for name in ADDRESS_FIELDS + "R":
        address = address_in(first(fields, name)) or (
            name == "U" and plain_text(first(fields, name))
        )
        if address:
            is_doi = find_doi(address) and "://" not in address
            item.offer(
                "DOI" if is_doi else "URL",
                escape(find_doi(address) if is_doi else address),
                f"%{name}",
            )
            del fields[name]
    noted = [run.text for run in with_links([Run(plain_text(first(fields, "O")))]) if run.url]
    for address in [plain_text(item.texts.get("URL", "")), *noted]:
        if doi := find_doi(address):
            item.texts.setdefault("DOI", escape(doi))
        elif address:
            item.texts.setdefault("URL", escape(address))


def _take_names(item: Item, fields: Fields) -> None:
    item.editors = [read_name(name)[0] for name in fields.pop("E", ())]
    authors = [read_name(name) for name in fields.pop("A", ())]
    item.authors = [Name(plain_text(name), corporate=True) for name in fields.pop("Q", ())]
    edited = not item.editors and any(editor for _, editor in authors)
    (item.editors if edited else item.authors).extend(name for name, _ in authors)
