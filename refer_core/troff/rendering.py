"""Styled text, addresses and links as troff. Whatever the text is, it never becomes a request."""

import os
import re
from collections.abc import Iterable

from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.text.decode import escape_fragment, plain_text, styled_troff
from refer_core.text.runs import Run, with_links

#: Conditions that hold in one macro package only.
IF_MOM, IF_MM = ".if d PRINTSTYLE ", ".if d MULB "
#: In an address these must print as themselves, and not as accents, quotes or a hyphen.
_LITERAL = {
    "~": r"\[ti]",
    "^": r"\[ha]",
    "'": r"\[aq]",
    "`": r"\[ga]",
    "-": r"\N'45'",
    '"': r"\[dq]",
}
_ADDRESS = lazy_regex(r"(?i)\b(?:https?://|ftp://|doi:10\.)(?:[^\s\\”“]|\\[-:&%])+")
_SCRIPT = lazy_regex(r"(?<![0-9\\])(\\u(?:(?!\\[uds]).)*\\d|\\d(?:(?!\\[uds]).)*\\u)|\\\\")
_LONGEST_UNBROKEN = 12


def macros() -> str:
    """The definitions that finished entries and links need."""
    source = files.read(os.path.join(os.path.dirname(__file__), "macros.tmac")).decode()
    return re.sub(r'(?m)^\.\\".*\n|^\.\n', "", source)


def runs_as_troff(runs: Iterable[Run], *, links: bool) -> str:
    """Styled text. With `links`, an address in it is live in a PDF."""
    texts: list[str] = []
    for run in runs:
        if run.url:
            is_address = not re.search(r"\s", run.text)
            text = _breakable_address(run.text) if is_address else styled_troff(run)
            if is_address and texts and not texts[-1].endswith(" "):
                texts.append("\\:")  # Or the line could end in `doi:-`.
            texts.append(_as_link("url", _safe_url(run.url), text) if links else text)
        else:
            texts.append(with_small_scripts(styled_troff(run)))
    return "".join(texts)


def with_long_addresses(troff: str) -> str:
    """Entries, without troff's warning that a line which holds only an address cannot be spread."""
    if "\\:" not in troff:
        return troff
    quiet = ".nr refer-warn \\n[.warn]\n.warn \\n[.warn]-(\\n[.warn]/4%2*4)\n"
    return f"{quiet}{troff}.warn \\n[refer-warn]\n"


def with_breaks_by_device(troff: str) -> str:
    """Lines of output whose addresses do not break in HTML, where a break would be a space."""
    if "\\:\\%" not in troff:
        return troff
    definition = ".ds refer-break \\:\\%\n.if '\\*[.T]'html' .ds refer-break\n"
    return definition + troff.replace("\\:\\%", "\\*[refer-break]")


def link_to_entry(anchor: str, text: str) -> str:
    """`text`, as a link to an entry in a PDF."""
    return _as_link("link", anchor, text)


def with_scripts_and_addresses(troff: str, *, links: bool) -> str:
    """A field or an entry, with small scripts, and with addresses that print and break rightly."""

    def address(found: re.Match[str]) -> str:
        return runs_as_troff(with_links([Run(plain_text(found[0]))]), links=links)

    return _ADDRESS.sub(address, with_small_scripts(troff))


def with_small_scripts(troff: str) -> str:
    """`troff`, with what is raised or lowered made smaller, unless it has a size of its own."""
    return _SCRIPT.sub(lambda found: rf"\s-2{found[1]}\s+2" if found[1] else found[0], troff)


def _breakable_address(text: str) -> str:
    """An address as troff, which may break after a slash or now and then, with no hyphen."""
    pieces = re.findall(rf"[^/?&=_.]{{1,{_LONGEST_UNBROKEN}}}[/?&=_.]*|[/?&=_.]+", text)
    rendered = ["".join(_LITERAL.get(x) or escape_fragment(x) for x in piece) for piece in pieces]
    return "\\%" + "\\:\\%".join(rendered)


def _safe_url(url: str) -> str:
    """A URL with nothing in it that troff or PostScript would read as its own."""
    return re.sub(r"""[][()\\'"\s]""", lambda found: f"%{ord(found[0]):02X}", url)


def _as_link(kind: str, target: str, text: str) -> str:
    r"""A link. `\%` forbids a hyphen only at the start of a word, and elsewhere asks for one."""
    no_hyphen = "\\%" if text.startswith("\\%") else ""
    return rf"{no_hyphen}\*[refer-{kind} {target}]{text.removeprefix(no_hyphen)}\*[refer-end]"
