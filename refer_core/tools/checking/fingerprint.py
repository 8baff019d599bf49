r"""A fingerprint: the facts by which a work is recognised, with their spelling taken out.

So `{DNA} in \emph{Rana}. [French]` by `M{\"u}ller, D.` on `pp. 123--9` becomes the words
`dna in rana`, the surname `muller`, and the pages 123 and 129.
"""

from __future__ import annotations

import html
import re
import unicodedata
from typing import NamedTuple

from refer_core.regexes import lazy_regex
from refer_core.text.dates import split_year
from refer_core.text.names import OTHERS
from refer_core.text.tokens import LazyTable
from refer_core.text.words import loosely
from refer_core.works.identifiers import Identifier, identifiers_of
from refer_core.works.name_parts import Name
from refer_core.works.work import Work, whole_last_page

#: What catalogues put after a title: its language, or a note of an erratum or a review.
_CATALOGUE_NOTE = lazy_regex(r"(?<=[.\]?) ])\[(?:[^][]{0,40}|Erratum.*)]?[. ]*\Z")
#: Some name an erratum by the title of the work that it corrects, and where that is.
_CORRECTED_WORK = lazy_regex(r"\((?:vol [0-9]+, pg [^()]*|[^()]+\([0-9]{4}\) ?[0-9]+.*)\)\Z")
_RETRACTION_PREFIX = lazy_regex(r"(?i)\A(?:retracted(?: article)?|withdrawn) ?: *")
_NO_AUTHOR = (OTHERS, "anonymous", "anon", "unknown")
#: Authors past this many tell nothing more.
_MOST_AUTHORS = 8
ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
#: The numbers of volumes and parts that are not in digits.
NUMBERS = {
    word: str(number)
    for words in ("i ii iii iv v vi vii viii ix x xi xii", "one two three four")
    for number, word in enumerate(words.split(), 1)
}


def _written_out(character: str) -> str:
    """A Greek letter is typed as its name as often as not."""
    name = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "")
    if name.startswith("GREEK") and " LETTER " in name:
        return f" {name.partition(' LETTER ')[2].replace('LAMDA', 'LAMBDA').split()[0]} "
    return character


_GREEK_AS_WORDS = LazyTable(_written_out)


class Fingerprint(NamedTuple):
    """One work. A fact that it lacks is empty, or 0."""

    type: str
    identifiers: tuple[Identifier, ...]
    title: str  #: As it was typed, but with no note of a catalogue's.
    words: tuple[str, ...]  #: Those of the title.
    letters: str  #: The same, with no spaces.
    people: tuple[Name, ...]  #: The first few authors, or else editors.
    year: int
    container: str
    volume: str
    issue: str
    first_page: str  #: Its digits alone, or else those of the article's number.
    last_page: str
    edition: str
    work: Work  #: For all its other facts.

    @property
    def page_count(self) -> int:
        """How many pages it has, or 1 if it gives no range."""
        return int(self.last_page) - int(self.first_page or 0) + 1 if self.last_page else 1


def fingerprint_of(work: Work) -> Fingerprint:
    """The fingerprint of a work."""
    title = without_notes(work.plain("title"))
    words = words_of(title)
    people = work.lead_people
    known = tuple(x for x in people[:_MOST_AUTHORS] if is_name(x.family))
    is_article = work.type.startswith("article")
    pages = work.plain("page") or (work.plain("number") if is_article else "")
    return Fingerprint(
        work.type,
        tuple(identifiers_of(work)),
        title,
        words,
        "".join(words),
        known,
        year_of(work),
        work.plain("container-title"),
        _number_or_word(work.plain("volume")),
        _number_or_word(work.plain("issue") or ("" if is_article else work.plain("number"))),
        *page_numbers(pages),
        _edition(work.plain("edition") or work.plain("version")),
        work,
    )


def is_name(family: str) -> bool:
    """False for `others`, `Anonymous` and the like."""
    return family.lower() not in _NO_AUTHOR and any(map(str.isalpha, family))


def without_notes(title: str) -> str:
    """`title` without what a catalogue or a publisher has added to it."""
    while "[" in title[1:] and (note := _CATALOGUE_NOTE.search(title, max(len(title) - 400, 1))):
        title = title[: note.start()].rstrip()
    if title.endswith(")") and (cited := _CORRECTED_WORK.search(title, max(len(title) - 200, 1))):
        title = "Erratum: " + title[: cited.start()].removeprefix("Erratum: ")
    return _RETRACTION_PREFIX.sub("", title)


def words_of(text: str) -> tuple[str, ...]:
    """The words of plain text, with no capitals and no accents."""
    text = html.unescape(text) if ";" in text else text  # Some sites export `&amp;`.
    text = text.replace("\\", " ").replace("&", " and ").replace("'", "").replace("’", "")
    return tuple(loosely(text if text.isascii() else text.translate(_GREEK_AS_WORDS)).split())


def year_of(work: Work) -> int:
    """The year in which a work appeared, or 0."""
    date = work.dates.get("issued")
    return (date.year or int(split_year(date.words)[1] or 0)) if date else 0


def first_number(text: str) -> str:
    """The first number in `text`, with no zeros before it: `35` of `035 Suppl 1`."""
    found = re.search("[0-9]+", text)
    return (found[0].lstrip("0") or "0") if found else ""


def _number_or_word(text: str) -> str:
    """A volume or an issue: `2` of `2 (1)` and of `II`, or else a word such as `spring`."""
    word = "".join(words_of(text)[-1:])
    is_supplement = word.startswith("sup")
    return first_number(text) or ("" if is_supplement else NUMBERS.get(word, word))


def page_numbers(pages: str) -> tuple[str, str]:
    """The first and the last page: `123` and `129` of `S123-9`. There may be no last.

    Ovid writes `S251-61` as `Suppl-61`, which has no first page and only the end of the last.
    """
    if in_supplement := re.fullmatch(r"(?i)suppl\w*\.?-S?([0-9]{1,20})", pages):
        return "", in_supplement[1]
    found = re.match(r"[^0-9]*([0-9]{1,20})(?:[A-Za-z]?-[^0-9,;]{0,3}([0-9]{1,20}))?", pages)
    if not found:
        return "", ""
    first, last = found.groups("")
    last = last and whole_last_page(first, last)
    return first.lstrip("0"), last.lstrip("0")


def _edition(text: str) -> str:
    word = text.lower().partition(" ")[0]
    if word in ORDINALS:
        return str(ORDINALS.index(word) + 1)
    number = re.search(r"[0-9][0-9.]*(?<!\.)", text)
    return number[0] if number else "".join(words_of(text))
