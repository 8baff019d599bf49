"""The registered record of each identifier, from whichever service has it."""

import json
from collections.abc import Callable, Iterable, Sequence

from refer_core.diagnostics import printable
from refer_core.tools.cache import DAY, UserCache
from refer_core.tools.services import arxiv, crossref, datacite, pubmed
from refer_core.tools.services.cleaning import Data
from refer_core.tools.services.client import Client, ServiceError, SlowError
from refer_core.works.identifiers import (
    ARXIV,
    DOI,
    PMID,
    Identifier,
    NoResponse,
    Registered,
    Response,
    Unregistered,
    is_well_formed,
)

#: How to read the record of each service.
_READERS = {
    "Crossref": crossref.registered,
    "doi.org": crossref.registered,
    "DataCite": datacite.registered,
    "arXiv": arxiv.registered,
    "PubMed": pubmed.registered,
}
#: Raise this when the records that we keep change their form.
_CACHE_FORMAT = 1


class Registry:
    """Asks the services in batches. Each answer is kept for a day, as soon as it has come."""

    def __init__(self, show_progress: Callable[[str], None], *, whole: bool = True) -> None:
        """Without `whole`, a record may have only the facts that `verify` compares."""
        self._whole = whole
        self._show_progress = show_progress
        self._client = Client(show_progress)
        self._cache = UserCache("services", seconds=DAY, most_bytes=500 << 20)
        self._cache.prune()
        self._responses: dict[Identifier, Response] = {}
        self._wanted = 0

    def look_up(self, identifiers: Iterable[Identifier]) -> dict[Identifier, Response]:
        """What is known of each identifier."""
        wanted = list(dict.fromkeys(identifiers))
        self._responses, self._wanted = {}, len(wanted)
        for identifier in wanted:
            if not is_well_formed(identifier):
                self._responses[identifier] = Unregistered("doi.org")
            elif kept := self._cache.get(self._cache_key(str(identifier))):
                self._responses[identifier] = _read_response(*json.loads(kept))
        asked = [each for each in wanted if each not in self._responses]
        dois, arxiv_ids, pmids = (
            [x.value for x in asked if x.kind == kind] for kind in (DOI, ARXIV, PMID)
        )
        self._ask_for_dois(dois)
        self._ask_in_batches(ARXIV, "arXiv", arxiv.fetch, arxiv_ids, arxiv.MOST_IN_BATCH)
        self._ask_in_batches(PMID, "PubMed", pubmed.fetch, pmids, pubmed.MOST_IN_BATCH)
        self._show_progress("")
        return self._responses

    def search(self, words: str) -> list[Registered] | NoResponse:
        """The works that Crossref finds for the words of a reference."""
        key = self._cache_key(f"search {words}")
        if not (kept := self._cache.get(key)):
            try:
                kept = json.dumps(crossref.search(self._client, words)).encode()
            except ServiceError as error:
                return NoResponse(str(error))
            self._cache.put(key, kept)
        return list(map(crossref.registered, json.loads(kept)))

    def _ask_in_batches(
        self,
        kind: str,
        service: str,
        fetch: Callable[[Client, Sequence[str]], dict[str, Data]],
        values: list[str],
        size: int,
    ) -> None:
        for batch in (values[start : start + size] for start in range(0, len(values), size)):
            self._show_asking(service)
            try:
                found = fetch(self._client, batch)
            except ServiceError as error:
                self._responses |= {Identifier(kind, x): NoResponse(str(error)) for x in batch}
                continue
            for value in batch:
                self._keep_response(Identifier(kind, value), service, found.get(value))

    def _ask_for_dois(self, dois: list[str]) -> None:
        """Ask Crossref, which has most DOIs, and then the other agencies for the rest."""
        waiting = list(crossref.batches(dois))
        while waiting:
            batch = waiting.pop(0)
            self._show_asking("Crossref")
            try:
                found, failure = crossref.fetch(self._client, batch, whole=self._whole), ""
            except SlowError:
                waiting[:0] = crossref.batches(batch, max(len(batch) // 4, 1))
                continue
            except ServiceError as error:
                found, failure = {}, str(error)
            for doi in filter(found.__contains__, batch):
                self._keep_response(Identifier(DOI, doi), "Crossref", found[doi])
            self._ask_other_agencies([doi for doi in batch if doi not in found], failure)

    def _ask_other_agencies(self, dois: list[str], crossrefs_failure: str) -> None:
        listable = [doi for doi in dois if "," not in doi]
        try:
            agencies = crossref.agencies_of(self._client, listable) if listable else {}
        except ServiceError:
            agencies = {}  # It only saves requests.
        for doi in dois:
            identifier, agency = Identifier(DOI, doi), agencies.get(doi, "")
            if crossrefs_failure and agency in ("", "Crossref"):
                self._responses[identifier] = NoResponse(crossrefs_failure)
                continue
            self._show_asking(agency or "doi.org")
            try:
                self._ask_agency(identifier, agency)
            except ServiceError as error:
                self._responses[identifier] = NoResponse(str(error))

    def _ask_agency(self, identifier: Identifier, agency: str) -> None:
        if agency == "DataCite" and (data := datacite.fetch(self._client, identifier.value)):
            self._keep_response(identifier, "DataCite", data)
        elif (data := crossref.fetch_from_agency(self._client, identifier.value)) or not agency:
            self._keep_response(identifier, "doi.org", data)
        else:
            raise ServiceError("the DOI exists, but its agency gives no record of it")

    def _keep_response(self, identifier: Identifier, service: str, data: Data | None) -> None:
        self._responses[identifier] = _read_response(service, data)
        self._cache.put(self._cache_key(str(identifier)), json.dumps([service, data]).encode())

    def _cache_key(self, question: str) -> str:
        return f"{_CACHE_FORMAT} {self._client.base} {self._whole} {question}"

    def _show_asking(self, service: str) -> None:
        self._show_progress(
            f"asking {printable(service)}: {len(self._responses)} of {self._wanted}"
        )


def _read_response(service: str, data: Data | None) -> Response:
    return Unregistered(service) if data is None else _READERS[service](data)
