"""One name: its five parts, its initials, and the orders in which a style can have them."""

from __future__ import annotations

import re
from typing import NamedTuple

from refer_core.csl.rich_text import with_apostrophes
from refer_core.regexes import lazy_regex
from refer_core.text.names import OTHERS
from refer_core.works.name_parts import Name, make_name, split_particles
from refer_core.works.work import Work

#: A particle that is joined to the surname, as in `d’Alembert` and `al-Hakim`.
_JOINED_PARTICLE = lazy_regex(r"([^\W\d_]{1,4}[’-])(\w.*)")
_GIVEN_NAME = lazy_regex(r"([‐-]?)\s*([^\s.‐-]+)(\.?)")


class Person(NamedTuple):
    """A name in CSL's parts. That of a body is all in `family`."""

    family: str
    given: str
    dropping_particle: str
    non_dropping_particle: str
    suffix: str
    name: Name  #: As the work has it.

    @property
    def is_others(self) -> bool:
        """Whether it only says that the list of names is not complete."""
        return self.family == OTHERS and not self.given

    @property
    def surname(self) -> str:
        """The family name, after any particle that it keeps."""
        particle = self.non_dropping_particle
        return particle.rstrip() + gap_after(particle) + self.family


def person_of(name: Name, work: Work) -> Person:
    """The parts of a name of `work`."""
    family, given = with_apostrophes(name.family), with_apostrophes(name.given)
    if name.corporate:
        return Person(family, "", "", "", "", name)
    dropping, non_dropping, suffix = with_apostrophes(name.particle), "", name.suffix
    from_bibtex = work.source_format == "bibtex"
    if from_bibtex and "." in given:
        given = re.sub(r"\.(?=\w)", ". ", given)  # BibTeX takes `A.B.` for two initials.
    if family[:1] == family[-1:] == '"' and len(family) > 2:
        family = family[1:-1]  # Zotero's way to say that a surname has no particle.
    elif not family[:1].isupper() and (not from_bibtex or "useprefix" in str(work.source_fields)):
        # In BibTeX, only braces can have kept a particle in the surname.
        non_dropping, family = _particles_and_family(family)
    if not (from_bibtex or suffix) and "," in given:
        given, _, suffix = given.partition(",")
        name = name._replace(comma_suffix=suffix.startswith("!"))
        suffix = suffix.lstrip("! ")
    if not (from_bibtex or dropping) and " " in given and not given.islower():
        _, given, dropping, *_ = make_name(family, given)
    return Person(family, given, dropping, non_dropping, suffix, name)


def _particles_and_family(surname: str) -> tuple[str, str]:
    particles, family = split_particles(surname)
    *before, last = family.split(" ") if family.islower() or not particles else [family]
    if (found := _JOINED_PARTICLE.fullmatch(last)) and found[1].islower() and found[2][0].isupper():
        return " ".join(filter(None, (particles, *before, found[1]))), found[2]
    return particles + " " * particles.endswith("’"), family  # `de’ Medici` keeps its space.


def gap_after(particle: str) -> str:
    """The space between a particle and the next part of a name, if there is to be one."""
    return "" if not particle or particle.endswith(("’", "-", "\xa0")) else " "


def initials(given: str, mark: str, *, shortens: bool = True, keeps_hyphens: bool = True) -> str:
    """Given names as initials, each followed by `mark`.

    If it never `shortens` a name, only those that are initials already get the mark.
    """
    if shortens and given.isalpha() and given.istitle():  # One ordinary name, as most are.
        return (given[0] + mark).rstrip(" ")
    written = ""
    for hyphen, word, stop in _GIVEN_NAME.findall(given):
        letter = next((each for each in word if each.isalpha()), "")
        is_initial = bool(stop) or (len(word) == 1 and word.isupper())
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
