"""One library and one style through all three systems, and through the manual's fourth."""

import html
import re
import runpy
import unicodedata

from markdown_it import MarkdownIt

from refer_core import Options
from refer_core.hosts.pandoc.tree import stringify
from support.pages import citing
from support.pandocs import CURRENT, Pandoc, entries, every, marks
from support.programs import ROOT, groff, run, spawn, write
from support.sites import Site, page


def squeezed(text):
    """Hosts differ in their spaces and hyphens, and in how they compose an accent."""
    return re.sub(r"\s", "", unicodedata.normalize("NFC", text)).replace("‐", "-")


def in_each_system(library, keys, style, files=()):
    """What pandoc, Sphinx and groff print for a citation of each key: all marks and entries."""
    pandoc = Pandoc(CURRENT)
    files = {"db": library, **dict(files)}
    write(files)
    tree = pandoc.tree("\n\n".join(f"x [@{{{key}}}]" for key in keys), f"-Mrefer-style={style}")
    notes = "".join(map(stringify, (note["c"] for note in every(tree, "Note"))))

    body = "\n\n".join(f"x :refer:`{key}`" for key in keys)
    site = Site({"index.rst": page("Top", body), **files}, refer_style=style).build()

    source = ".LP\n" + "".join(f"x\n{citing(key)}" for key in keys)
    troff = run("refer", "-pdb", f"--style={style}", stdin=source)
    assert troff.errors == ""
    options = "-k", "-P-cbou", "-rLL=900n", "-rHY=0"
    return {
        "pandoc": " ".join([*marks(tree), notes, *entries(tree)]),
        "sphinx": site.trees["index"].astext(),
        "troff": spawn(*groff("-ms", "-Tutf8"), *options, stdin=troff.output).text,
        "markdown-it": through_the_example("\n\n".join(f"x [@{key}]" for key in keys), style),
    }


def through_the_example(source, style, database="db"):
    """The text of the page that the manual's plugin for markdown-it-py makes."""
    plugin, env = runpy.run_path(ROOT / "docs/examples/markdown_refer.py")["refer_plugin"], {}
    page = MarkdownIt().use(plugin, Options(style=style, databases=[database])).render(source, env)
    assert env["refer_diagnostics"] == ()
    return html.unescape(re.sub("<[^>]*>", "", page))


def systems_that_lack(words, printed):
    return {name: text for name, text in printed.items() if squeezed(words) not in squeezed(text)}
