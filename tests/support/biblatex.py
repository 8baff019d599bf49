"""What biblatex prints, as an oracle."""

import re
import shutil

from support.programs import lacking, spawn, write

#: Each entry is on a line of its own, after its key.
_DOCUMENT = r"""\documentclass{article}
\usepackage[paperwidth=500cm,paperheight=100cm,margin=1cm]{geometry}
\usepackage{fontspec}\usepackage[american]{babel}\usepackage{csquotes}
\usepackage[style=%s]{biblatex}\addbibresource{oracle.bib}
\AtEveryBibitem{\texttt{KEY\thefield{entrykey}KEY }}\pagestyle{empty}\raggedright
\begin{document}\nocite{%s}\printbibliography[heading=none]\end{document}
"""


def entries_by_biblatex(library, keys, style):
    """The text of each entry, by its key."""
    if not (shutil.which("biber") and shutil.which("xelatex")):
        lacking("biber and XeLaTeX")
    write({"oracle.bib": library, "oracle.tex": _DOCUMENT % (style, ",".join(keys))})
    latex = "xelatex", "-interaction=batchmode", "oracle"
    for command in (latex, ("biber", "oracle"), latex):
        spawn(*command)
    page = spawn("pdftotext", "-raw", "oracle.pdf", "-").text
    entries = re.findall(r"(?s)KEY(\S+?)KEY(.*?)(?=KEY|\Z)", page)
    return {key: " ".join(text.split()) for key, text in entries}
