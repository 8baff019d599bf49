"""A name in parts: refer's way of writing one, and whether two could be one person's."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from refer_core.regexes import lazy_regex
from refer_core.text.decode import escape, plain_text
from refer_core.text.names import OTHERS, is_east_asian, split_name
from refer_core.text.words import loosely

_SUFFIX = lazy_regex(r"(?i:[JS]n?r|Ph\.? ?D|Esq|[0-9](?:st|nd|rd|th))\.?|II|III|IV|VI{1,3}")
_EDITORS = lazy_regex(r"(?i)(?:, ?| )\((?:eds?|editors?)\.?\)$|, ?(?:eds?|editors?)\.?$")
_COMMA = r"\[char44]"


class Name(NamedTuple):
    """A name as plain text. A `corporate` one is all in `family`."""

    family: str
    given: str = ""
    particle: str = ""  #: As in `van` Beethoven. refer sorts a name without it.
    suffix: str = ""
    corporate: bool = False
    comma_suffix: bool = False  #: Whether a comma goes before the suffix: `Jeffrey Doe, Jr.`
    static_ordering: bool = False  #: Whether the family name always comes first.
    #: For a CSL style: a particle that the surname keeps, taken out of `family`, as in `van` Gogh.
    non_dropping_particle: str = ""
    #: Whether `particle` was typed before the surname, so that a CSL style is not to leave it out.
    keeps_particle: bool = False

    @property
    def parts(self) -> tuple[str, ...]:
        """Its five parts, by which a style can tell it from another name."""
        return self.family, self.given, self.particle, self.non_dropping_particle, self.suffix

    @property
    def is_others(self) -> bool:
        """Whether it only says that the list of names is not complete."""
        return self.family == OTHERS and not self.given

    @property
    def surname(self) -> str:
        """The family name, after any particle that it keeps."""
        particle = self.non_dropping_particle
        return particle.rstrip() + gap_after(particle) + self.family

    @property
    def full_surname(self) -> str:
        """The surname with its particle: `van Beethoven`, `d'Arc`."""
        joins = not self.particle or self.particle.endswith(("'", "’", "-"))
        return self.particle + ("" if joins else " ") + self.family

    @property
    def is_east_asian(self) -> bool:
        """Whether it is Chinese, Japanese or Korean, and so has its family name first."""
        return is_east_asian(self.family, self.given)

    def as_refer(self) -> str:
        """The name in refer's order. The surname is tied together, since refer takes one word."""
        if self.family.isalpha() and self.given.isalpha() and not (self.particle or self.suffix):
            return escape(f"{self.given} {self.family}")
        family = escape(self.family).replace(" ", r"\~").replace(",", _COMMA)
        given = " ".join(map(escape, f"{self.given} {self.particle}".split())).replace(",", _COMMA)
        name = " ".join(filter(None, (given, family)))
        return f"{name}, {escape(self.suffix)}" if self.suffix else name


def is_particle(word: str) -> bool:
    """Whether `word` is in lower case, like `van` and `'t`."""
    return word.lstrip("'’")[:1].islower()


def split_particles(family: str) -> tuple[str, str]:
    """The particles that a surname starts with, and the rest of it."""
    words = family.split()
    start = next((n for n, word in enumerate(words) if not is_particle(word)), 0)
    return " ".join(words[:start]), " ".join(words[start:])


def make_name(family: str, given: str, suffix: str = "") -> Name:
    """A name, with any particles at the end of its given names told apart."""
    words = given.split()
    end = len(words)
    while end and is_particle(words[end - 1]):
        end -= 1
    return Name(family.strip(), " ".join(words[:end]), " ".join(words[end:]), suffix.strip())


def inverted_name(parts: Sequence[str]) -> Name:
    """The name whose parts between commas are `Last, First`, with a suffix in either place."""
    family, *rest = [part.strip() for part in parts]
    suffixes = [part for part in rest if _SUFFIX.fullmatch(part)]
    given = " ".join(part for part in rest if part not in suffixes)
    particles, family = split_particles(family)
    name = make_name(family, f"{given} {particles}", ", ".join(suffixes))
    return name._replace(keeps_particle=bool(particles))


def read_name(troff: str) -> tuple[Name, bool]:
    """A name from a refer record, and whether it is marked as an editor's."""
    troff, editor = _EDITORS.subn("", troff.strip())
    given, family, suffix = (plain_text(x).replace("\xa0", " ").strip() for x in split_name(troff))
    rest = [part.strip() for part in suffix.split(",") if part.strip()]
    if not all(map(_SUFFIX.fullmatch, rest)) or not family:
        return inverted_name([f"{given} {family}", *rest]), bool(editor)
    if " " in given and _SUFFIX.fullmatch(family) and not rest:
        rest = [family]
        given, _, family = given.rpartition(" ")
    if not (given or rest) and (family == OTHERS or (" " in family and not is_particle(family))):
        return Name(family, corporate=True), bool(editor)
    name = make_name(family, given, ", ".join(rest))
    return name._replace(keeps_particle=bool(name.particle)), bool(editor)


def could_be_one_person(first: Name, second: Name) -> bool:
    """Whether the surnames agree, and the given names as far as both have them.

    So `A. Bell`, `Bell` and `Ann M. Bell` could each be `Ann Bell`, and `Al Bell` could not.
    """
    if _surnames(first).isdisjoint(_surnames(second)):
        return _letters_only(_whole_name(first)) == _letters_only(_whole_name(second)) != ""
    pairs = zip(given_names(first), given_names(second), strict=False)
    return all(
        _is_same_or_initial(_letters_only(one), _letters_only(other)) for one, other in pairs
    )


def is_highlighted(name: Name, highlighted: Iterable[str]) -> bool:
    """Whether `name` is that of one of the people whom `highlight-author` has named."""
    return any(could_be_one_person(name, read_name(each)[0]) for each in highlighted)


def given_names(name: Name) -> list[str]:
    """Each given name or initial: `Jean` and `P` of `Jean-P.`, and `J` and `R` of `JR`."""
    if name.given.isupper() and name.given.isalpha() and len(name.given) <= 3:
        return list(name.given)
    return re.findall(r"[^\s.‐-]+", name.given)


_GIVEN_NAME = lazy_regex(r"([‐-]?)\s*([^\s.‐-]+)(\.?)")


def initials(given: str, mark: str, *, shortens: bool = True, keeps_hyphens: bool = True) -> str:
    """Given names as initials, each followed by `mark`.

    If it never `shortens` a name, only those that are initials already get the mark.
    """
    if shortens and given.isalpha() and given.istitle():  # One ordinary name, as most are.
        return (given[0] + mark).rstrip(" ")
    written = ""
    for hyphen, word, stop in _GIVEN_NAME.findall(given):
        letter = next((each for each in word if each.isalpha()), "")
        is_initial = (bool(stop) and len(word) < 5) or (len(word) == 1 and word.isupper())
        if shortens and hyphen and letter.islower() and not stop:
            continue  # The second syllable of one name, as in `Guo-ping`.
        if hyphen and written and (keeps_hyphens or not shortens):
            written = written.rstrip() + "-"
        if is_initial:
            written += word + mark
        elif shortens and letter and not letter.islower():
            written += _initial_of(word[word.index(letter) :]) + mark
        else:
            gap = " " if written and not written.endswith(("-", " ", "\xa0")) else ""
            written += f"{gap}{word} "
    return written.rstrip(" ")


def _initial_of(word: str) -> str:
    """The first letter, with its accents. Mongolian `TSerendorj` has the initial `Ts`."""
    if len(word) > 2 and word[:2].isupper() and word[2].islower():
        return word[:2].capitalize()
    return word[0] + "".join(re.findall(r"\A[\u0300-\u036f]+", word[1:]))


def _surnames(name: Name) -> set[str]:
    """The surname with its particles, and without."""
    return {_letters_only(name.full_surname), _letters_only(split_particles(name.family)[1])} - {""}


def _whole_name(name: Name) -> str:
    """The name in the order of its script, for one whose parts were divided in another way."""
    if name.is_east_asian:
        return name.family + name.given
    return f"{name.given} {name.full_surname}"


def _letters_only(text: str) -> str:
    return loosely(text).replace(" ", "")


def _is_same_or_initial(one: str, other: str) -> bool:
    return one in (other, other[:1]) or other == one[:1]


def gap_after(particle: str) -> str:
    """The space between a particle and the next part of a name, if there is to be one."""
    return "" if not particle or particle.endswith(("’", "-", "\xa0")) else " "


def with_apostrophes(text: str) -> str:
    """A name or the like, in which a straight mark can only be an apostrophe."""
    return text.replace("'", "’")
