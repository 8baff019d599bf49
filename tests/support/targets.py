"""One function for each parser of ours. It takes any bytes, and must not raise."""

import json
import re
import struct
from pathlib import Path

from refer_core import Citation, Group, ListRequest, Options, Records, resolve
from refer_core.documents.formatter import suffix_parts
from refer_core.documents.items import Slot
from refer_core.hosts.syntaxes import scan_text
from refer_core.library.formats.loading import FORMATS
from refer_core.sources.files import Syntax
from refer_core.styles import find_style
from sphinx_refer.bibtex.markup import parse_keys
from sphinx_refer.markup import parse_citations
from support.programs import run, write
from support.works import DATABASE

_CITING = '.R1\nsort A+D.T; label "@ T.c D.y%a"; abbreviate A; reverse A\n.R2\nx\n.[\nbell\n.]\n'


def _ends_well(*command, stdin=b""):
    assert run(*command, stdin=stdin).status in (0, 1)


def document(data):
    write({"db": DATABASE})
    _ends_well("refer", "-p", "db", stdin=data)


def commands(data):
    write({"db": DATABASE, "house": data})
    _ends_well(
        "refer", "-p", "db", stdin=".R1\ninclude house\n.R2\nx\n.[\nalpha\n.]\n.[\n#aho\n.]\n"
    )
    items = [Records(DATABASE), Group([Citation("alpha"), Citation("aho", form="text")])]
    assert resolve(items, Options(commands="include house")).marks


def expression(data):
    source = data.replace(b'"', b"").replace(b"\n", b"")
    commands(
        b'sort A+; label "%s"; date-as-label "%s"; layout book "%s"' % (source, source, source)
    )


def database(data, kind="refer"):
    write({"db": data})
    _ends_well("refer-db", "check", "--from", kind, "db")
    for to in ("bibtex", "csl-json"):
        _ends_well("refer-db", "convert", "--from", kind, "--to", to, "db")
    if kind == "refer":
        _ends_well("refer", "-p", "db", stdin=_CITING)
        assert resolve(
            [ListRequest(everything=True)], Options(databases=["db"], style="author-year")
        ).lists
        return
    # What we import is always well-formed, and has no escape that we do not know.
    converted = run("refer-db", "convert", "--from", kind, "--to", "refer", "db").output
    assert all(line[:1] in (b"%", b"") for line in converted.split(b"\n"))
    assert (
        "unknown escape"
        not in run("refer-db", "check", "--from", "refer", "-", stdin=converted).text
    )


def index(data):
    """The first bytes choose where to spoil a sound index, or else `data` is the index."""
    write({"db": DATABASE})
    run("indxbib", "-h7", "db")
    sound = Path("db.i").read_bytes()
    if data[:1] < b"\xf0" and len(data) > 3:
        stamp = struct.pack("i", 0x72656631)
        at, patch = int.from_bytes(data[1:3]) % len(sound), data[3:]
        unstamped = sound.replace(stamp, stamp[::-1]) if data[0] % 2 else sound
        data = (unstamped[:at] + patch + unstamped[at + len(patch) :])[: len(sound)]
    write({"db.i": data})
    assert "%T Bridges" in run("lkbib", "-p", "db", "bridges").text


def style(data):
    """The first bytes choose where in a sound style the others go. It is refused, or it runs."""
    sound = Path(find_style("harvard-cite-them-right")).read_bytes()
    at = int.from_bytes(data[:2]) % len(sound)
    write({"s.csl": sound[:at] + data[3:] + sound[at + int.from_bytes(data[2:3]) :]})
    items = [Records(DATABASE), Group([Citation("alpha"), Citation("aho", form="text")])]
    found = resolve(items, Options(style="s.csl"))
    assert all(
        each.place.file.endswith("s.csl") for each in found.diagnostics if each.code == "csl"
    )
    assert found.marks


def role(data):
    assert parse_citations(data.decode("latin-1").replace("\\", "\0"), "normal", ("", 0))


def bibtex_role(data):
    text = data.decode("latin-1")
    assert all(each.keywords in text for each in parse_keys(text, "normal", ("", 0)))


def list_filter(data):
    request = ListRequest(filter=data.decode("latin-1"))
    found = resolve([Records(DATABASE), Group([Citation("dams")]), request], Options())
    assert {each.code for each in found.diagnostics} <= {"filter", "unlisted"}


def locator(data):
    """A locator gains a label and loses its braces, but none of its digits."""
    text = data.decode("latin-1")
    slot = Slot(text, None, pieces=(text,), is_loose=True)
    printed = "".join(part.text for part in suffix_parts(slot, ""))
    assert re.findall("[0-9]", printed) == re.findall("[0-9]", text)


def paragraph(data):
    write({"db": DATABASE})
    lines = [
        [{"t": "Str", "c": x} if x else {"t": "Space"} for x in line.split(" ")]
        for line in data.decode("latin-1").split("\n")
    ]
    inlines = [node for line in lines for node in (*line, {"t": "SoftBreak"})]
    meta = {"refer-databases": {"t": "MetaString", "c": "db"}}
    _ends_well(
        "pandoc-refer",
        "html",
        stdin=json.dumps({"meta": meta, "blocks": [{"t": "Para", "c": inlines}]}),
    )


def scanned(data):
    """Each span lies in the text, in every syntax."""
    text = data.decode("latin-1")
    for syntax in Syntax:
        for is_myst in (False, True):
            for cited in scan_text(text, syntax, is_myst=is_myst).citations:
                assert 0 <= cited.span.start <= cited.span.end <= len(text)


def project(data):
    """The bytes are each document, and each file of settings."""
    write({"db": DATABASE, "refer.toml": 'databases = ["db"]'})
    write(dict.fromkeys(("a.ms", "b.md", "c.ipynb", "docs/conf.py", "docs/d.rst"), data))
    write({"book/_quarto.yml": data, "book/_config.yml": data, "book/e.md": "[@bell] {cite}`x`"})
    _ends_well("refer-db", "lint", "--unused")


TARGETS = {
    **{each.__name__: each for each in (document, commands, expression, index, role, paragraph)},
    **{each.__name__: each for each in (bibtex_role, list_filter, locator, scanned, project)},
    "style": style,
    **{kind: lambda data, kind=kind: database(data, kind) for kind in FORMATS},
}

#: Fragments that lead a random input into the depths of each parser.
_WORDS = r"""
    .[ .] .R1 .R2 .lf $LIST$ %A %T %D %E %Q %% %O %U %0 %K \ \( \[ \* \f \s \o' \[u ] \u \" \fI
    label sort include style annotate et-al ( ) < > ? : | & ~ * .a .c .r .y +2 -1 @ %a A D ' " # ;
    , . { } [ = $ ^ _ -- \emph \' \frac @book{k, @string{ author= title= year= crossref= and
    "author": "issued": "date-parts": "title": <i> </i> null bell 1980 May é ß İ http://a
    10.1000/x 999999999 0 @preamble{ \newcommand #1 ids= date= references: id: type year cited == %
    not in docnames "a" p. pp. iv chap. :cite:` :refer:` {cite}` ` `` ``` ~~~ ::: :: ..
    [@ @{ <!-- -->
    {eval-rst} refer-records bibliography:: :keyprefix: ''' #: "source": "cell_type": "markdown"
    [{ "cells": --- bibliography: nocite: bibtex_bibfiles
"""
_BYTES = b"\n|\n|\n\n| | |\r|\0|\xff|\xff\xfe|\xcc\x81|TY  - |AU  - |PY  - |ER  - "
_BYTES += b"|PMID- |FAU - |TI  - |- |  "
FRAGMENTS = _WORDS.encode().split() + _BYTES.split(b"|")
