"""PubMed, whose replies are in a format that we read as a library too."""

import re
from collections.abc import Sequence
from urllib.parse import urlencode

from refer_core.diagnostics import Place
from refer_core.library.formats.tagged.pubmed import read_pubmed
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import SourceFile
from refer_core.tools.services.cleaning import Data, visible
from refer_core.tools.services.client import Client, Reply, require_success, unreadable
from refer_core.works.identifiers import CONCERN, RETRACTION, Notice, Registered

MOST_IN_BATCH = 100
_ADDRESS = "https://eutils.ncbi.nlm.nih.gov/entrez/eutils/efetch.fcgi"
_START = lazy_regex(r"(?m)^(?=PMID- *([0-9]+))")
#: What it says in place of a record that it lacks.
_NO_RECORD = lazy_regex(r"(?m)^id: .*")


def fetch(client: Client, ids: Sequence[str]) -> dict[str, Data]:
    """The record of each id of a batch that PubMed has."""
    query = {"db": "pubmed", "rettype": "medline", "retmode": "text", "id": ",".join(ids)}
    query |= {"tool": "refer-bridge", "email": client.mailto} if client.mailto else {}
    reply = client.get(
        f"{_ADDRESS}?{urlencode(query, safe=',')}", interval=0.35, is_overload=_is_overload
    )
    body = _NO_RECORD.sub("", require_success(reply).decode("utf-8", "replace"))
    before, *parts = _START.split(body)
    if before.strip():
        raise unreadable(reply)
    return {pmid: {"text": text} for pmid, text in zip(parts[::2], parts[1::2], strict=True)}


def _is_overload(reply: Reply) -> bool:
    """Whether a reply may mean overload. An empty one could also mean that it lacks the ids."""
    return reply.status == 400 or (reply.status == 200 and not reply.body.strip())


def registered(data: Data) -> Registered:
    """The work in a record."""
    # A line that continues a value is indented, and must stay so.
    lines = (line[:6] + visible(line[6:]) for line in data["text"].split("\n"))
    text = "\n".join(line for line in lines if line.isprintable())
    work = next(read_pubmed(SourceFile(Place(), text.encode()), text).records()).work
    notices = []
    if "Retracted Publication" in work.custom.get("PT", ""):
        notices.append(Notice(RETRACTION, work.custom.get("RIN", "")))
    if "ECI" in work.custom:
        notices.append(Notice(CONCERN, work.custom["ECI"]))
    online = work.custom.get("DEP", "")[:4]
    work.custom, work.key = {}, ""
    work.texts.pop("keyword", None)
    return Registered(
        work,
        other_containers=(work.plain("container-title-short"),),
        other_years=(int(online),) if re.fullmatch("[0-9]{4}", online) else (),
        notices=tuple(notices),
    )
