"""Input and output formats, and documents that we must not harm."""

import json
import zipfile

import pytest
from support.programs import spawn, write
from support.sites import Html
from support.works import HOSTILE

SOURCE = "x [@alpha; @dams]"


@pytest.mark.parametrize(
    ("to", "wanted"),
    [
        ("html", '<div id="ref-bell1980alpha" class="csl-entry"'),
        ("latex", r"\begin{CSLReferences}"),
        ("ms", "x [1, 2]"),
        ("markdown", "[1](#ref-bell1980alpha)"),
        ("org", "[[#ref-bell1980alpha][1]]"),
        ("plain", "x [1, 2]\n\n[1] Ann Bell"),
    ],
)
def test_output(pandoc, to, wanted):
    text = pandoc.text(SOURCE, to=to)
    assert wanted in text
    assert ("↑" in text) == (to == "html")


def test_typst_keeps_the_text_and_reads_no_database(current):
    text = current.text(SOURCE, "-s", "-M", "bibliography=db", to="typst", database=None)
    assert "#link(<ref-bell1980alpha>)[1]" in text
    assert "#bibliography" not in text


def docx_text(pandoc, source):
    pandoc.text(source, "-o", "out.docx", to="docx")
    return zipfile.ZipFile("out.docx").read("word/document.xml").decode()


def test_docx(pandoc):
    xml = docx_text(pandoc, SOURCE)
    assert 'w:anchor="ref-bell1980alpha"' in xml
    assert 'w:name="ref-bell1980alpha"' in xml
    assert 'w:val="Bibliography"' in xml


@pytest.mark.parametrize(
    ("reader", "source", "shown"),
    [
        ("latex", r"x \cite[p.~3]{alpha} \textcite{aho-1986}", "x [1, p.\xa03] Aho et al. [2]"),
        ("org", "x [cite:see @alpha] [cite/t:@aho-1986]", "x [see 1] Aho et al. [2]"),
    ],
)
def test_input(pandoc, reader, source, shown):
    assert pandoc.text(source, "-f", reader).startswith(shown + "\n")


def test_markup_in_a_field_stays_text(pandoc):
    write({"db": HOSTILE})
    title = r"<script>x</script> & *y* ‘z‘ $a_b$ \# %{ ]"
    html = Html(pandoc.text("[@bell]", to="html"))
    assert title in html.text
    assert not {"script", "b", "i"} & set(html.tags)
    assert not [link for link in html.links if link["href"].startswith("javascript")]
    assert title in Html(docx_text(pandoc, "[@bell]")).text
    assert r"\$a\_b\$ \textbackslash\# \%\{ {]}" in pandoc.text("[@bell]", to="latex")
    assert r"\*y\*" in pandoc.text("[@bell]", to="rst")


AWKWARD = """---
t: a key that panflute refuses
c: {t: Cite, c: [1]}
bibliography: nowhere.bib
refer-databases: nowhere
---

`x`{=ms} `y`{=typst} [z]{a=1 a=2} .[ not one, @fig:x, ^[note] "quoted" $m$ ![a](b)

![caption](x.png)

```{=html5}
<hr>
```

| a |
|---|
| b |

term
: - [ ] item

| line

::: {#refs}
:::
"""


def test_a_document_with_no_citations_is_unchanged(pandoc):
    source = AWKWARD + "\n" + "> " * 200 + "deep"
    plain = spawn(pandoc.path, "-t", "json", stdin=source).text
    assert pandoc.text(source, to="json", database=None) == plain


def test_awkward_elements_survive_beside_a_citation(pandoc):
    plain = json.loads(spawn(pandoc.path, "-t", "json", stdin=AWKWARD).text)
    tree = pandoc.tree(AWKWARD + "\n[`x`{=ms} @alpha]")
    assert tree["blocks"][:-2] == plain["blocks"][:-1]
    assert tree["meta"]["t"] == plain["meta"]["t"]
