"""doi.org, which knows whether a DOI exists and which agency has registered it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from urllib.parse import quote

from refer_core.tools.services.cleaning import Data, json_in, objects, text
from refer_core.tools.services.client import Client, require_success, unreadable
from refer_core.tools.services.crossref import trimmed

_HOST, _INTERVAL = "doi.org", 0.2
_CSL = "application/vnd.citationstyles.csl+json"


def agencies(client: Client, dois: Sequence[str]) -> dict[str, str]:
    """The agency of each DOI of a batch that exists, such as "DataCite"."""
    asked = ",".join(quote(doi, safe="/") for doi in dois)
    reply = client.get(f"https://{_HOST}/doiRA/{asked}", interval=_INTERVAL)
    try:
        responses = objects(json.loads(require_success(reply)))
    except (ValueError, RecursionError) as error:
        raise unreadable(reply) from error
    return {text(x.get("DOI")).lower(): text(x.get("RA")) for x in responses if text(x.get("RA"))}


def fetch(client: Client, doi: str) -> Data | None:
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
