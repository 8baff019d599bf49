"""Stand-ins for the services on the loopback address: our own, and one with recorded replies."""

import contextlib
import gzip
import json
import re
import sys
import threading
import time
import types
from http.server import BaseHTTPRequestHandler, HTTPServer, ThreadingHTTPServer
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qs, unquote, urlsplit

import pytest

from support.programs import ROOT

SHARED = ROOT.parent / "shared"
PONDS = {
    "DOI": "10.1000/ponds",
    "type": "journal-article",
    "title": ["Growth of <i>Rana</i> DNA in small ponds near Bonn"],
    "subtitle": ["a field study"],
    "author": [{"family": "Müller", "given": "Di"}, {"family": "van Oak", "given": "Jan"}],
    "container-title": ["Journal of Water Research"],
    "volume": "7",
    "issue": "2",
    "page": "123-129",
    "issued": {"date-parts": [[2001, 5]]},
    "abstract": "Never wanted.",
}
LAKES = {
    "DOI": "10.1000/lakes",
    "type": "book",
    "title": ["LAKES OF THE USA"],
    "author": [{"family": "MCBELL", "given": "ANN"}],
    "publisher": "Stone &amp; Sons",
    "issued": {"date-parts": [[1980]]},
}
ATOM = """<feed xmlns="http://www.w3.org/2005/Atom" xmlns:arxiv="http://arxiv.org/schemas/atom">
{}</feed>"""
PREPRINT = r"""<entry><id>http://arxiv.org/abs/2001.00001v2</id>
<title>On $\alpha$ waves,
  100% of \input{/etc/passwd} $\write18{x}$</title><published>2020-01-02T00:00:00Z</published>
<updated>2023-01-02T00:00:00Z</updated><author><name>Cy de Cole</name></author>
<arxiv:doi>10.1000/published</arxiv:doi></entry>"""
MEDLINE = """PMID- 77
DP  - 2002 Mar
TI  - Frogs of the north.
FAU - Eng, Eve
JT  - Frogs
AB  - Never wanted.
PT  - Retracted Publication
RIN - Frogs. 2003;4:1
"""
SOFTWARE = {
    "doi": "10.5000/tool",
    "creators": [{"name": "Dunn, Di"}, {"name": "Dam, Weir and Co", "nameType": "Organizational"}],
    "titles": [{"title": "Toolkit"}],
    "publisher": "Zenodo",
    "publicationYear": 2016,
    "types": {"resourceTypeGeneral": "Software"},
    "version": "1.0",
}


class Services(ThreadingHTTPServer):
    """It answers from `works`, but first with each function in `faults`, which gets the handler."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.works = {work["DOI"]: work for work in (PONDS, LAKES)}
        self.faults, self.requests, self.headers = [], [], []
        self.closing = threading.Event()

    def handle_error(self, *_):
        """A client that gives up closes its connection."""

    def answer(self, host, path, query):
        if host == "api.crossref.org" and path == "works":
            dois = re.findall("doi:([^,]+)", query.get("filter", "")) or list(self.works)
            items = [self.works[x] for x in dois if x in self.works]
            if names := query.get("select"):
                items = [{x: item[x] for x in names.split(",") if x in item} for item in items]
            return {"message": {"items": items}}
        if host == "api.crossref.org" and path[6:] in self.works:
            return {"message": self.works[path[6:]]}
        if path.startswith("doiRA/"):
            return [
                {"DOI": x, "RA": "DataCite"} for x in path[6:].split(",") if x == "10.5000/tool"
            ]
        if host == "api.datacite.org":
            return {"data": {"attributes": SOFTWARE}}
        if host == "export.arxiv.org":
            return ATOM.format(PREPRINT if "2001.00001" in query["id_list"] else "")
        if host == "eutils.ncbi.nlm.nih.gov":
            return MEDLINE if "77" in query["id"].split(",") else "id: 1 Error occurred"
        return None


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        server.requests.append(unquote(self.path))
        server.headers.append(self.headers)
        if server.faults and server.faults.pop(0)(self) != "answer":
            return
        host, _, path = unquote(address.path[1:]).partition("/")
        query = {name: values[0] for name, values in parse_qs(address.query).items()}
        body = server.answer(host, path, query)
        self.reply(
            404 if body is None else 200, body if isinstance(body, str) else json.dumps(body)
        )

    def reply(self, status, body="", **headers):
        data = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in {"Content_Length": len(data), **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


def fault(status, body="", **headers):
    return lambda handler: handler.reply(status, body, **headers)


@contextlib.contextmanager
def own_services():
    with Services() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


class FastClock:
    """A clock that jumps ahead when it is asked to sleep."""

    def __init__(self):
        self._skipped = 0

    def time(self):
        return time.time() + self._skipped

    def monotonic(self):
        return time.monotonic() + self._skipped

    def sleep(self, seconds):
        self._skipped += seconds


@contextlib.contextmanager
def recorded_services():
    """The address of the stand-in beside the checkout. It holds us to each rate, on our clock."""
    if not (SHARED / "tools/services.py").exists():
        pytest.skip("no recorded replies beside the checkout")
    stand_in = types.ModuleType("stand_in")
    stand_in.__file__ = str(SHARED / "tools/services.py")
    with mock.patch.object(sys, "argv", [stand_in.__file__]):
        exec(Path(stand_in.__file__).read_text("utf-8"), vars(stand_in))
    stand_in.time = FastClock()
    stand_in.Handler.log_message = lambda *_: None
    with (
        HTTPServer(("127.0.0.1", 0), stand_in.Handler) as server,
        mock.patch("refer_core.tools.services.client.time", stand_in.time),
    ):
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def recorded_works():
    with gzip.open(SHARED / "services/crossref-works.jsonl.gz", "rt", encoding="utf-8") as lines:
        return [json.loads(line)["work"] for line in lines]
