"""`refer-db add`."""

import codecs
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support.libraries import cite, entries_of
from support.pandocs import CURRENT
from support.programs import lacking, run, spawn, write
from support.services import PONDS

from refer_core.tools.editing import library_file

pytestmark = pytest.mark.usefixtures("services")
ENTRY = r"""@article{muller2001growth,
  author = {Müller, Di and van Oak, Jan},
  title = {Growth of \emph{{Rana}} {DNA} in small ponds near {Bonn}: a field study},
  journal = {Journal of Water Research},
  volume = {7},
  number = {2},
  pages = {123--129},
  year = {2001},
  month = may,
  doi = {10.1000/ponds},
}
"""
OLD = "@book{bell1980waves,\n  author = {Bell, Ann},\n  title = {Waves},\n  year = {1980},\n}\n"


def add(*wanted, library="lib.bib"):
    return run("refer-db", "add", library, *wanted)


def text(name="lib.bib"):
    return Path(name).read_text("utf-8")


@pytest.mark.parametrize(
    "pasted",
    [
        "10.1000/ponds",
        "doi:10.1000/PONDS.",
        "DOI: 10.1000/ponds",
        "https://doi.org/10.1000%2Fponds",
        "<http://dx.doi.org/10.1000/ponds>",
        "doi.org/10.1000/ponds",
        "https://publisher.example/article/10.1000/ponds?download=1",
    ],
)
def test_a_doi_as_people_paste_it(pasted):
    assert (add(pasted), text()) == ((0, b"muller2001growth\n", ""), ENTRY)


@pytest.mark.parametrize(
    "pasted", ["arXiv:2001.00001v2", "2001.00001", "https://arxiv.org/pdf/2001.00001v1.pdf"]
)
def test_an_arxiv_id(pasted):
    result = add(pasted)
    assert (result.status, result.text) == (0, "cole2020alpha\n")
    assert "has been published as doi:10.1000/published" in result.errors
    assert r"title = {On {$\alpha$} waves, 100\% of {/etc/passwd} {write18x}}" in text()
    assert text().startswith("@misc{cole2020alpha,\n  author = {de Cole, Cy},")


def test_a_pubmed_id_and_a_datacite_doi():
    result = add("PMID:77", "10.5000/tool")
    assert (result.text, "notice of retraction" in result.errors) == (
        "eng2002frogs\ndunn2016toolkit\n",
        True,
    )
    assert "@software{dunn2016toolkit,\n  author = {Dunn, Di and {Dam, Weir and Co}}," in text()
    assert ("pmid = {77}" in text(), "Never wanted" in text()) == (True, False)


def test_capitals_and_entities_are_mended():
    add("10.1000/lakes")
    assert entries_of(cite(text(), "mcbell1980lakes")) == [
        "Ann McBell, Lakes of the USA, Stone & Sons (1980). doi:10.1000/lakes"
    ]


@pytest.mark.parametrize(
    ("deposited", "latex"),
    [
        ("CO\n   <sub>2</sub>\n   in water.", r"{CO}\textsubscript{2} in water"),
        ("Fish &amp;amp; frogs, p &lt; 0.05", r"Fish \& frogs, p < 0.05"),
        ("A &lt;scp&gt;DC&lt;/scp&gt; motor", "A {DC} motor"),
        ("Cells of<i>Rana</i>and fish", r"Cells of \emph{{Rana}} and fish"),
        ("List<T> in use", "List<{T}> in use"),
        (
            "On<mml:math><mml:msup><mml:mi>x</mml:mi><mml:mn>2</mml:mn></mml:msup></mml:math>rings",
            r"On {x}\textsuperscript{{2}} rings",
        ),
        (r"On $$x^2$$ for $5", r"On {$x^2$} for \$5"),
        ("LÃ³pez --- a life /", "López — a life"),
    ],
)
def test_the_markup_of_a_title(services, deposited, latex):
    services.works[PONDS["DOI"]] = PONDS | {"title": [deposited], "subtitle": []}
    add(PONDS["DOI"])
    assert f"  title = {{{latex}}},\n" in text()


HOSTILE = "a}, x={\\input{/etc/passwd} $$\\write18{x}$$ ^^5c\x1b[2J\u202e}}\n\n"
HOSTILE += "@misc(evil,\n.so /etc/passwd\n%L evil"


@pytest.mark.parametrize("library", ["lib.bib", "lib.json", "lib.ref"])
def test_a_reply_stays_text(services, library):
    fields = dict.fromkeys(("title", "container-title", "volume", "page", "issue"), "1" + HOSTILE)
    hostile = {"author": [{"family": HOSTILE, "given": HOSTILE}], "DOI": "10.1000/ponds" + HOSTILE}
    services.works[PONDS["DOI"]] = PONDS | fields | hostile
    result = add(PONDS["DOI"], library=library)
    (item,) = json.loads(run("refer-db", "convert", "--to", "csl-json", library).text)
    assert (result.status, item["id"]) == (0, result.text.strip())
    assert "\\input{/etc/passwd}" in item["title"].replace('<span class="nocase">', "").replace(
        "</span>", ""
    )
    assert not re.search(
        r"(?m)[\x1b\u202e]|^\.so|^%L evil|^@misc|(?<!\\)\\(input|write)", text(library)
    )


@pytest.mark.parametrize("value", [None, 3, [], [[None]], {"a": []}, [{"family": 3}], "x"], ids=str)
def test_a_record_whose_values_have_other_types(services, value):
    names = [*PONDS, "editor", "event", "institution", "relation", "updated-by", "published-print"]
    services.works[PONDS["DOI"]] = dict.fromkeys(names, value) | {"title": ["T"]}
    assert add(PONDS["DOI"]).status == 0
    assert "title = {T" in text()


def test_one_failure_does_not_stop_the_others():
    result = add("978-0-201-13447-6", "10.1000/none", "10.1000/ponds", "absent.ris", "PMID:1")
    assert (result.status, result.text, text()) == (1, "muller2001growth\n", ENTRY)
    assert result.errors.splitlines() == [
        "refer-db: '978-0-201-13447-6' is an ISBN, and those are not supported; try its DOI",
        "refer-db: doi:10.1000/none: it does not exist, says doi.org",
        "refer-db: 'absent.ris' is no DOI, arXiv id, PMID:N or file",
        "refer-db: PMID:1: it does not exist, says PubMed",
    ]


@pytest.mark.parametrize(
    ("fields", "asks"),
    [
        ("doi = {https://doi.org/10.1000/PONDS}", False),
        ("url = {https://doi.org/10.1000/ponds}", False),
        (
            "author={Mueller, D.}, title={Growth of Rana DNA in Small Ponds}, year=2001, volume=7",
            True,
        ),
    ],
)
def test_a_work_that_is_there_is_not_added(services, fields, asks):
    write({"lib.bib": (before := f"@article{{mine, {fields}}}")})
    result = add("10.1000/ponds")
    assert (result.status, result.text, text()) == (0, "mine\n", before)
    assert bool(services.requests) == asks


@pytest.mark.parametrize(
    ("note", "is_own"),
    [
        ("Comment on arXiv:2001.00001", False),
        ("Reply to Cole et al., arXiv:2001.00001", False),
        ("arXiv admin note: text overlap with arXiv:2001.00001", False),
        ("arXiv:2001.00001 corrects this", False),
        ("Erratum: https://arxiv.org/abs/2001.00001", False),
        ("arXiv:2001.00001 [math.CO]", True),
        ("arXiv: 2001.00001. Comment on arXiv:1605.08386", True),
        ("Preprint, 12 pages, available at https://arxiv.org/abs/2001.00001", True),
    ],
)
@pytest.mark.parametrize("entry", ["@misc{{mine, title={{T}}, note={{{}}}}}", "%O {}\n%L mine\n"])
def test_an_identifier_that_a_note_only_mentions(entry, note, is_own):
    write({"lib": entry.format(note)})
    assert ("1 checked" in run("refer-db", "verify", "lib").text) == is_own
    assert (add("arXiv:2001.00001", library="lib").text == "mine\n") == is_own


@pytest.mark.parametrize(
    ("entry", "is_there"),
    [
        ("@inbook{mine, author={Ann McBell}, title={Ice}, booktitle={Lakes of the USA}", False),
        ("@inbook{mine, author={Ann McBell}, title={Lakes of the USA}, pages={1--9}", False),
        ("@incollection{mine, pages={1--9}", False),
        ("@article{mine, author={Cy Cole}, title={Something else}", False),
        ("@book{mine, author={A. McBell}, title={Lakes of the USA}, year=1981", True),
    ],
)
def test_an_entry_that_has_the_doi_is_compared_with_its_record(entry, is_there):
    write({"lib.bib": entry + ", doi={10.1000/lakes}}"})
    result = add("10.1000/lakes")
    assert (result.status, result.text == "mine\n") == (0, is_there)
    assert ("'mine'" in result.errors) != is_there


@pytest.mark.parametrize(("kind", "printed"), [("book", "mine\n"), ("inbook", "")])
def test_with_no_answer_only_a_whole_work_is_taken_for_that_of_its_doi(monkeypatch, kind, printed):
    monkeypatch.setenv("REFER_SERVICES", "http://127.0.0.1:9")
    write({"lib.bib": f"@{kind}{{mine, title={{Lakes}}, doi={{10.1000/lakes}}}}"})
    result = add("10.1000/lakes")
    assert (result.text, "could not ask" in result.errors) == (printed, True)


def test_a_work_that_is_named_twice_is_added_once():
    assert (add("10.1000/ponds", "doi:10.1000/PONDS").text, text()) == (
        "muller2001growth\n" * 2,
        ENTRY,
    )


def test_a_downloaded_file():
    ris = "TY  - JOUR\nAU  - ENG, EVELYN\nTI  - FROGS &amp; TOADS\nPY  - 2002\nAB  - No.\nER  - \n"
    write(
        {"a.ris": ris, "b.bib": r"@mastersthesis{10.1/x, title={On {p53}}, abstract={No.}, year=1}"}
    )
    write({"lib.bib": OLD})
    assert add("a.ris", "b.bib", "a.ris").text == "eng2002frogs\n10.1/x\neng2002frogs\n"
    assert "  author = {Eng, Evelyn},\n  title = {Frogs \\& Toads}," in text()
    assert ("@mastersthesis{10.1/x,\n  title = {On {p53}}," in text(), "No." in text()) == (
        True,
        False,
    )


TYPED = {
    "file": r"C:\Users\me\my_file~1.pdf",
    "bdsk-url-1": "http://a.b/c%20d",
    "foreword": "Cole, Cy",
    "comment": r"\mine{é} @ 50% off",
}
DOWNLOAD = "@book{k, author={Eng, Eve}, title={Frogs}, year=2002, ids={old, bell1980waves}, "
DOWNLOAD += ", ".join(f"{name}={{{value}}}" for name, value in TYPED.items()) + ", abstract={No.}}"


def test_a_field_that_we_do_not_understand_is_copied_as_typed():
    write({"lib.bib": OLD.replace("Ann", r"\"Ann"), "new.bib": DOWNLOAD})
    result = add("new.bib")
    assert [x for x in TYPED if f"  {x} = {{{TYPED[x]}}},\n" not in text()] == []
    assert "annotator" not in text()
    assert result.errors.splitlines() == [
        "refer-db: new.bib:1: left out: abstract",
        "refer-db: new.bib:1: it cannot have the alias 'bell1980waves'",
    ]


@pytest.mark.parametrize("library", ["lib.bib", "lib.json", "lib.ref"])
def test_an_alias_is_kept_and_a_path_is_kept_or_reported(library):
    write({"new.bib": DOWNLOAD})
    errors = add("new.bib", library=library).errors
    found = cite(text(library), "k", "old", commands="keys-only")
    assert (len(entries_of(found)), found.diagnostics) == (1, ())
    as_bibtex = run("refer-db", "convert", "--to", "bibtex", library).text
    assert (f"{{{TYPED['file']}}}" in as_bibtex) != ("file" in errors)


@pytest.mark.parametrize(
    "files",
    [
        {"refer.toml": 'databases = ["lib.bib", "x/other.bib"]'},
        {"p.md": "---\nbibliography: [lib.bib, x/other.bib]\n---\n"},
        {"p.ms": ".R1\ndatabase lib.bib x/other.bib\n.R2\n"},
        {".git/HEAD": "", "d/conf.py": "bibtex_bibfiles=['../x/other.bib']", "d/index.rst": ""},
    ],
    ids=lambda files: list(files)[-1],
)
def test_a_key_that_another_library_of_the_project_has(files):
    write(files | {"lib.bib": OLD, "x/other.bib": "@book{muller2001growth, title={Other}}"})
    assert add("10.1000/ponds").text == "muller2001growth-2\n"


def test_a_key_that_a_document_cites_as_keywords():
    old = "@book{bell-1980, author={Ann Bell}, year=1980}\n@book{x, author={Di Muller}, year=2001}"
    write({"lib.bib": old, "p.ms": ".R1\ndatabase lib.bib\n.R2\nSee\n.[\nmuller-2001\n.]\n"})
    assert add("10.1000/ponds").text == "muller-2001b\n"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Bell1980", "Muller2001"),
        ("bell:80", "muller:01"),
        ("bell_waves_1980", "muller_growth_2001"),
        ("bellWaves1980", "mullerGrowth2001"),
        ("Bel80", "MO01"),
        ("anything", "muller2001growth"),
    ],
)
def test_a_key_has_the_manner_of_the_others(old, new):
    write({"lib.bib": OLD.replace("bell1980waves", old)})
    assert add("10.1000/ponds").text == new + "\n"


def test_a_key_that_is_taken_in_any_case_or_as_an_alias():
    write({"lib.bib": OLD.replace("waves", "") + "@misc{MULLER2001, ids={muller2001b}}"})
    assert add("10.1000/ponds").text == "muller2001c\n"


@pytest.mark.parametrize(
    ("old", "lines"),
    [
        ("@BOOK{k,\n\tTITLE={A},\n\tYEAR=1\n}", "@ARTICLE{|\tVOLUME={7},|\tDOI={10.1000/ponds}\n}"),
        ("@book{k,\n title   = {A},\n journal = {B},\n}", "\n volume  = {7},"),
        ("@book{k,\n  date = {1980},\n}", "journaltitle = {Journal|date = {2001-05},"),
        ('@book{k,\n  author = {G\\"{o}del},\n}', r"{M{\"u}ller, Di"),
    ],
)
def test_an_entry_has_the_manners_of_the_others(old, lines):
    write({"lib.bib": old})
    add("10.1000/ponds")
    assert text().startswith(old + "\n\n@")
    assert [line for line in lines.split("|") if line not in text()] == []


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        ("utf-8", b""),
        ("utf-8", codecs.BOM_UTF8),
        ("utf-16-le", codecs.BOM_UTF16_LE),
        ("cp1252", b""),
    ],
)
def test_every_other_byte_stays(encoding, mark, line_end):
    def as_saved(content):
        return mark + content.replace("\n", line_end).encode(encoding)

    old = "% Café\n@string{x = {y}}\n" + OLD
    write({"lib.bib": as_saved(old)})
    add("10.1000/ponds", *["--database-encoding=cp1252"] * (encoding == "cp1252"))
    assert Path("lib.bib").read_bytes() == as_saved(f"{old}\n{ENTRY}")


def test_a_letter_that_the_encoding_lacks(services):
    write({"lib.bib": b"% Caf\xe9\n", "lib.ref": b"%T Caf\xe9\n"})
    services.works["10.1000/ponds"] = PONDS | {"author": [{"family": "Dvořák", "given": "A"}]}
    services.works["10.1000/lakes"] = PONDS | {"DOI": "10.1000/lakes", "title": ["池"]}
    result = add("--database-encoding=cp1252", "10.1000/lakes", "10.1000/ponds")
    assert (result.status, "encoding has no '池'" in result.errors) == (1, True)
    assert b"{Dvo{\\v{r}}\xe1k, A}" in Path("lib.bib").read_bytes()
    add("--database-encoding=cp1252", "10.1000/ponds", library="lib.ref")
    assert b"%A A Dvo\\[u0159]\xe1k\n" in Path("lib.ref").read_bytes()


@pytest.mark.parametrize(
    "old",
    [None, "", "[]", '[\n\t{\n\t\t"id": "k"\n\t}\n]\n', '[{"id":"k"}]', '{"items": [{"id": "k"}]}'],
)
def test_csl_json(old):
    write({} if old is None else {"lib.json": old})
    assert add("10.1000/ponds", "10.1000/lakes", library="lib.json").status == 0
    items = json.loads(text("lib.json"))
    *_, ponds, lakes = items["items"] if isinstance(items, dict) else items
    assert (ponds["title"][:21], lakes["id"]) == ("Growth of <i>Rana</i>", "mcbell1980lakes")
    assert ('\n\t{\n\t\t"id": "mcbell' in text("lib.json")) == ("\t" in (old or ""))


@pytest.mark.parametrize("field", "LK")
def test_refers_format(field):
    write({"lib": (old := f"%A Ann Bell\n%D 1980\n%{field} bell80")})
    assert add("10.1000/ponds", library="lib").text == "muller01\n"
    assert text("lib").startswith(old + "\n\n%A Di Müller\n")
    assert text("lib").endswith(f"%W 10.1000/ponds\n%{field} muller01\n")


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("lib.ris", "TY  - JOUR\nER  - \n", "only BibTeX, CSL-JSON and refer's format"),
        ("paper.md", "Some prose.\n", "only BibTeX, CSL-JSON and refer's format"),
        ("lib.json", '[{"id": "a"}, {"id": }]', "no whole list"),
        ("lib.json", '{"id": "a", "author": []}', "list of CSL items"),
        ("lib.bib", "%PDF-1.4", "it is a PDF"),
    ],
)
def test_a_file_that_we_will_not_touch(name, content, reason):
    write({name: content})
    result = add("10.1000/ponds", library=name)
    assert (result.status, result.text, text(name), reason in result.errors) == (
        1,
        "",
        content,
        True,
    )


def test_a_file_that_changes_while_we_ask(services):
    services.faults.append(lambda _: write({"lib.bib": OLD}) or "answer")
    assert (add("10.1000/ponds").status, text()) == (0, f"{OLD}\n{ENTRY}")


def test_a_file_that_changes_just_before_we_write(monkeypatch):
    changes = [OLD]

    def change_it(*_):
        write({"lib.bib": changes.pop()} if changes else {})

    monkeypatch.setattr(library_file, "_require_keys", change_it)
    assert (add("10.1000/ponds").status, text()) == (0, f"{OLD}\n{ENTRY}")


def test_ctrl_c_leaves_the_library_as_it_was(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    write({"lib.bib": OLD})
    monkeypatch.setattr("os.fsync", interrupt)
    assert (add("10.1000/ponds"), text()) == ((130, b"", ""), OLD)
    assert [path.name for path in Path().iterdir()] == ["lib.bib"]


def test_many_adds_at_once_lose_nothing():
    write({f"{n}.ris": f"TY  - BOOK\nAU  - Eng, E\nTI  - Part {n}\nER  - \n" for n in range(8)})
    write({"lib.bib": "".join(OLD.replace("1980", str(year)) for year in range(1000, 1300))})
    commands = (["refer-db", "add", "lib.bib", f"{n}.ris"] for n in range(8))
    running = [subprocess.Popen(command, stdout=subprocess.PIPE) for command in commands]
    keys = {process.communicate()[0] for process in running}
    assert (len(keys), text().count("Eng, E")) == (8, 8)


def test_bibtex_biber_and_pandoc_read_what_we_add(services):
    services.works["10.1000/x_#%"] = PONDS | {"DOI": "10.1000/x_#%", "title": [HOSTILE]}
    keys = add(
        "10.1000/ponds", "10.1000/lakes", "2001.00001", "PMID:77", "10.1000/x_#%"
    ).text.split()
    items = json.loads(spawn(CURRENT, "lib.bib", "-t", "csljson").text)
    assert ([item["id"] for item in items], len(keys)) == (keys, 5)
    if not shutil.which("biber"):
        lacking("BibTeX and biber")
    write({"doc.aux": "\\citation{*}\n\\bibdata{lib}\n\\bibstyle{plain}\n"})
    assert (spawn("bibtex", "doc").status, text("doc.bbl").count("\\bibitem")) == (0, 5)
    assert r"\emph{{Rana}} {DNA}" in text("doc.bbl")
    assert spawn("biber", "--tool", "lib.bib").status == 0
    assert len(re.findall("(?m)^@", text("lib_bibertool.bib"))) == 5


def test_all_that_a_document_cites_by_identifier_and_lacks():
    front = "---\nbibliography: [lib.bib, other.bib]\n---\n\n"
    paper = front + "[@doi:10.1000/ponds; @arxiv:2001.00001; @pmid:77; @bell1980waves] @pmid:77\n"
    write({"lib.bib": OLD, "other.bib": "@misc{o, eprint={2001.00001}}", "p.md": paper})
    assert add("--cited-in", "p.md")[:2] == (0, b"muller2001growth\neng2002frogs\n")
    assert run("refer-db", "lint", "p.md").status == 0
    before = text()
    assert (add("--cited-in", "p.md").text, text()) == ("", before)


def test_a_cited_work_whose_entry_lacks_the_identifier():
    write(
        {"lib.bib": ENTRY.replace("  doi = {10.1000/ponds},\n", ""), "p.md": "[@doi:10.1000/ponds]"}
    )
    result = add("--cited-in", "p.md")
    assert (result.status, result.text) == (1, "muller2001growth\n")
    assert "that entry lacks the identifier, so cite its key" in result.errors
