"""`add` and `verify` on the real replies beside the checkout."""

import html
import json
import random
import re
import shutil
import unicodedata
from pathlib import Path

import pytest
from support.pandocs import CURRENT
from support.programs import lacking, run, spawn, write
from support.services import recorded_services, recorded_works


@pytest.fixture
def recorded(monkeypatch):
    with recorded_services() as address:
        monkeypatch.setenv("REFER_SERVICES", address)
        yield


@pytest.mark.usefixtures("recorded")
def test_each_service():
    wanted = {
        "10.1136/jclinpath-2020-206745": "@article{xu2021construction,",
        "10.5281/zenodo.48440": "@software{garza2016analysis,",
        "10.5281/ZENODO.30799": "@techreport{fenner2015d2,",
        "10.14264/uql.2020.791": "@phdthesis{collingwood2020school,",
        "arXiv:astro-ph/0601001": "@misc{gould2006frequency,",
        "PMID:12230038": "@article{mangalam2002bio,",
        "10.1056/nejmoa2007621": "@article{mehra2020retracted,",
    }
    assert run("refer-db", "add", "lib.bib", *wanted, "10.1126/foo").status == 1
    assert re.findall("(?m)^@.*", Path("lib.bib").read_text("utf-8")) == list(wanted.values())
    found = json.loads(run("refer-db", "verify", "--json", "lib.bib").text)
    assert {(each["key"], each["kind"]) for each in found} == {
        ("mehra2020retracted", "retracted"),
        ("mehra2020retracted", "concern"),
    }


@pytest.mark.usefixtures("recorded")
@pytest.mark.slow
def test_every_recorded_work():
    works = recorded_works()
    keys = run("refer-db", "add", "lib.bib", *(work["DOI"] for work in works)).text.split()
    assert len(set(keys)) == len(works)
    *findings, total = run("refer-db", "verify", "lib.bib").text.splitlines()
    assert [each for each in findings if "this preprint has been published" not in each] == []
    published = sum("is-preprint-of" in work.get("relation", {}) for work in works)
    assert total == f"{len(works)} checked, {published} with findings; 0 not checked"
    assert "is a duplicate" not in run("refer-db", "check", "lib.bib").text

    rng = random.Random(1)
    articles = list(filter(is_whole_article, works))
    assert len(articles) > 800
    sound = [as_typed(rng, work) for work in articles]
    # This name is garbled in the record too, and there we mend it.
    assert [message for _, message in flagged(sound)] == [
        "the first author is 'LÃ³pez', but 'López' is registered"
    ]
    assert run("refer-db", "add", "typed.json", *(each["DOI"] for each in sound)).status == 0
    # This title was cut at its colon, and the rest of it names a part.
    assert [x["title"][:20] for x in json.loads(Path("typed.json").read_bytes())[len(sound) :]] == [
        "ChemInform Abstract:"
    ]
    spoiled = [spoil(rng, each, sound) for each in sound]
    assert len(flagged(spoiled)) == len(spoiled)

    if not shutil.which("xelatex"):
        lacking("XeLaTeX")
    options = "-Fpandoc-refer", "--bibliography=lib.bib", "--pdf-engine=xelatex", "-olib.pdf"
    assert spawn(CURRENT, *options, stdin="---\nnocite: '@*'\n---\n").status == 0
    assert f"[{len(works)}]" in spawn("pdftotext", "lib.pdf", "-").text


def is_whole_article(work):
    people = work.get("author", [{}])
    has_facts = all(work.get(name) for name in ("title", "container-title", "volume", "page"))
    is_news = "is-preprint-of" in work.get("relation", {}) or not work["issued"]["date-parts"][0][0]
    is_article = work["type"] == "journal-article" and all("given" in each for each in people)
    return (
        is_article
        and has_facts
        and plain(work["title"][0])
        and not is_news
        and work["volume"].isdigit()
    )


def plain(text):
    return " ".join(re.sub("<[^>]*>", "", html.unescape(text)).split())


def as_typed(rng, work):
    """An entry in one of the ways that people have, as far as a model knows them."""
    title, journal = plain(work["title"][0]), plain(work["container-title"][0])
    words = [x for x in journal.split() if x.lower() not in ("of", "the", "and", "&", "for", "in")]
    cut = " ".join(word[:4] + "." if len(word) > 6 else word for word in words)
    people = [{"family": x["family"], "given": x["given"][0] + "."} for x in work["author"]]
    if rng.random() < 0.3:
        unaccented = unicodedata.normalize("NFD", people[0]["family"])
        people[0]["family"] = re.sub("[\u0300-\u036f]", "", unaccented)
    pages = work["page"]
    return {
        "type": "article-journal",
        "DOI": rng.choice([work["DOI"], work["DOI"].upper()]),
        "title": rng.choice([title, title.lower(), title.title(), title.partition(": ")[0]]),
        "author": people[: rng.choice([1, 3, 99])],
        "container-title": rng.choice([journal, cut, *work.get("short-container-title", [])[:1]]),
        "issued": str(work["issued"]["date-parts"][0][0] + rng.choice([0, 0, 0, 0, 1])),
        "volume": work["volume"],
        "page": rng.choice([pages, pages.partition("-")[0]]),
    }


def spoil(rng, entry, entries):
    other = rng.choice(
        [x for x in entries if x["container-title"][:4] != entry["container-title"][:4]]
    )
    words = entry["title"].split()
    words[max(range(len(words)), key=lambda n: len(words[n]))] = "marmalade"
    return entry | rng.choice(
        [
            {"DOI": other["DOI"]},
            {"title": other["title"]},
            {"title": " ".join(words)},
            {"author": other["author"]},
            {"container-title": other["container-title"]},
            {"issued": str(int(entry["issued"]) + rng.choice([-4, 3, 10]))},
            {"volume": str(int(entry["volume"]) + 1)},
            {"page": "7" + entry["page"]},
        ]
    )


def flagged(entries):
    write({"typed.json": json.dumps([x | {"id": f"k{n}"} for n, x in enumerate(entries)])})
    found = json.loads(run("refer-db", "verify", "--json", "typed.json").text)
    return set({each["key"]: each["message"] for each in found}.items())
