"""Making chosen authors bold in an entry that citeproc has written.

citeproc does not say where a name stands, and a style may print `Ann M. Bell` as `Bell, A. M.`,
`BELL AM` or `A. Bell`. So the work's people are looked for one after another, each in any of those
forms. A namesake then uses up their own place in the text, and a title is never reached.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from refer_core.text.runs import Run, merge_runs
from refer_core.works.name_matching import given_names, is_highlighted
from refer_core.works.name_parts import Name, split_particles
from refer_core.works.work import Work

#: What can stand between two names: signs, and one word for "and".
_GAP = re.compile(r"\W{0,4}(?:\w{1,4}\s)?")
#: More than the length of any name.
_REACH = 200


def with_authors_in_bold(runs: Sequence[Run], work: Work, highlighted: Sequence[str]) -> list[Run]:
    """An entry of `work`, in which each of its authors who is `highlighted` is bold."""
    people = work.lead_people
    wanted = [is_highlighted(person, highlighted) for person in people]
    if not any(wanted):
        return list(runs)
    text = "".join(run.text for run in runs)
    bold = {n for number, span in _spans(text, people) if wanted[number] for n in range(*span)}
    letters = (run._replace(text=letter) for run in runs for letter in run.text)
    return merge_runs(_in_bold(x) if n in bold else x for n, x in enumerate(letters))


def _in_bold(run: Run) -> Run:
    return run if "bold" in run.styles else run._replace(styles=(*run.styles, "bold"))


def _spans(text: str, people: Sequence[Name]) -> Iterator[tuple[int, tuple[int, int]]]:
    """The number of each person whom `text` names, and where it does."""
    whole, bare = _patterns(people[0])
    found = whole.search(text)
    has_given_names = bool(found)
    if not found:  # Some styles print surnames alone. After a dash for the authors, a title starts.
        found = bare.search(text)
        if not found or re.search(r"[^\W\d]|[—–_-]", text[: found.start()]):
            return
    yield 0, found.span()
    position = found.end()
    for number, person in enumerate(people[1:], 1):
        if person.family[-3:].casefold() not in text[position : position + _REACH].casefold():
            continue  # Of thousands of authors, a style prints a few.
        whole, bare = _patterns(person)
        found = (whole if has_given_names else bare).search(text, position, position + _REACH)
        if found and _GAP.fullmatch(text, position, found.start()):
            yield number, found.span()
            position = found.end()


def _patterns(person: Name) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Patterns for a name with its given names or initials, and for the surname alone."""
    if person.is_east_asian:
        family, given = re.escape(person.family), re.escape(person.given)
        return re.compile(rf"{family},? ?{given}|{given} ?{family}"), re.compile(family)
    particles, core = ("", person.family) if person.corporate else split_particles(person.family)
    words = f"{person.particle} {particles}".split()
    particle = "|".join(map(_literal, words)) or "(?!)"
    surname = rf"(?:(?:{particle})\s?)*{_literal(core)}"
    given = _given_pattern(given_names(person))
    suffix = rf"(?:,?\s{_literal(person.suffix.rstrip('.'))}\.?)?" if person.suffix else ""
    inverted = rf"{surname}{suffix},?\s{given}(?:\s(?:{particle}))*"
    whole = rf"(?:{given}\s?{surname}|{inverted}){suffix}" if given else surname
    return _as_words(whole), _as_words(surname)


def _given_pattern(names: list[str]) -> str:
    """Each given name in full or as its initial. Any but the first may be left out."""
    forms = []
    for name in names:
        initial = f"(?-i:{re.escape(name[0].upper())})"  # Or the word "a" would pass for one.
        forms.append(rf"(?:{_literal(name)}|{initial})\.?" if name[1:] else rf"{initial}\.?")
    return "".join([*forms[:1], *(rf"(?:[\s‐-]?{form})?" for form in forms[1:])])


def _literal(text: str) -> str:
    """A pattern for `text`, with any kind of space, hyphen and apostrophe."""
    classes = {" ": r"\s", "'": "['’]", "’": "['’]", "-": "[-‐]"}
    return "".join(classes.get(character) or re.escape(character) for character in text)


def _as_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\w)(?:{pattern})(?!\w)", re.IGNORECASE)
