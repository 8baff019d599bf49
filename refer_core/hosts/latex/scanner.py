r"""The `\cite` commands of LaTeX, natbib and BibLaTeX, and the files that a document names."""

from __future__ import annotations

import re

from refer_core.hosts.scanning import Block, Cited, CloserFinder, Include, Markup, Scan
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span

_OPTIONAL = r"(?>(?:\s*+(?:\[[^][]{0,300}]|\([^()]{0,300}\))){0,4})\s*+"
#: A command that cites, as far as its first braces. `\citestyle` and its like take no keys.
CITE_COMMAND = (
    r"\\(?!citestyle|citetext|setcitestyle|newcites|citereset)"
    rf"(?P<command>(?:[A-Za-z]{{0,12}}c|C)ite[A-Za-z]{{0,12}})\*?{_OPTIONAL}(?=\{{)"
)
_ARGUMENT = lazy_regex(rf"{_OPTIONAL}\{{([^{{}}]{{0,5000}}+)}}")
_KEY = lazy_regex(r"%.*|([^\s,%]+)")
_TOKEN = lazy_regex(
    rf"{CITE_COMMAND}|\\(?P<names>bibliography|addbibresource|input|include|subfile)(?![A-Za-z])"
    r"|\\begin\{(?P<verbatim>[Vv]erbatim\*?|lstlisting|minted|comment)}"
    r"|\\verb\*?(?P<mark>[^\sA-Za-z]).{0,500}?(?P=mark)|\\.|%.*"
)


def scan_latex(text: str) -> Scan:
    """The citations of a LaTeX document, and its databases as commands."""
    scan, closers, position = Scan(), CloserFinder(text, len(text)), 0
    while token := _TOKEN.search(text, position):
        position = token.end()
        if token["command"]:
            position = scan_cite_command(token, scan)
        elif token["names"] and (argument := _ARGUMENT.match(text, position)):
            _add_files(token["names"], argument[1].strip(), token.start(), scan)
        elif token["verbatim"]:
            closer = closers.after(position, re.escape(rf"\end{{{token['verbatim']}}}"))
            position = closer.end() if closer else position
    # `\bibliography` stands at the end, and serves the files that were read before it.
    scan.commands = [Block(block.text, 0) for block in scan.commands]
    return scan


def scan_cite_command(token: re.Match[str], scan: Scan) -> int:
    r"""Add the keys that follow a match of `CITE_COMMAND`, and return where they end.

    `\autocites{a}{b}` has several lists of keys, and `\volcite{2}{a}` has a volume first.
    """
    text, name, position = token.string, token["command"].lower(), token.end()
    while argument := _ARGUMENT.match(text, position):
        position = argument.end()
        if "volcite" in name:
            name = name.replace("volcite", "cite")
            continue
        for key in _KEY.finditer(text, *argument.span(1)):
            if key[1] == "*":
                scan.lists_everything = True
            elif key[1] and not re.search(r"[#\\]", key[1]):  # Not in the definition of a macro.
                scan.citations.append(Cited(key[1], Span(*key.span()), Markup.LATEX))
        if not name.endswith("cites"):
            break
    return position


def _add_files(command: str, names: str, start: int, scan: Scan) -> None:
    if command in ("input", "include", "subfile"):
        name = names if names.endswith(".tex") else names + ".tex"
        scan.includes.append(Include(name, start, Syntax.LATEX))
        return
    for name in re.findall(r'[^\s,"][^,"\n]*', names):
        has_ending = command == "addbibresource" or name.endswith(".bib")
        scan.commands.append(
            Block(f'database "{name.strip()}{"" if has_ending else ".bib"}"', start)
        )
