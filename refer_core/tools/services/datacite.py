"""DataCite, which registers the DOIs of datasets, software and arXiv's preprints."""

from urllib.parse import quote

from refer_core.library.imported import meanings
from refer_core.text.runs import Run
from refer_core.tools.services.cleaning import (
    Data,
    json_in,
    member,
    objects,
    person,
    plain,
    styled_text,
    text,
    visible,
)
from refer_core.tools.services.client import Client
from refer_core.works.date_parts import Date, read_date
from refer_core.works.identifiers import ARXIV, Registered, identifiers_of
from refer_core.works.name_parts import Name
from refer_core.works.work import Work

_TYPES = meanings("""
    article-journal: JournalArticle, DataPaper
    article: Preprint
    paper-conference: ConferencePaper
    book: Book, ConferenceProceeding
    chapter: BookChapter
    thesis: Dissertation
    report: Report
    software: Software, ComputationalNotebook
    dataset: Dataset
    standard: Standard
    graphic: Image
    motion_picture: Audiovisual
""")
_USED = (
    "doi", "creators", "contributors", "titles", "publisher", "container", "publicationYear",
    "dates", "types", "version", "relatedIdentifiers",
)  # fmt: skip


def fetch(client: Client, doi: str) -> Data | None:
    """The record of a DOI, or None if DataCite does not show one."""
    reply = client.get(f"https://api.datacite.org/dois/{quote(doi, safe='')}", interval=0.6)
    if reply.status == 404:
        return None
    attributes = json_in(reply, "data", "attributes")
    return {name: attributes.get(name) for name in _USED}


def registered(data: Data) -> Registered:
    """The work in a record."""
    work = Work(_TYPES.get(text(member(data, "types", "resourceTypeGeneral")), "document"))
    editors = [x for x in objects(data["contributors"]) if x.get("contributorType") == "Editor"]
    work.set_names("author", filter(None, map(_read_name, objects(data["creators"]))))
    work.set_names("editor", filter(None, map(_read_name, editors)))
    titles = objects(data["titles"])
    work.set_text("title", _read_title(titles))
    publisher = data["publisher"]
    work.set_text("publisher", plain(text(publisher) or text(member(publisher, "name"))))
    work.set_text("DOI", visible(text(data["doi"])).replace(" ", ""))
    if work.type in ("software", "dataset"):
        work.set_text("version", plain(text(data["version"])))
    if work.type in ("article-journal", "paper-conference", "chapter"):
        _take_container(work, data["container"])
    for identifier in identifiers_of(work):
        if identifier.kind == ARXIV:
            work.custom |= {"eprint": identifier.value, "eprinttype": "arXiv"}
    dates = {
        text(x.get("dateType")): read_date(text(x.get("date"))) for x in objects(data["dates"])
    }
    year, issued = read_date(text(data["publicationYear"])) or Date(), dates.get("Issued")
    work.set_date(
        "issued", issued if issued and issued.year == year.year else year if year.year else None
    )
    return Registered(
        work,
        other_titles=tuple(plain(text(each.get("title"))) for each in titles),
        other_years=tuple(date.year for date in dates.values() if date and date.year),
        published_as=_published_doi(data) if work.type == "article" else "",
    )


def _read_name(data: Data) -> Name | None:
    family, given, whole = (text(data.get(x)) for x in ("familyName", "givenName", "name"))
    if not (family and given) and "," in whole and data.get("nameType") != "Organizational":
        family, _, given = whole.partition(",")
    return person(family, given) if family and given else person("", whole=whole or family)


def _read_title(titles: list[Data]) -> list[Run]:
    by_kind = {text(each.get("titleType")): text(each.get("title")) for each in reversed(titles)}
    title = styled_text(by_kind.get("") or text(list(by_kind.values())))
    has_subtitle = "Subtitle" in by_kind and "" in by_kind
    return [*title, Run(": "), *styled_text(by_kind["Subtitle"])] if has_subtitle else title


def _take_container(work: Work, container: object) -> None:
    for variable, name in (("container-title", "title"), ("volume", "volume"), ("issue", "issue")):
        work.set_text(variable, plain(text(member(container, name))))
    pages = (plain(text(member(container, name))) for name in ("firstPage", "lastPage"))
    work.set_text("page", "-".join(filter(None, pages)))


def _published_doi(data: Data) -> str:
    """The DOI of a preprint's published version. Its other versions have its own prefix."""
    prefix = text(data["doi"]).partition("/")[0] + "/"
    dois = [
        text(each.get("relatedIdentifier"))
        for each in objects(data["relatedIdentifiers"])
        if each.get("relatedIdentifierType") == "DOI"
        and each.get("relationType") in ("IsVersionOf", "IsPreviousVersionOf", "IsPublishedIn")
    ]
    return visible(text([doi for doi in dois if not doi.startswith(prefix)]))
