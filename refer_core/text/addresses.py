"""Finding the URLs and DOIs in text, and making links of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from refer_core.regexes import lazy_regex
from refer_core.text.decode import plain_text
from refer_core.text.runs import Run, merge_runs

DOI_PATTERN = r"10\.[0-9]{1,9}(?:\.[0-9]+)*/\S+"
#: In prose, `10.5/20` is no DOI.
_PLAINLY_DOI = rf"(?=10\.[0-9]{{4}}){DOI_PATTERN}"
_ADDRESS = lazy_regex(
    rf"(?i)\b(?:(?:https?://|ftp://|mailto:)\S+|(?:doi: ?)?(?P<doi>{_PLAINLY_DOI}))"
)
#: The decoder has read an address as prose.
_AS_TYPED = str.maketrans("–’‘", "-'`")
#: A field that starts with this is a note, even if it holds nothing but an address.
NO_ADDRESS = r"\&\&"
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


def address_in(value: str) -> str:
    """The address that a field consists of, if it holds nothing else."""
    text = plain_text(value).strip().translate(_AS_TYPED)
    return text if _ADDRESS.fullmatch(text) and not value.startswith(NO_ADDRESS) else ""


def with_links(runs: Iterable[Run]) -> Iterator[Run]:
    """`runs`, with each address in them made a link."""
    for run in runs:
        may_link = not (run.url or run.tex) and (":" in run.text or "/" in run.text)
        yield from merge_runs(_linked(run)) if may_link else [run]


def address_spans(text: str) -> list[tuple[int, int]]:
    """Where each URL or DOI in `text` starts and ends."""
    return [found.span() for found in _ADDRESS.finditer(text)] if "/" in text else []


def _linked(run: Run) -> Iterator[Run]:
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
