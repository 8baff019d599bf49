"""On random documents, the scanners find what Sphinx, pandoc and `refer` find."""

import itertools
import json
import random
import re
import textwrap

import pytest
from support.pandocs import CURRENT, every
from support.programs import run, spawn, write
from support.sites import Site, page, toctree

from refer_core.hosts.syntaxes import scan_text
from refer_core.sources.files import Syntax

DOCUMENTS = 60
# `KEY` becomes a new key each time, and `BODY` becomes more blocks.
RST_INLINES = [
    "word", "(:refer:`KEY`)", ":refer:`KEY{, p. 3}; KEY`", ":refer-text:`KEY`,", "``:refer:`KEY```",
    "*:refer:`KEY`*", "a:refer:`KEY`", "`KEY`:refer:", ":emphasis:`KEY`", "2 * 3", "@KEY",
    "\n:refer:`{see} KEY`", "**bold**", "“:refer:`KEY`”",
]  # fmt: skip
RST_BLOCKS = [
    ("Code::\n\n", "   "), (".. note::\n\n", "   "), (".. code-block:: text\n\n", "   "),
    (".. A comment\n\n", "   "), ("- An item\n\n", "  "), ("A term\n", "    "),
    ("1. An item\n\n", "   "), (".. container:: wide\n\n", "   "), (":A field: text\n\n", "   "),
]  # fmt: skip
MYST_INLINES = [
    "word", "({refer}`KEY`)", "{refer}`KEY{, p. 3}; KEY`", "`` {refer}`KEY` ``", "*{refer}`KEY`*",
    "a{refer}`KEY`", "@KEY", "\\{refer}`KEY`", "a <!-- {refer}`KEY` -->", "`KEY`",
    "\n{refer-text}`KEY`",
]  # fmt: skip
MARKDOWN_BLOCKS = [
    ("- An item\n\n", "  "),
    ("1.  An item\n\n", "    "),
    ("", "> "),
    ("Code\n\n", "    "),
]
PANDOC_INLINES = [
    "word", "@KEY", "[@KEY]", "[see @KEY, p. 3; -@KEY].", "@KEY [p. 3]", "a@KEY.org", "`@KEY`",
    "\\@KEY", "$x @KEY$", "a <!-- @KEY -->", "[a @KEY](https://x.org/@KEY)", "*@KEY*", "^[@KEY]",
    "@{KEY}", "<https://x.org/@KEY>", "\nx (@KEY's)", '[x]{.a b="@KEY"}', "@KEY:",
]  # fmt: skip
TROFF_LINES = [
    "word", ".[\nKEY\n.]", ".[ (\n#KEY\n.]).", ".[\nKEY\n%P 3\n.]", " .[\nKEY\n .]", ".PP",
    '.\\" .[', ".R1\nsort\n.R2", ".[\n$LIST$\n.]", ".[\n\nKEY\n.]", ".]",
]  # fmt: skip


def blocks(rng, inlines, nestings, fences, depth=2):
    """Each starts with a paragraph, so that it cannot be read as a part of the one before."""
    parts = []
    for _ in range(rng.randint(1, 3)):
        parts.append("A " + " ".join(rng.choices(inlines, k=rng.randint(1, 5))))
        if depth and rng.random() < 0.7:
            body = blocks(rng, inlines, nestings, fences, depth - 1)
            if fences and rng.random() < 0.3:
                fence = rng.choice("`~") * (3 + depth)
                parts.append(f"{fence}{rng.choice(fences)}\n{body}\n{fence}")
            else:
                opening, margin = rng.choice(nestings)
                parts.append(opening + textwrap.indent(body, margin, lambda _: True))
    return "\n\n".join(parts)


def documents(make):
    numbers = itertools.count()
    texts = (make(random.Random(seed)) + "\n" for seed in range(DOCUMENTS))
    return [re.sub("KEY", lambda _: f"key{next(numbers)}x", text) for text in texts]


def scanned(texts, syntax, **options):
    return {cited.query for x in texts for cited in scan_text(x, syntax, **options).citations}


def missed(messages):
    """No library has these keys, so a host names each that it takes for a citation."""
    keys = set(re.findall(r"no record matches '(key\w+)'", messages))
    assert len(keys) > DOCUMENTS
    return keys


@pytest.mark.parametrize("ending", ["rst", "md"])
def test_sphinx(ending):
    if ending == "rst":
        texts = documents(lambda rng: page("T", blocks(rng, RST_INLINES, RST_BLOCKS, ())))
    else:
        fences = ("", "text", "{note}", "{code-block} text")
        texts = documents(
            lambda rng: "# T\n\n" + blocks(rng, MYST_INLINES, MARKDOWN_BLOCKS, fences)
        )
    pages = {f"p{number}.{ending}": text for number, text in enumerate(texts)}
    index = {"index.rst": page("T", toctree(*pages))}
    site = Site(pages | index, extensions=["myst_parser"]).build("dummy", warns=True)
    syntax = Syntax.RST if ending == "rst" else Syntax.MARKDOWN
    assert scanned(texts, syntax, is_myst=True) == missed(site.warnings)


def test_pandoc():
    texts = documents(lambda rng: blocks(rng, PANDOC_INLINES, MARKDOWN_BLOCKS, ("", "{.r}")))
    tree = json.loads(spawn(CURRENT, "--to=json", stdin="\n".join(texts)).output)
    cited = {citation["citationId"] for cite in every(tree, "Cite") for citation in cite["c"][0]}
    assert len(cited) > DOCUMENTS
    assert scanned(texts, Syntax.MARKDOWN) == cited


def test_refer():
    write({"db": "%A Bell\n"})
    texts = documents(lambda rng: "\n".join(rng.choices(TROFF_LINES, k=20)))
    messages = "".join(run("refer", "-p", "db", stdin=text).errors for text in texts)
    assert scanned(texts, Syntax.TROFF) == missed(messages)
