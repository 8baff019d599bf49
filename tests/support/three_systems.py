"""One sentence, as each of the three systems has it typed, and what they print."""

import re

from docutils import nodes

from support.pandocs import CURRENT, Pandoc
from support.programs import groff, run, spawn, write
from support.sites import Site, page

LIBRARY = """
@book{a, author={Ann Moss and Bo Reed}, title={Ferns}, year=2011, publisher={Pond}}
@book{b, author={Al Abel}, title={Bogs}, year=2005, publisher={Pond}}
@book{z, author={Zed Zorn}, title={Dunes}, year=1999, publisher={Pond}}
@book{j, author={Jo Jones}, title={Heaths}, year=2001, publisher={Pond}}
"""


def classic(text):
    """troff's lines for `Words <OPENING|flags key|CLOSING> more`, or just `<flags key>`."""

    def citation(found):
        opening, body, closing = found[1].split("|") if "|" in found[1] else ("", found[1], "")
        return f"\n.[{opening}\n{body}\n.]{closing}\n"

    return re.sub(r" ?<([^<>]*)> ?", citation, text).replace("\n\n", "\n").strip("\n") + "\n"


def printed(style, markdown, rst, troff, commands="", library=LIBRARY, files=()):
    """The whole text that each system prints. `troff` is as `classic` takes it."""
    pandoc = Pandoc(CURRENT)
    write({"db": library, **dict(files)})
    source = f"```refer-commands\n{commands}\n```\n\n{markdown}"
    texts = {"pandoc": pandoc.text(source, f"-Mrefer-style={style}")}
    files = {"index.rst": page("Top", rst), "db": library, **dict(files)}
    tree = Site(files, refer_style=style, refer_commands=commands).build().trees["index"].deepcopy()
    for backlinks in [x for x in tree.findall(nodes.inline) if "refer-backlinks" in x["classes"]]:
        backlinks.parent.remove(backlinks)
    texts["sphinx"] = tree.astext()
    source = f".R1\n{commands}\n.R2\n.LP\n{classic(troff)}"
    result = run("refer", "-pdb", f"--style={style}", stdin=source)
    assert result.errors == ""
    options = "-k", "-P-cbou", "-rLL=900n", "-rHY=0"
    texts["troff"] = spawn(*groff("-ms", "-Tutf8"), *options, stdin=result.output).text
    return {name: " ".join(text.replace("‐", "-").split()) for name, text in texts.items()}


def check(wanted, texts):
    assert {name: text for name, text in texts.items() if wanted not in text} == {}
