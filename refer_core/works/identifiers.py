"""A work's identifiers, such as its DOI, and what a registry can say of one."""

import re
from typing import NamedTuple

from refer_core.diagnostics import InputError, quoted
from refer_core.regexes import lazy_regex
from refer_core.text.runs import DOI_PATTERN, bare_doi
from refer_core.works.work import Work

DOI, ARXIV, PMID = "DOI", "arXiv", "PMID"
#: `1605.08386`, or before 2007 `astro-ph/0601001`. A version, as in `v2`, is no part of it.
ARXIV_ID = r"([0-9]{4}\.[0-9]{4,5}|[a-z-]{2,20}(?:\.[a-z]{2})?/[0-9]{7})(?:v[0-9]+)?"
_NAMED_ARXIV_ID = lazy_regex(rf"(?i)(?:arxiv[:.] ?|arxiv\.org/(?:abs|pdf|html)/|\babs/){ARXIV_ID}")
_NAMED_PMID = lazy_regex(r"(?i)(?:PMID:? ?|pubmed\.ncbi\.nlm\.nih\.gov/|/pubmed/)([0-9]{1,9})\b")
_ISBN = lazy_regex(r"(?i)isbn.*|(?:97[89][- ]?)?(?:[0-9][- ]?){9}[0-9X]")
#: A word of `Preprint, 12 pages, available at arXiv:1605.08386 [math.CO]`, or of `PMID: 12`.
_LOCATING_WORD = lazy_regex(
    r"(?i)\S*[0-9]\S*|\[.*|\W*(?:also|arxiv|as|at|available|doi|e-?prints?|figures?|from|in|on|"
    r"online|pages|pmcid|pmid|preprint|press|submitted|unpublished|url|version|)\W*"
)
_ARXIV_DOI_PREFIX = "10.48550/"
#: No registry has a longer one.
MAX_LENGTH = 300
RETRACTION, CONCERN = "retraction", "expression of concern"


class Identifier(NamedTuple):
    """One identifier. Two spellings of it are equal, since `value` is in lower case."""

    kind: str
    value: str

    def __str__(self) -> str:
        return f"doi:{self.value}" if self.kind == DOI else f"{self.kind}:{self.value}"

    @property
    def is_preprint(self) -> bool:
        """Whether it names a paper on arXiv."""
        return self.kind == ARXIV or self.value.startswith(_ARXIV_DOI_PREFIX)


def read_identifier(pasted: str) -> Identifier:
    """The identifier in what a writer has pasted. If there is none, raise an `InputError`."""
    text = pasted.strip().removeprefix("<").rstrip(".,; ")
    text = text.removesuffix(">") if pasted.lstrip().startswith("<") else text
    if len(text) > MAX_LENGTH:
        raise InputError(f"{quoted(pasted)} is longer than the limit of {MAX_LENGTH} characters")
    if "://" in text:  # A publisher's address, with the DOI in its path.
        from urllib.parse import unquote

        in_path = re.search(f"/({DOI_PATTERN})", unquote(re.split("[?#]", text)[0]))
        text = in_path[1] if in_path else text
    if re.fullmatch(DOI_PATTERN, bare_doi(text)):
        return Identifier(DOI, bare_doi(text).lower())
    if found := re.fullmatch(f"(?i){ARXIV_ID}", text) or _NAMED_ARXIV_ID.search(text):
        return _arxiv_id(found[1])
    if found := _NAMED_PMID.search(text):
        return Identifier(PMID, str(int(found[1])))
    if _ISBN.fullmatch(text):
        raise InputError(f"{quoted(pasted)} is an ISBN, and those are not supported; try its DOI")
    raise InputError(f"{quoted(pasted)} is no DOI, arXiv id, PMID:N or file")


def cited_identifier(query: str) -> Identifier | None:
    """The identifier in a citation such as `doi:10.1234/x`, `arxiv:1605.08386` or `pmid:12`."""
    kind, _, value = query.lower().partition(":")
    if kind == "doi" and re.fullmatch(DOI_PATTERN, value) and len(value) <= MAX_LENGTH:
        return Identifier(DOI, value)
    if kind == "arxiv" and (found := re.fullmatch(ARXIV_ID, value)):
        return _arxiv_id(found[1])
    is_pmid = kind == "pmid" and re.fullmatch("[0-9]{1,9}", value)
    return Identifier(PMID, str(int(value))) if is_pmid else None


def identifiers_of(work: Work) -> list[Identifier]:
    """Each identifier that a work has, wherever people put it, starting with its DOI.

    One that its note only mentions, as in `Comment on arXiv:1605.08386`, is another work's.
    """
    found = []
    note = _without_mentions(work.plain("note"))
    url, doi = (_own_address(work, variable, note) for variable in ("URL", "DOI"))
    eprint, archive = work.custom.get("eprint", ""), work.custom.get("eprinttype", "").lower()
    if doi := doi or (bare_doi(url) if "doi.org/" in url else ""):
        found.append(Identifier(DOI, doi.lower()))
    texts = (url, doi, *map(work.plain, ("container-title", "volume", "number")), note)
    elsewhere = " ".join(texts)
    in_eprint = re.fullmatch(f"(?i)(?:arxiv:)?{ARXIV_ID}", eprint) if eprint else None
    if arxiv := (archive in ("", "arxiv") and in_eprint) or _NAMED_ARXIV_ID.search(elsewhere):
        found.append(_arxiv_id(arxiv[1]))
    named = _NAMED_PMID.search(elsewhere)
    pmid = work.plain("PMID") or (eprint if archive == "pubmed" else "") or (named and named[1])
    if pmid and re.fullmatch("[0-9]{1,9}", pmid):
        found.append(Identifier(PMID, str(int(pmid))))
    return found


def _without_mentions(note: str) -> str:
    """The start of a note, as far as it says no more than where the work is to be had."""
    words = note.split()
    others = (n for n, word in enumerate(words) if not _LOCATING_WORD.fullmatch(word))
    end = next(others, len(words))
    is_subject = end < len(words) and words[end][0].islower() and words[end - 1][-1].isalnum()
    return " ".join(words[: max(end - is_subject, 0)])  # As in `arXiv:1605.08386 corrects this`.


def _own_address(work: Work, variable: str, own_note: str) -> str:
    """A work's URL or DOI, unless a refer record's note only mentions it."""
    address = work.plain(variable)
    return address if work.origins.get(variable) != "%O" or address in own_note else ""


def _arxiv_id(text: str) -> Identifier:
    """The identifier for an arXiv id, without a subject class such as that of `math.GT/0309136`."""
    return Identifier(ARXIV, re.sub(r"\.[a-z]{2}/", "/", text.lower()))


def is_well_formed(identifier: Identifier) -> bool:
    """Whether a registry could have it. What stands in a library's `doi` may be anything."""
    is_doi = len(identifier.value) <= MAX_LENGTH and re.fullmatch(DOI_PATTERN, identifier.value)
    return identifier.kind != DOI or bool(is_doi)


class Notice(NamedTuple):
    """A retraction, or an expression of concern."""

    kind: str
    source: str = ""  #: Where it was published, such as its DOI.


class Registered(NamedTuple):
    """A work as it is registered, with the other spellings that a right entry may have."""

    work: Work
    other_titles: tuple[str, ...] = ()
    other_containers: tuple[str, ...] = ()
    other_years: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()
    published_as: str = ""  #: For a preprint, the DOI of its published version.


class Unregistered(NamedTuple):
    """The registry has answered, and has no such identifier."""

    registry: str


class NoResponse(NamedTuple):
    """We could not learn anything, which says nothing of the work."""

    reason: str


Response = Registered | Unregistered | NoResponse
