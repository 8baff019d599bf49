r"""A fingerprint: the facts by which a work is recognised, with their spelling taken out.

So `{DNA} in \emph{Rana}. [French]` by `M{\"u}ller, D.` on `pp. 123--9` becomes the words
`dna in rana`, the surname `muller`, and the pages 123 and 129.
"""

import html
import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from refer_core.languages import ORDINALS
from refer_core.regexes import lazy_regex
from refer_core.text.dates import split_year
from refer_core.text.letters import LazyTable
from refer_core.text.names import OTHERS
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
#: The numbers of volumes and parts that are not in digits.
NUMBERS = {
    word: str(number)
    for words in ("i ii iii iv v vi vii viii ix x xi xii", "one two three four")
    for number, word in enumerate(words.split(), 1)
}


def _spell_greek_letter(character: str) -> str:
    """The name of a Greek letter, as which it is often typed; or any other character as it is."""
    name = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "")
    if name.startswith("GREEK") and " LETTER " in name:
        return f" {name.partition(' LETTER ')[2].replace('LAMDA', 'LAMBDA').split()[0]} "
    return character


_GREEK_AS_WORDS = LazyTable(_spell_greek_letter)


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
        _normalised_edition(work.plain("edition") or work.plain("version")),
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


def _normalised_edition(text: str) -> str:
    word = text.lower().partition(" ")[0]
    if word in ORDINALS:
        return str(ORDINALS.index(word) + 1)
    number = re.search(r"[0-9][0-9.]*(?<!\.)", text)
    return number[0] if number else "".join(words_of(text))


#: The words that an abbreviation leaves out, and that a title can lose with no harm.
SMALL_WORDS = frozenset(
    """a an and at by d da das de del della der des di die do du e et for fur fuer i in l la le les
    of on the to und y zur""".split()  # noqa: SIM905 - a table of words
)
_PARTICLES = SMALL_WORDS | {"van", "von", "den", "ten", "ter", "al", "el", "jr", "st"}
#: What may follow a journal's name without making it another journal.
_PLACES = frozenset(("u", "s", "a", "usa", "united", "states", "america", "online", "london"))
_OF_ANY_FIRM = frozenset(
    ("press", "publishing", "publishers", "verlag", "inc", "ltd", "co", "books")
)
_SUBTITLE = lazy_regex(r"[:?!=]|\. | [-–—/] |--|[–—]| \(|\[")
#: Comparing takes the square of a text's length, and no real title is longer.
_LONGEST = 600
#: What makes one word the opposite of another that is spelt much like it.
_OPPOSING_STARTS = (
    "in",
    "un",
    "non",
    "de",
    "dis",
    "anti",
    "hyp",
    "inter",
    "intra",
    "micro",
    "macro",
)
_MOST_WORDS = 150


def similarity(first: str, second: str) -> float:
    """From 0 for texts with nothing in common, to 1 for equal ones."""
    return SequenceMatcher(None, first[:_LONGEST], second[:_LONGEST], autojunk=False).ratio()


def main_titles(title: str) -> list[str]:
    """`title` up to each place where a subtitle could start, the longest first."""
    return [title[: found.start()] for found in _SUBTITLE.finditer(title[:_LONGEST])][::-1]


def is_one_title(first: str, second: str) -> bool:
    """Whether two titles differ only in spelling, in small words, or by a slip of the finger."""
    one, other = words_of(first)[:_MOST_WORDS], words_of(second)[:_MOST_WORDS]
    if "".join(one) == "".join(other):
        return bool(one)
    changes = [
        (one[start:end], other[other_start:other_end])
        for change, start, end, other_start, other_end in SequenceMatcher(
            None, one, other, autojunk=False
        ).get_opcodes()
        if change != "equal"
    ]
    return bool(set(one) & set(other)) and all(_is_slip(*change) for change in changes)


def _is_slip(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    if "".join(first) == "".join(second):
        return True
    one, other = ("".join(x for x in words if x not in SMALL_WORDS) for words in (first, second))
    if one == other:
        return True
    if re.findall("[0-9]+", one) != re.findall("[0-9]+", other) or min(len(one), len(other)) < 4:
        return False
    is_opposite = one[:4] != other[:4] and (
        one.startswith(_OPPOSING_STARTS) or other.startswith(_OPPOSING_STARTS)
    )
    return similarity(one, other) >= 0.8 and not is_opposite


def could_share_surname(first: Name, second: Name) -> bool:
    """Whether two names may have one surname, however a catalogue has divided or spelt them."""
    one, other = _surname_words(first), _surname_words(second)
    if one & other or any(_is_variant(x, y) for x in one for y in other):
        return True
    # One of them may have its given name and its surname the wrong way round.
    return bool(one & _name_words(second.given) or other & _name_words(first.given))


def _surname_words(name: Name) -> frozenset[str]:
    return _name_words(name.family) or _name_words(name.given)


@lru_cache(maxsize=1 << 16)
def _name_words(text: str) -> frozenset[str]:
    """Each word, and all of them as one. `Müller` and `Mueller` are both `muller`."""
    words = [re.sub("(?<=[aou])e|(?<=a)a", "", word) for word in words_of(text)]
    own = [word for word in words if word not in _PARTICLES and (word[1:] or not word.isascii())]
    return frozenset([*own, "".join(words)]) if own else frozenset(filter(None, ["".join(words)]))


def _is_variant(first: str, second: str) -> bool:
    """Whether two long surnames differ by a letter, as where a catalogue has lost an accent."""
    is_near = min(len(first), len(second)) >= 6 and abs(len(first) - len(second)) <= 1
    return is_near and similarity(first, second) >= 0.85


@lru_cache(maxsize=1 << 16)
def could_be_one_journal(first: str, second: str) -> bool:
    """Whether two names may be one journal's: `Phys. Rev. Lett.` or `PRL`, and the whole name."""
    pairs = [(first, second)]
    pairs += [(short, second) for short in _without_additions(first)]
    pairs += [(first, short) for short in _without_additions(second)]
    return any(is_abbreviation(x, y) or is_abbreviation(y, x) for x, y in pairs)


def could_be_one_publisher(first: str, second: str) -> bool:
    """Whether two names may be one body's: `Springer` and `Springer-Verlag`, or an acronym."""
    one, other = (set(words_of(name)) - SMALL_WORDS - _OF_ANY_FIRM for name in (first, second))
    is_within = bool(one and other) and (one <= other or other <= one)
    return is_within or could_be_one_journal(first, second)


def _without_additions(name: str) -> list[str]:
    """A journal's name without a subtitle or a place, and either half of a double name.

    Some abbreviations also keep only the start of a compound: `Evid.` for `Evidence-Based`.
    """
    halves = re.split(r" ?[:(\[=/] ?| [-–—] |\. ?Conference\b", name)[:2]
    return [each for each in (*halves, re.sub(r"(?<=\w)[-–]\w+", "", name)) if each != name]


def is_abbreviation(short: str, full: str) -> bool:
    """Whether `short` is the journal's name `full`, or that with its words cut."""
    brief, whole = _journal_words(short), _journal_words(full)
    if not (brief and whole):
        return False
    if "".join(brief) == "".join(whole):
        return True
    if len(brief) == 1 < len(whole) and sum(map(str.isupper, short)) > 1:
        return _is_acronym(brief[0], whole)
    extra = [*brief[len(whole) :], *whole[len(brief) :]]
    is_whole = _PLACES.issuperset(extra) and extra != ["a"]
    return is_whole and all(map(shortens, brief, whole))


def _journal_words(name: str) -> list[str]:
    """The words of a journal's name that count. A last letter does, as in `Physical Review A`."""
    *words, last = words_of(name) or ("",)
    kept = [x for x in words if x not in SMALL_WORDS and x not in ("series", "ser", "part")]
    return [*kept, last] if last else kept


def shortens(brief: str, whole: str) -> bool:
    """Whether `brief` abbreviates `whole`, as `Lett` does `Letters` and `Natl` `National`."""
    letters = iter(whole[1:])
    return brief[0] == whole[0] and all(letter in letters for letter in brief[1:])


def _is_acronym(letters: str, words: Sequence[str]) -> bool:
    """Whether `letters` take up to two from the start of each word, as `PNAS` and `ApJ` do."""
    if not (letters and words):
        return not letters and _PLACES.issuperset(words)
    return any(
        shortens(letters[:length], words[0]) and _is_acronym(letters[length:], words[1:])
        for length in (1, 2)
        if len(letters) >= length and len(letters) <= 8
    )
