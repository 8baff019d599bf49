"""Styled text, as a sequence of runs; and the URLs and DOIs in it, which become links."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from refer_core.regexes import lazy_regex

#: Stands for an undecoded byte while a record is read. It is no character, so no file has it.
UNDECODED_SIGN = "\ufdd0"
#: What neither a terminal nor XML may be given.
_CONTROLS: dict[int, str | None] = {
    code: " " if chr(code).isspace() else None
    for code in (*range(9), *range(11, 32), *range(127, 160), 0xFFFE, 0xFFFF)
} | {ord(UNDECODED_SIGN): "\ufffd"}
#: A label of up to this many characters always stands in the column, and a longer one never does.
_ALWAYS_FITS, _NEVER_FITS = 10, 24


class Run(NamedTuple):
    """A stretch of text in one style."""

    text: str
    #: Any of italic, bold, monospace, small-caps, superscript and subscript.
    styles: tuple[str, ...] = ()
    url: str = ""  #: Where the text links to, if anywhere.
    #: If it is legible text for a formula: the TeX of all that. `$x^2$` is "x" and a raised "2".
    tex: str = ""
    note_of: str = ""  #: If it is the number of another note: the anchor of that note's mark.


Runs = tuple[Run, ...]


def in_formula(runs: Iterable[Run], tex: str) -> list[Run]:
    """`runs` as the legible text of the formula `tex`. With no TeX, they are ordinary text."""
    return [run._replace(tex=tex) for run in runs]


def without_controls(text: str) -> str:
    """`text` with no character that a terminal would obey, apart from tabs and newlines."""
    return text if text.isprintable() else text.translate(_CONTROLS)


def merge_runs(runs: Iterable[Run]) -> list[Run]:
    """`runs`, with no empty ones and with neighbours of the same style joined."""
    merged: list[Run] = []
    #: By position: the texts of a run that others have joined.
    joined: dict[int, list[str]] = {}
    for run in runs:
        if not run.text:
            continue
        if merged and (last := merged[-1])[1:] == run[1:]:
            joined.setdefault(len(merged) - 1, [last.text]).append(run.text)
        else:
            merged.append(run)
    for position, texts in joined.items():
        merged[position] = merged[position]._replace(text="".join(texts))
    return merged


def text_of(runs: Iterable[Run]) -> str:
    """The characters of `runs`, for places that have no styles. Small capitals become capitals."""
    return "".join([run.text.upper() if "small-caps" in run.styles else run.text for run in runs])


def without_small_capitals(runs: Iterable[Run]) -> list[Run]:
    """`runs` with capitals in place of small capitals, for a format that has none."""
    return merge_runs(
        run._replace(text=text_of([run]), styles=tuple(x for x in run.styles if x != "small-caps"))
        for run in runs
    )


def max_label_width(lengths: Sequence[int]) -> int:
    """The length of the longest label that stays in a list's column: 1.5 times the median.

    The column is as wide as its widest label, and every entry pays for that. So among `[Knu84]`
    and `[ASU86]`, a label such as `[Intergovernmental2021]` is left out of it.
    """
    usual = sorted(lengths)[(len(lengths) - 1) // 2] if lengths else 0
    return min(max(usual * 3 // 2, _ALWAYS_FITS), _NEVER_FITS)


def character_table(table: str) -> dict[str, str]:
    """The character for each name, from words that are each a name and its one character."""
    return {word[:-1]: word[-1] for word in table.split()}


DOI_PATTERN = r"10\.[0-9]{1,9}(?:\.[0-9]+)*/\S+"
#: In prose, `10.5/20` is no DOI.
_PLAINLY_DOI = rf"(?=10\.[0-9]{{4}}){DOI_PATTERN}"
_ADDRESS = lazy_regex(
    rf"(?i)\b(?:(?:https?://|ftp://|mailto:)\S+|(?:doi: ?)?(?P<doi>{_PLAINLY_DOI}))"
)
#: The decoder has read an address as prose.
_AS_TYPED = str.maketrans("–’‘", "-'`")
_SENTENCE_MARKS = ".,;:!?”’\"'>]"


def find_doi(text: str) -> str:
    """The DOI that `text` consists of, bare or as a link."""
    found = re.fullmatch(
        rf"(?i)(?:doi: ?|https?://(?:dx\.)?doi\.org/)?({_PLAINLY_DOI})", text.strip()
    )
    return found[1] if found else ""


def bare_doi(text: str) -> str:
    """The value of a field that is meant for a DOI, without a `doi:` or the resolver's address."""
    bare, is_link = re.subn(r"(?i)\A(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/)+", "", text.strip())
    if is_link and "%" in bare:
        from urllib.parse import unquote

        bare = unquote(bare)
    return re.sub(r"(?i)\Adoi: ?", "", bare)


def as_address(text: str) -> str:
    """The URL or DOI that decoded `text` consists of, as it was typed; or else ""."""
    typed = text.translate(_AS_TYPED)
    return typed if _ADDRESS.fullmatch(typed) else ""


def with_links(runs: Iterable[Run]) -> Iterator[Run]:
    """`runs`, with each address in them made a link."""
    for run in runs:
        may_link = not (run.url or run.tex) and (":" in run.text or "/" in run.text)
        yield from merge_runs(_link_addresses(run)) if may_link else [run]


def address_spans(text: str) -> list[tuple[int, int]]:
    """Where each URL or DOI in `text` starts and ends."""
    return [found.span() for found in _ADDRESS.finditer(text)] if "/" in text else []


def _link_addresses(run: Run) -> Iterator[Run]:
    done = 0
    for found in _ADDRESS.finditer(run.text):
        address = _without_sentence_marks(found[0]).translate(_AS_TYPED)
        if _ADDRESS.fullmatch(address):
            yield run._replace(text=run.text[done : found.start()])
            yield link_to(address, run.styles)
            done = found.start() + len(address)
    yield run._replace(text=run.text[done:])


def _without_sentence_marks(address: str) -> str:
    unopened = address.count(")") - address.count("(")
    end = len(address)
    while address[end - 1] in _SENTENCE_MARKS or (address[end - 1] == ")" and unopened > 0):
        unopened -= address[end - 1] == ")"
        end -= 1
    return address[:end]


def link_to(address: str, styles: tuple[str, ...] = ()) -> Run:
    """The link for a URL or a DOI. Any other address, such as `javascript:`, stays text."""
    from urllib.parse import quote

    found = _ADDRESS.fullmatch(address)
    if not found:
        return Run(address, styles)
    if found["doi"]:
        text = address if address != found["doi"] else "doi:" + address
        return Run(text, styles, "https://doi.org/" + quote(found["doi"], safe="/():;"))
    return Run(address, styles, quote(address, safe="%/:?#[]@!$&'()*+,;=~"))
