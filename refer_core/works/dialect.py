"""How a style is to understand a work. That depends on the program which wrote it down."""

import re
from collections.abc import Callable

from refer_core.regexes import lazy_regex
from refer_core.works.capitals import in_sentence_case
from refer_core.works.date_parts import OPEN_END, Date
from refer_core.works.name_parts import Name, make_name, split_particles, with_apostrophes
from refer_core.works.work import Text, Work

#: A particle that is joined to the surname, as in `d’Alembert` and `al-Hakim`.
_JOINED_PARTICLE = lazy_regex(r"([^\W\d_]{1,4}[’-])(\w.*)")
#: Gives the texts of a work, for a document in a language, with its titles in one case.
Case = Callable[[Work, str], dict[str, Text]]


class Dialect:
    """That of Zotero and pandoc for CSL's items, which serves each format that has no other."""

    def type_of(self, work: Work) -> str:
        """The type of `work`. As in pandoc, an item with no `type` has none."""
        is_unstated = work.source_format.startswith("csl") and not work.source_fields.get("type")
        return "" if work.type == "document" and is_unstated else work.type

    def texts_of(self, work: Work, language: str, case: Case = in_sentence_case) -> dict[str, Text]:
        """The texts of `work` as styles expect them, in a document that is in `language`."""
        texts = dict(case(work, language))
        # Most styles still ask for this one by its old name.
        return texts | {"event": texts["event-title"]} if "event-title" in texts else texts

    def dates_of(self, work: Work) -> dict[str, Date]:
        """The dates of `work`. In a note, `1984/` and `1984（甲子）` are both that year."""
        dates = dict(work.dates)
        for variable, date in work.dates.items():
            if work.origins.get(variable) == "note":
                found = not date.year and re.match(r"([0-9]{4}) ?[(（]", date.words)
                date = date._replace(end=None) if date.end == OPEN_END else date  # noqa: PLW2901
                dates[variable] = Date(int(found[1])) if found else date
        return dates

    def name_of(self, name: Name, work: Work) -> Name:  # noqa: ARG002
        """A name of `work` in CSL's five parts. Particles and a suffix may be in the other two."""
        name = with_surname_divided(name)
        if not (name.corporate or name.suffix) and "," in name.given:
            given, _, suffix = name.given.partition(",")
            name = name._replace(
                given=given, suffix=suffix.lstrip("! "), comma_suffix=suffix[:1] == "!"
            )
        if not name.particle and " " in name.given and not name.given.islower():
            _, given, particle, *_ = make_name(name.family, name.given)
            name = name._replace(given=given, particle=particle)
        return name


def dialect_of(work: Work) -> Dialect:
    """The dialect that the reader of `work` has given it, or else the usual one."""
    return work.dialect if isinstance(work.dialect, Dialect) else Dialect()


def with_surname_divided(name: Name, *, finds_particles: bool = True) -> Name:
    """`name` with curly apostrophes, and with the particles of its surname set apart."""
    family, given, particle = map(with_apostrophes, name[:3])
    kept = ""
    if name.corporate:
        return Name(family, corporate=True)
    if family[:1] == family[-1:] == '"' and len(family) > 2:
        family = family[1:-1]  # Zotero's way to say that a surname has no particle.
    elif finds_particles and not family[:1].isupper():
        kept, family = _split_surname(family)
    if name.keeps_particle:
        kept, particle = " ".join(filter(None, (particle, kept))), ""
    return Name(family, given, particle, *name[3:7], non_dropping_particle=kept)


def _split_surname(surname: str) -> tuple[str, str]:
    particles, family = split_particles(surname)
    *before, last = family.split(" ") if family.islower() or not particles else [family]
    if (found := _JOINED_PARTICLE.fullmatch(last)) and found[1].islower() and found[2][0].isupper():
        return " ".join(filter(None, (particles, *before, found[1]))), found[2]
    return particles + " " * particles.endswith("’"), family  # `de’ Medici` keeps its space.
