"""Entries and fields have exact spans in every format, and an edit to one touches nothing else."""

import codecs
import json
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refer_core import Place
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import Edit, SourceFile


def bibtex(key, author, title):
    return f'@book{{ {key},\n  author = "{author}", % why\n  Title={{{title}}}\n}}', f"{{{title}}}"


def refer(key, author, title):
    return f"%A {author}\n%T {title}\n%L {key}", title


def ris(key, author, title):
    return f"TY  - BOOK\nAU  - {author}\nTI  - {title}\nID  - {key}\nER  -", title


def endnote(key, author, title):
    return f"%0 Book\n%A {author}\n%T {title}\n%F {key}", title


def pubmed(key, author, title):
    return f"PMID- {key}\nFAU - {author}\nTI  - {title}\nDP  - 2001", title


def csl_json(key, author, title):
    item = {"id": key, "author": [{"family": author}], "title": title}
    return json.dumps(item, ensure_ascii=False, indent=1), f'"{title}"'


def csl_yaml(key, author, title):
    return f"id: {key}\n  author:\n  - family: {author}\n  title: {title}", title


#: For each format: how to write an entry, the name of its title, and what joins the entries.
FORMATS = {
    "bibtex": (bibtex, "title", "% Für\n@string{a = {é}}\n", "\n\nwords\n", "\n"),
    "refer": (refer, "T", "\n", "\n\n\n", "\n"),
    "ris": (ris, "TI", "Exported für\n\n", "\n\n", ""),
    "endnote": (endnote, "%T", "", "\n\n", "\n"),
    "pubmed": (pubmed, "TI", "", "\n\n", "\n\n"),
    "csl-json": (csl_json, "title", "[\n", ",\n", "\n]\n"),
    "csl-yaml": (csl_yaml, "title", "# Für\nreferences:\n- ", "\n# é\n- ", "\n"),
}
#: Each codec, with its byte-order mark, the name that a user has to give it, and words in it.
WIDE = ["Müller", "Dvořák", "𝐽 日本", unicodedata.normalize("NFD", "Éluard été")]
ENCODINGS = {
    "utf-8": ("utf-8", b"", "", WIDE),
    "utf-8 with a mark": ("utf-8", codecs.BOM_UTF8, "", WIDE),
    "utf-8 with stray bytes": ("utf-8", b"", "", ["Moss", "Müller", "Caf\udce9s"]),
    "utf-16-le": ("utf-16-le", codecs.BOM_UTF16_LE, "", WIDE),
    "utf-16-be": ("utf-16-be", codecs.BOM_UTF16_BE, "", WIDE),
    "utf-32": ("utf-32-be", codecs.BOM_UTF32_BE, "", WIDE),
    "latin-1": ("latin-1", b"", "latin-1", ["Müller", "Éluard"]),
    "cp1252": ("cp1252", b"", "cp1252", ["Œuvre “x”", "Müller"]),
    "latin-2": ("latin2", b"", "latin2", ["Dvořák", "Müller"]),
    "shift-jis": ("shift-jis", b"", "shift-jis", ["日本語の表", "ソフト"]),
}


def opened(data, kind="", legacy=""):
    return load_database(SourceFile(Place("db", 1), data, legacy), kind)


def text_at(database, span):
    return database.source.text[span.start : span.end]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=repr)
@pytest.mark.parametrize("encoding", ENCODINGS)
@settings(max_examples=25)
@given(kind=st.sampled_from(list(FORMATS)), rng=st.randoms())
def test_an_edit_to_one_entry_leaves_every_other_byte(kind, rng, encoding, line_end):
    write_entry, title_field, opening, between, closing = FORMATS[kind]
    codec, mark, legacy, words = ENCODINGS[encoding]
    if codec == "shift-jis":
        opening, between = (x.replace("ü", "u").replace("é", "e") for x in (opening, between))

    def file_of(works):
        text = opening + between.join(write_entry(*work)[0] for work in works) + closing
        return mark + text.replace("\n", line_end).encode(codec, "surrogateescape")

    works = [[f"{n}1", rng.choice(words), f"On {rng.choice(words)}"] for n in range(1, 6)]
    works[0][1] = words[0]  # So that the file shows its encoding.
    database = opened(file_of(works), kind, legacy)
    number = rng.randrange(len(works))
    spans = database.spans_of(list(database.records())[number])
    [title] = [field for field in spans.fields if field.name == title_field]
    entry, typed_title = write_entry(*works[number])
    assert text_at(database, spans.whole) == entry.replace("\n", line_end)
    assert text_at(database, spans.key) == works[number][0]
    assert text_at(database, title.value) == typed_title

    works[number][0], works[number][2] = "777", f"New {words[0]}"
    edits = [Edit(spans.key, "777"), Edit(title.value, write_entry(*works[number])[1])]
    assert database.source.spliced(edits) == file_of(works)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        (
            "@misc(k, a = {x{y}} # b % c\n, empty = , N=3,)",
            [("a", "a = {x{y}} # b", "{x{y}} # b"), ("empty", "empty =", ""), ("n", "N=3", "3")],
        ),
        (
            "A title\n%T Two\n  lines \n%%X \n%K k\n",
            [("T", "%T Two\n  lines", "Two\n  lines"), ("X", "%%X ", ""), ("K", "%K k", "k")],
        ),
        (
            "TY  - BOOK\n TI  - Two\n  lines\nID  - k\n",
            [
                ("TY", "TY  - BOOK", "BOOK"),
                ("TI", "TI  - Two\n  lines", "Two\n  lines"),
                ("ID", "ID  - k", "k"),
            ],
        ),
        (
            '[{"a\\"": [1, {}] , "id":"k"}]',
            [('a"', '"a\\"": [1, {}]', "[1, {}]"), ("id", '"id":"k"', '"k"')],
        ),
        (
            "- {id: 'k', a: [1]}\n",
            [("id", "id: 'k'", "'k'"), ("a", "a: [1]", "[1]")],
        ),
        (
            "- id: k\n  note: |\n    x\n\n  a:\n  - b: c\n# end\n",
            [
                ("id", "id: k", "k"),
                ("note", "note: |\n    x", "|\n    x"),
                ("a", "a:\n  - b: c", "- b: c"),
            ],
        ),
    ],
)
def test_the_spans_of_fields(text, fields):
    database = opened(text.encode())
    spans = database.spans_of(next(database.records()))
    found = [(x.name, text_at(database, x.whole), text_at(database, x.value)) for x in spans.fields]
    assert (found, text_at(database, spans.key)) == (fields, "k")


def test_a_broken_entry_has_a_key_and_no_fields():
    database = opened(b"@book{book, title={x\n\n@book{b, title={y}}")
    spans = database.spans_of(next(database.records()))
    assert (text_at(database, spans.whole), spans.fields) == ("@book{book, title={x", [])
    assert str(database.source.place_of(spans.key.start)) == "db:1:7"


@pytest.mark.parametrize("text", ["@book{, title={k}}", "%T k", '[{"id": "\\u006b"}]'])
def test_a_key_that_is_not_spelt_out_has_no_span(text):
    database = opened(text.encode())
    assert database.spans_of(next(database.records())).key is None
