"""Services that are busy, broken or hostile."""

import gzip
import os
import shutil
import socketserver
import ssl
import sys
import threading
import time
from email.utils import formatdate
from pathlib import Path

import pytest
from support.programs import lacking, run, spawn, write
from support.services import PONDS, fault

from refer_core.tools.cache import UserCache
from refer_core.tools.services import client, registry
from refer_core.works.identifiers import read_identifier


def verify(*dois):
    write({"lib.bib": "".join(f"@misc{{k{n}, doi={{{doi}}}}}\n" for n, doi in enumerate(dois))})
    return run("refer-db", "verify", "lib.bib")


def hang(handler):
    handler.server.closing.wait()


def drip(handler):
    handler.reply(200, "", Content_Length=1000)
    while not handler.server.closing.wait(0.05):
        handler.wfile.write(b" ")


@pytest.mark.parametrize(
    ("faults", "wait"),
    [
        ([fault(429, "<h1>Slow down</h1>", Retry_After=7)], 7),
        ([fault(429)] * 4, 8),
        ([fault(504, "<html>")] * 2, 2),
        ([fault(200, '{"message"', Content_Length=999)], 1),
        ([lambda _: None], 1),
    ],
)
def test_a_fault_that_passes(services, waits, faults, wait):
    services.faults += faults
    assert verify("10.1000/ponds") == (0, b"1 checked, 0 with findings; 0 not checked\n", "")
    assert (len(services.requests), max(waits)) == (len(faults) + 1, pytest.approx(wait, abs=0.3))


def test_retry_after_may_be_a_date(services, waits):
    services.faults.append(fault(503, Retry_After=formatdate(time.time() + 30, usegmt=True)))
    assert (verify("10.1000/ponds").status, 25 < max(waits) <= 30) == (0, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("broken", "words"),
    [
        (fault(429), "ask too often (429), 5 times"),
        (fault(429, Retry_After=3600), "asks us to wait 3600 s"),
        (fault(504, "<html>"), "failed with status 504, 3 times"),
        (fault(403, "<html>"), "answered with status 403"),
        (fault(200, "<html>Sign in</html>"), "gave a reply that we cannot read"),
        (fault(200, "[" * 100_000), "gave a reply that we cannot read"),
        (fault(200, '{"message"', Content_Length=999), "cut short"),
        (fault(200, gzip.compress(b" " * (3 << 20)), Content_Encoding="gzip"), "limit of 1 MB"),
        (fault(302, Location="ftp://127.0.0.1:9/x"), "which is not https"),
        (fault(302, Location="file:///etc/passwd"), "which is not https"),
        (fault(302, Location="https://api.crossref.org/again"), "more than the limit of 5"),
        (hang, "gave no answer"),
        (drip, "gave no answer"),
    ],
    ids=range(13),
)
@pytest.mark.parametrize("field", ["doi={10.1000/ponds}", "eprint={2001.00001}", "pmid={77}"])
def test_could_not_check_is_never_wrong(services, monkeypatch, broken, words, field):
    monkeypatch.setattr(client, "MAX_SECONDS", 0.2 if broken in (hang, drip) else 20)
    monkeypatch.setattr(client, "MAX_BYTES", 1 << 20)
    services.faults += [broken] * 50
    write({"lib.bib": f"@misc{{k, {field}}}"})
    result = run("refer-db", "verify", "lib.bib")
    finding, last = result.text.splitlines()
    assert (result.status, "k: could not check" in finding, words in finding) == (3, True, True)
    assert last == "0 checked, 0 with findings; 1 not checked (1 with no answer)"


def test_with_no_server_add_changes_nothing(waits):
    result = run("refer-db", "add", "lib.bib", "10.1000/ponds")
    assert (result.status, list(Path().iterdir()), bool(waits)) == (1, [], True)
    assert "api.crossref.org could not be reached, 3 times" in result.errors


def test_a_service_that_keeps_failing_is_left_alone(services):
    services.faults += [fault(504)] * 999
    assert verify(*(f"10.1000/n{number}" for number in range(600))).status == 3
    assert len(services.requests) == 12  # Two requests, three times each, at each of two hosts.


def test_dois_are_asked_in_batches_at_the_services_rate(services, waits):
    dois = [f"10.1000/{'x' * (number % 90)}{number}" for number in range(200)] + ["10.1000/a,b"]
    services.works |= {doi: PONDS | {"DOI": doi} for doi in dois}
    assert verify(*dois).text.startswith("201 checked")
    assert (len(services.requests), max(map(len, services.requests)) < 4000) == (5, True)
    assert len([wait for wait in waits if wait > 0.5]) >= 3


@pytest.mark.parametrize(
    "start", ["https://agency.example", "http://agency.example", "http://agency.example:80"]
)
def test_a_redirect_is_asked_as_https(services, start):
    moved = fault(302, Location=f"{start}/record")
    services.faults += [fault(404), fault(200, "[]"), moved, fault(200, '{"title": "Far"}')]
    assert run("refer-db", "add", "lib.bib", "10.9000/far").text == "far\n"
    assert services.requests[-1] == "/agency.example/record"


def test_a_doi_whose_agency_has_no_record_is_not_called_false(services):
    moved = fault(302, Location="https://agency.example/record")
    services.faults += [fault(404), fault(200, "[]"), moved, fault(404)]
    assert verify("10.9000/far").status == 3


def test_answers_are_kept_for_a_day_and_failures_are_not(services):
    services.faults += [fault(403)] * 2
    assert verify("10.1000/ponds").status == 3
    first = verify("10.1000/ponds", "10.1000/none")
    asked = len(services.requests)
    assert (verify("10.1000/ponds", "10.1000/none"), len(services.requests)) == (first, asked)
    for path in Path(os.environ["XDG_CACHE_HOME"]).rglob("*"):
        os.utime(path, (time.time() - 90_000,) * 2)
    assert (verify("10.1000/ponds").status, len(services.requests)) == (0, asked + 1)


@pytest.mark.usefixtures("services")
def test_a_damaged_or_missing_cache_does_no_harm(monkeypatch):
    verify("10.1000/ponds")
    (path,) = Path(os.environ["XDG_CACHE_HOME"]).glob("*/*/*")
    path.write_bytes(path.read_bytes()[:-9])
    assert verify("10.1000/ponds").status == 0
    monkeypatch.setenv("XDG_CACHE_HOME", str(path))
    assert verify("10.1000/ponds").status == 0


def test_only_identifiers_and_the_chosen_address_are_sent(services, monkeypatch):
    write({"netrc": "default login me password secret", "lib.bib": "@misc{k, title={T}, pmid=77}"})
    monkeypatch.setenv("NETRC", "netrc")
    monkeypatch.setenv("REFER_MAILTO", "me@example.org")
    run("refer-db", "verify", "lib.bib")
    verify("10.1000/ponds")
    assert [request.partition("?")[2] for request in services.requests] == [
        "db=pubmed&rettype=medline&retmode=text&id=77&tool=refer-bridge&email=me@example.org",
        "mailto=me@example.org",
    ]
    assert [each["Authorization"] for each in services.headers] == [None, None]


def test_a_proxy_is_used(services, monkeypatch):
    monkeypatch.setenv("http_proxy", services.address)
    monkeypatch.setenv("REFER_SERVICES", "http://127.0.0.1:9")
    assert verify("10.1000/ponds").status == 0
    assert services.requests[0].startswith("http://127.0.0.1:9/api.crossref.org/")


def test_a_slow_batch_is_asked_again_in_smaller_ones(services, monkeypatch):
    monkeypatch.setattr(client, "MAX_SECONDS", 2)
    dois = [f"10.1000/n{number}" for number in range(68)]
    services.works |= {doi: PONDS | {"DOI": doi} for doi in dois}
    services.faults.append(hang)
    assert verify(*dois).text.startswith("68 checked")
    assert [each.count("doi:") for each in services.requests] == [60, 15, 15, 15, 15, 8]
    assert all("select=DOI," in each for each in services.requests)


@pytest.mark.parametrize(
    ("field", "broken"),
    [
        ("eprint={2001.00001}", fault(406)),
        ("pmid={77}", fault(400)),
        ("pmid={77}", fault(200, "\n")),
        ("doi={10.1000/ponds}", hang),
    ],
)
def test_a_service_under_load_is_asked_again(services, monkeypatch, field, broken):
    monkeypatch.setattr(client, "MAX_SECONDS", 2)
    services.faults.append(broken)
    write({"lib.bib": f"@misc{{k, {field}}}"})
    assert "; 0 not checked" in run("refer-db", "verify", "lib.bib").text
    assert len(services.requests) == 2


def test_an_empty_reply_of_pubmed_is_no_answer_and_is_not_kept(services):
    services.faults += [fault(200)] * 3
    write({"lib.bib": "@misc{k, pmid={77}}"})
    assert run("refer-db", "verify", "lib.bib").status == 3
    assert "retracted" in run("refer-db", "verify", "lib.bib").text


@pytest.mark.usefixtures("waits")
@pytest.mark.parametrize(
    ("has_certificate", "words"),
    [(False, "could not be reached, 3 times"), (True, "certificate that cannot be trusted")],
)
def test_a_dropped_tls_connection_is_no_bad_certificate(monkeypatch, has_certificate, words):
    options = "req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout key -out cert"
    spawn(shutil.which("openssl") or lacking("openssl"), *options.split())
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert", "key")

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            if has_certificate:
                context.wrap_socket(self.request, server_side=True)
            else:
                self.request.recv(4096)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("REFER_SERVICES", f"https://127.0.0.1:{server.server_address[1]}")
        assert words in verify("10.1000/ponds").text
        server.shutdown()


def test_progress_is_shown_and_then_cleared(services):
    shown, wanted = [], ["10.5000/tool", "10.1000/none", "PMID:77"]
    services.faults.append(fault(500))
    registry.Registry(shown.append).look_up(map(read_identifier, wanted))
    assert shown == [
        "asking Crossref: 0 of 3",
        "api.crossref.org failed with status 500; trying again in 1 s",
        "asking DataCite: 0 of 3",
        "asking doi.org: 1 of 3",
        "asking PubMed: 2 of 3",
        "",
    ]


def test_a_search_is_kept_and_sends_the_chosen_address(services, monkeypatch):
    monkeypatch.setenv("REFER_MAILTO", "me@example.org")
    for _ in range(2):
        registry.Registry(print).search("ponds")
    assert [each.rpartition("&")[2] for each in services.requests] == ["mailto=me@example.org"]


def test_the_cache_drops_what_is_old_and_then_the_oldest_that_do_not_fit():
    folder = Path(os.environ["XDG_CACHE_HOME"], "refer-bridge", "services")
    folder.mkdir(parents=True)
    for age in (10, 20, 30, 90_000):
        (folder / str(age)).write_bytes(b"12345")
        os.utime(folder / str(age), (time.time() - age,) * 2)
    registry.Registry(print)
    assert sorted(os.listdir(folder)) == ["10", "20", "30"]
    UserCache("services", seconds=99, most_bytes=10).prune()
    assert sorted(os.listdir(folder)) == ["10", "20"]


@pytest.mark.skipif(sys.platform != "linux", reason="each system has its own place")
def test_the_usual_place_of_the_cache(monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setenv("HOME", os.getcwd())
    monkeypatch.setenv("LOCALAPPDATA", "windows")
    UserCache("x", seconds=9, most_bytes=99).put("key", b"value")
    assert os.listdir() == [".cache"]


def test_five_redirects_are_followed_and_an_odd_doi_keeps_its_dots(services):
    moved = [fault(302, Location="https://agency.example/record")] * 5
    services.faults += [fault(404), fault(200, "[]"), *moved, fault(200, '{"title": "Far"}')]
    assert run("refer-db", "add", "lib.bib", "10.9000/a/../b").text == "far\n"
    assert services.requests[2] == "/doi.org/10.9000/a/../b"


def test_a_success_clears_the_count_of_failures(services):
    asker, url = client.Client(print), "https://api.crossref.org/works"
    for _ in range(2):
        services.faults += [fault(400)] * 3
        with pytest.raises(client.ServiceError, match="answered with status 400, 3 times"):
            asker.get(url, interval=0, is_overload=lambda reply: reply.status == 400)
        assert asker.get(url, interval=0).status == 200
    services.faults.append(fault(429, Retry_After=61))
    for _ in range(2):
        with pytest.raises(client.ServiceError, match="wait 61 s"):
            asker.get(url, interval=0)


def test_one_malformed_id_costs_the_others_nothing(services):
    services.faults += [fault(400), fault(400)]
    write({"lib.bib": "@misc{a, eprint={2001.99999}}\n@misc{b, eprint={2001.00001}}"})
    found = run("refer-db", "verify", "lib.bib").text
    assert ("2001.99999 does not exist" in found, "b: this preprint" in found) == (True, True)
