"""Documents for each macro package, and the text of the page that groff makes of them."""

import re
import shutil
import unicodedata

from support.programs import groff, lacking, run, spawn, write

PACKAGES = ("ms", "me", "mm", "mom")
_STARTS = {"ms": ".LP\n", "me": ".pp\n", "mm": ".P\n", "mom": ".PRINTSTYLE TYPESET\n.START\n.PP\n"}
_LIST = ".[\n$LIST$\n.]\n"


def citing(*queries):
    return "".join(f".[\n{query}\n.]\n" for query in queries)


def document(package, commands, body, *, listed=True):
    listing = f".BIBLIOGRAPHY\n{_LIST}.BIBLIOGRAPHY OFF\n" if package == "mom" else _LIST
    return f".R1\ndatabase db\n{commands}\n.R2\n{_STARTS[package]}{body}{listing * listed}"


def to_pdf(package, source, *options):
    """Write page.pdf, and return what groff said apart from mom's usual remarks."""
    troff = run("refer", "--strict", stdin=source)
    assert (troff.status, troff.errors) == (0, "")
    result = spawn(*groff(f"-{package}", "-Tpdf"), "-k", *options, stdin=troff.output)
    write({"page.pdf": result.output})
    return re.sub(r".*(can't transparently output.*\n|REF_STYLE.*\n(   .*\n)*)", "", result.errors)


def poppler(program, *arguments):
    return spawn(shutil.which(program) or lacking(program), *arguments).text


def page_text(package, source):
    """The words of the PDF. No line is long enough to break, so none is hyphenated."""
    assert to_pdf(package, source) == ""
    text = unicodedata.normalize("NFKC", poppler("pdftotext", "-layout", "page.pdf", "-"))
    return " ".join(re.sub(r"(?<=[a-z])-\n\s*(?=[a-z]{2})", "", text).split())
