"""Under a CSL style, every front end has the words of `pandoc --citeproc`."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.front_ends import squeezed, through_the_example
from support.libraries import KEYS, LIBRARY, for_citeproc, random_library
from support.pages import citing
from support.pandocs import CURRENT, Pandoc, entries, marks
from support.programs import groff, run, scratch, spawn, write
from support.sites import Site, page

from refer_core.styles import find_style

STYLES = [
    "apa", "ieee", "nature", "american-chemical-society", "modern-language-association",
    "chicago-author-date",
]  # fmt: skip


def citeproc(source, style, *options):
    csl = f"-Mcsl={find_style(style)}"
    return spawn(CURRENT, "--citeproc", "--wrap=none", csl, *options, stdin=source).text


@pytest.mark.parametrize("style", STYLES)
def test_every_front_end(style):
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY, "db.bib": for_citeproc(LIBRARY)})
    groups = [*([key] for key in KEYS), KEYS[::-1]]
    markdown = "\n\n".join(f"x [@{'; @'.join(group)}]" for group in groups)
    tree = json.loads(citeproc(markdown, style, "-Mbibliography=db.bib", "-tjson"))
    expected = list(map(squeezed, [*marks(tree["blocks"]), *entries(tree)]))

    ours = pandoc.tree(markdown, f"-Mrefer-style={style}")
    assert list(map(squeezed, [*marks(ours), *entries(ours)])) == expected
    body = "\n\n".join(f"x :refer:`{'; '.join(group)}`" for group in groups)
    site = Site({"index.rst": page("Top", body), "db": LIBRARY}, refer_style=style).build()
    assert list(map(squeezed, [*site.marks(), *site.entries()])) == expected
    printed = squeezed(through_the_example(markdown, style))
    assert printed == "".join(
        [*(f"x{x}" for x in expected[: len(groups)]), *expected[len(groups) :]]
    )
    source = ".LP\n" + "".join(f"x\n{citing(*group)}" for group in groups)
    troff = run("refer", "-pdb", f"--style={style}", stdin=source).output
    options = "-k", "-P-cbou", "-rLL=900n", "-rHY=0"
    printed = spawn(*groff("-ms", "-Tutf8"), *options, stdin=troff).text
    count = len(groups)
    assert squeezed(printed) == "".join(
        [*(f"x{mark}" for mark in expected[:count]), "References", *expected[count:]]
    )


def random_citation(rng, keys):
    """No two of its works start with one name, since the peers collapse those differently."""
    choices = rng.sample([*keys, "nobody9"], len(keys) + 1)

    def one():
        prefix = rng.choice(["", "", "", "contra ", "*per* "])
        suffix = rng.choice(["", "", "", ", p. 3", ", 4-6", ", chap. 2, and *more*", "{iv}, too"])
        key = choices.pop() if choices else "nobody9"
        return f"{prefix}{rng.choice(['', '', '', '-'])}@{key}{suffix}"

    if rng.random() < 0.25:
        choices.remove(first := rng.choice(keys))
        return f"@{first}{rng.choice(['', '', ' [p. 3]', f' [p. 3; {one()}]'])}"
    return f"[{'; '.join(one() for _ in range(rng.choice([1, 1, 2, 4])))}]"


def random_sentence(rng, keys, *, in_note=False):
    start = rng.choice(["Words ", "Words ", "Some *more* ", 'A "quote" '])
    end = rng.choice([".", ".", ", and so on.", " and more.", "?"])
    note = "" if in_note or rng.random() < 0.8 else f"^[{random_sentence(rng, keys, in_note=True)}]"
    return start + random_citation(rng, keys) + end + note


def without_known_differences(body, style, front):
    """Leave out the cases that docs/pandoc.rst and docs/moving.rst list."""
    if "lang: de-DE" in front:
        body = body.replace("chap.", "Kap.").replace(" p. 3", " S. 3").replace("[p. 3", "[S. 3")
    if style in ("ieee", "nature", "american-chemical-society"):  # pandoc loses names and pages.
        body = re.sub(r"(Words|more\*|quote\") (@k\d)(?: \[[^]]*])?", r"\1 [\2]", body)
    if style in ("nature", "american-chemical-society"):
        body = re.sub(r", (?:[pS]\. 3|4-6|(?:chap|Kap)\. 2)|\{iv}", "", body)
        body = body.replace("^[", " So^[")  # pandoc lets a number run into the call of a note.
    if "notes" in style:
        body = re.sub(r"(?<=[a-z*\"] )(@k\d(?: \[[^]]*])?)(?=[.,?])", r"\1 says", body)
        body = body.replace("*per*", "per")
        body = re.sub(r"\^\[.*", "^[A note.]", body) if "ibid" in style else body
        body = body.replace("^[", " So^[")  # pandoc lets two notes' calls run together.
        # With links, pandoc leaves a note's full stop outside its quotation marks.
        left_out = ("notes-after-punctuation: false", "link-citations: true")
        front[:] = [line for line in front if line not in left_out]
    if "notes-after-punctuation: true" in front:
        body = body.replace('"quote"', "quote")
    if style == "apa":
        body = re.sub(r"(\[[pS]\. 3); [^]]*]", r"\1]", body)
        front.append("refer-commands: no-narrative-and")
    if style.startswith("modern"):
        body = re.sub(r"\[[pS]\. 3", "[3", body)
    return body.replace("-@", "@") if style.startswith(("modern", "apa", "chicago-a")) else body


@pytest.mark.slow
@pytest.mark.parametrize("style", [*STYLES, "chicago-notes-bibliography-subsequent-ibid"])
@settings(max_examples=6)
@given(rng=st.randoms())
def test_random_documents(style, rng):
    library, _ = random_library(rng, 8)
    firsts = re.findall(r"(?m)^@\w+\{(k\d), \w+ = \{+(\w+)", library)
    keys = list({name: key for key, name in firsts}.values())
    library = library.replace("@phdthesis", "@misc")  # In German, pandoc prints "phdthesis".
    front = [f"csl: {find_style(style)}", "bibliography: db.bib"]
    front += rng.sample(
        [
            "lang: de-DE", "nocite: '@k0'", "reference-section-title: Works",
            "link-citations: true",
            "notes-after-punctuation: " + rng.choice(["true", "false"]), "link-bibliography: false",
        ],
        rng.randint(0, 2),
    )  # fmt: skip
    body = "\n\n".join(random_sentence(rng, keys) for _ in range(8))
    body = without_known_differences(body, style, front)
    source = "---\n" + "\n".join(front) + f"\n---\n\n{body}\n"
    with scratch({"db.bib": for_citeproc(library)}):
        expected = citeproc(source, style, "-tplain")
        ours = spawn(CURRENT, "--wrap=none", "-tplain", "-Fpandoc-refer", stdin=source)
        assert ours.text == expected, source
