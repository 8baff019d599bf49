"""What is a citation in each syntax, and where it stands."""

import json
import re

import pytest

from refer_core.hosts.syntaxes import scan_text
from refer_core.sources.files import Syntax


def found(text, syntax, **options):
    """The text of each span, which is then known to be exact."""
    return [text[slice(*cited.span)] for cited in scan_text(text, syntax, **options).citations]


# In each of these, the citations are those whose keys start with `yes`.
TROFF = [
    ".[\nyes1\n.]\n.[ (\n#yes2 words\n%P 3\n.]).\n",
    ".[\n$LIST$\n.]\n.[\n%A No One\n.]\n .[\nno\n.]\n.[\nyes1",
    ".R1\nlabel no\n.R2\n.[\r\nyes1\r\n.]\r\n",
]
RST = [
    ":cite:`yes1,yes2` and :cite:t:`{see}yes3{p. 3}`, :footcite:p:`yes4`.",
    ":refer:`yes1{, p. 3}; yes2 words` (:refer-text:`yes3`) `yes4`:cite:",
    "``:cite:`no``` a:cite:`no` \\:cite:`no` :ref:`no` *:cite:`no`* :cite:`yes1`",
    "Example::\n\n   :cite:`no`\n\n:cite:`yes1`",
    ".. code-block:: rst\n   :caption: :cite:`yes1`\n\n   :cite:`no`\n\n.. note:: :cite:`yes2`",
    ".. a comment :cite:`no`\n   :cite:`no`\n\n.. [1] :cite:`yes1`\n\n>>> ':cite:`no`'",
    "- item::\n\n     :cite:`no`\n\n  :cite:`yes1`\n\n:cite:`{{ no }}` :cite:`<no>`",
    ".. bibliography::\n   :filter: no\n\n   yes1\n   yes2\n\nA\n.[\nyes3 words\n.]\n",
]
MYST = [
    "{cite}`yes1,yes2` {refer}`yes3{, p. 3}` @no [@no] `{cite}` `` {cite}`no` ``",
    "```\n{cite}`no`\n```\n\n    {cite}`no`\n\n- a\n\n    {cite}`yes1`",
    "```{note}\n{cite:p}`yes1`\n```\n```{code-cell}\n{cite}`no`\n```\n% {cite}`no`",
    '<!-- {cite}`no`\n\n{cite}`no` -->\n\n<cite data-cite="yes1">x</cite>',
    "```{code-block}\n:caption: {cite}`yes1`\n\n{cite}`no`\n```\n```{tip} {cite}`yes2`\n```",
    "```{code-cell}\n---\ncaption: By {cite}`yes1`\n---\n{cite}`no`\n```",
    ":::{admonition} By {cite}`yes1`\n{cite}`yes2`\n:::",
    "| a |\n|-|\n| {cite}`yes1` |",
    "A\n: b\n\n    {cite}`yes1`\n\n[^1]: a\n\n    {cite}`yes2`",
    "> ```{note}\n> {cite}`yes1`\n> ```",
    "```{eval-rst}\n:cite:`yes1`\n```\n:::{tip}\n{cite}`yes2`\n:::",
]
PANDOC = [
    "[see @yes1, p. 3; -@yes:2] @yes3. @{yes;4} no@no.org \\@no <https://x.org/@no>",
    "`@no` $a@no$ [x](http://a/@no) <!-- @no\n\n@no --> $5 and @yes1 for $6",
    "```{r}\nx@no @no\n```\n\n    @no\n\n1. a\n\n    @yes1\n\n> ~~~\n> @no\n> ~~~",
    "(@no) An example.\n\nAs (@no) shows [@yes1].\n\n[^1]: @yes2",
    "As is shown by\n@yes1. And <five [@yes2] or> so <a href='@no' b>.\n\n```\n@yes3",
    "(@no) One.\n(@no2) Two (@no2).\n\n````\n@yes1\n\n```\n@no\n```",
    '```{r, fig.cap="By @yes1"}\n#| fig-cap: "[@yes2]"\n#| fig-subcap:\n#|   - @yes3\n# @no\n```',
    "```{block2, type='tip'}\n[@yes1]\n```\n\n```r\n#| fig-cap: @no\n```\n\\citep[a]{yes2}",
    "---\ntwitter: '@no'\nnocite: |\n  @yes1, @*\nabstract: See [@yes2].\n---\n@yes3",
]
PYTHON = [
    'def f():\n    """See :cite:`yes1`.\n\n    Code::\n\n        :cite:`no`\n\n    :cite:`yes2`"""',
    'x = ":cite:`no`"  # :cite:`no`\nf(\n    """:cite:`no`""")\n#: :cite:`yes1`\ny = 1',
    'rst_epilog = """\n.. |a| replace:: :cite:`yes1`\n"""\nrst_prolog = "A\\n:cite:`yes2`"',
    "# %%\n# :cite:`yes1`\nx = 1\n# :cite:`no`\nr''':cite:`yes2` and never closed",
]
LATEX = [
    r"\cite{yes1, yes2} \citep*[see][3]{yes3} \Textcite {yes4} \nocite{yes5} \citestyle{no}",
    r"\autocites(a)(b)[1]{yes1}[2]{yes2} \volcite{no}[3]{yes3} \cite{yes4}{no} \def\c#1{\cite{#1}}",
    "% \\cite{no}\n5\\% \\cite{yes1,% no\nyes2} \\verb|\\cite{no}|",
    r"\begin{verbatim}\cite{no}\end{verbatim} \\cite{no} \Cite{yes1}",
]
CASES = [
    *((text, Syntax.LATEX, False) for text in LATEX),
    *((text, Syntax.TROFF, False) for text in TROFF),
    *((text, Syntax.RST, False) for text in RST),
    *((text, Syntax.MARKDOWN, True) for text in MYST),
    *((text, Syntax.MARKDOWN, False) for text in PANDOC),
    *((text, Syntax.PYTHON, False) for text in PYTHON),
]


@pytest.mark.parametrize(("text", "syntax", "is_myst"), CASES)
def test_only_citations_are_found(text, syntax, is_myst):
    wanted = re.findall(r"yes[:;]?[0-9](?: words)?", text)
    assert found(text, syntax, is_myst=is_myst) == wanted


@pytest.mark.parametrize(("text", "is_myst"), [(MYST[0], True), (PANDOC[0], False)])
@pytest.mark.parametrize("ensure_ascii", [True, False])
def test_a_span_in_a_notebook_is_in_its_json(text, is_myst, ensure_ascii):
    cells = [
        {"cell_type": "code", "source": [text], "outputs": [{"source": text}]},
        {"source": ['"é𝒳"\n', "\n", text], "cell_type": "markdown", "metadata": {}},
    ]
    notebook = json.dumps({"cells": cells}, indent=1, ensure_ascii=ensure_ascii)
    expected = found(text, Syntax.MARKDOWN, is_myst=is_myst)
    assert found(notebook, Syntax.NOTEBOOK, is_myst=is_myst) == expected


@pytest.mark.parametrize(
    ("start", "syntax", "is_myst"),
    [
        (".[\nyes1\n.]\n", Syntax.TROFF, False),
        (":cite:`yes1`", Syntax.RST, False),
        ('""":cite:`yes1`', Syntax.PYTHON, False),
        ("{cite}`yes1`", Syntax.MARKDOWN, True),
        ("@yes1", Syntax.MARKDOWN, False),
    ],
)
def test_a_line_of_ten_megabytes_in_which_nothing_is_closed(start, syntax, is_myst):
    line = " <!-- [ $a *a ``a .[ \\begin{ <a".ljust(200, "x") * 50_000
    assert found(start + line, syntax, is_myst=is_myst) == ["yes1"]
