"""A work: everything that a database says about one book, article or the like."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run, merge_runs, text_of, without_controls
from refer_core.works.date_parts import Date
from refer_core.works.name_parts import Name

#: Styled text.
Text = tuple[Run, ...]
#: The style of words whose case a citation style may not change, such as `{p53}` in BibTeX.
PROTECTED = "nocase"

#: CSL's types of work.
TYPES = frozenset(
    """article article-journal article-magazine article-newspaper bill book broadcast chapter
    classic collection dataset document entry entry-dictionary entry-encyclopedia event figure
    graphic hearing interview legal_case legislation manuscript map motion_picture musical_score
    pamphlet paper-conference patent performance periodical personal_communication post post-weblog
    regulation report review review-book software song speech standard thesis treaty webpage
    """.split()  # noqa: SIM905 - a table of words
)
LEGAL_TYPES = ("bill", "hearing", "legal_case", "legislation", "regulation", "treaty")
PARTS_OF_BOOKS = ("chapter", "paper-conference", "entry-encyclopedia")
#: The variables that are not prose, so that markup, quotes and dashes mean nothing in them.
VERBATIM = ("URL", "DOI")
_DASHES = lazy_regex(" ?[-‐–—−]+ ?")
_PRINTED_CUSTOM_FACTS = ("eprint", "eprinttype", "holder")


class Work:
    """One work. Names, dates and texts go by the names of CSL's variables."""

    __slots__ = (
        "aliases",
        "custom",
        "dates",
        "dialect",
        "key",
        "names",
        "origins",
        "short_names",
        "skips_lists",
        "sorted_as",
        "source_fields",
        "source_format",
        "source_type",
        "texts",
        "title_case",
        "type",
    )  # fmt: skip

    def __init__(self, kind: str = "document", key: str = "") -> None:
        self.type = kind
        self.key = key
        self.aliases: tuple[str, ...] = ()  #: Other keys that mean this work.
        self.names: dict[str, list[Name]] = {}
        self.dates: dict[str, Date] = {}
        self.texts: dict[str, Text] = {}
        #: The facts that CSL has no variable for, such as `eprint`, under the source's names.
        self.custom: dict[str, str] = {}
        #: The source's name for each variable, where that differs. Messages use it.
        self.origins: dict[str, str] = {}
        #: Whether its titles may be in Title Case, as in BibTeX, and not in CSL's sentence case.
        self.title_case = False
        #: BibLaTeX's `shortauthor`: the abbreviation of each of its authors.
        self.short_names: tuple[str, ...] = ()
        #: The variables that it is sorted by in place of its own, as with BibLaTeX's `sortname`.
        self.sorted_as: Work | None = None
        self.skips_lists = False  #: BibLaTeX's `skipbib`.
        #: The format that it was read from, and its type and fields as they stood there.
        self.source_format = "refer"
        self.source_type = ""
        self.source_fields: dict[str, object] = {}
        self.dialect: object = None  #: The `Dialect` of that format, if it has one.

    @property
    def lead_people(self) -> list[Name]:
        """The people whom it goes by: its authors, or else its editors."""
        return self.names.get("author") or self.names.get("editor", [])

    @property
    def for_sorting(self) -> Work:
        """The work as a list is to sort it."""
        if not self.sorted_as:
            return self
        work = self.overridden_by(self.sorted_as)
        work.sorted_as = None
        return work

    def plain(self, variable: str) -> str:
        """The text of a variable without its styles, or "" if the work has none."""
        return text_of(self.texts[variable]) if variable in self.texts else ""

    def set_text(self, variable: str, text: str | Iterable[Run], origin: str = "") -> None:
        """Set a variable from the source's field `origin`.

        If the variable already has another value, the new one is kept in `custom`.
        """
        if not text:  # As it is for most variables of most works.
            return
        runs = (Run(text),) if isinstance(text, str) else tuple(merge_runs(text))
        if not runs:
            return
        if variable not in self.texts:
            self.texts[variable] = runs
            self.origins[variable] = origin or variable
        elif self.texts[variable] != runs:
            self.add_custom(origin or variable, text_of(runs))

    def add_custom(self, name: str, text: str) -> None:
        """Keep a fact that has no variable. Several of one name are joined."""
        if text:
            self.custom[name] = f"{self.custom[name]}; {text}" if name in self.custom else text

    def set_names(self, role: str, names: Iterable[Name]) -> None:
        """Add people to a role."""
        if people := list(names):
            self.names.setdefault(role, []).extend(people)

    def set_date(self, variable: str, date: Date | None, origin: str = "") -> None:
        """Set a date, if there is one."""
        if date:
            self.dates[variable] = date
            self.origins[variable] = origin or variable

    def remove_controls(self) -> None:
        """Take the control characters out of all that could be printed."""
        for variable, text in self.texts.items():
            for run in text:
                if not (run.text + run.tex).isprintable():
                    self.texts[variable] = tuple(map(_run_without_controls, text))
                    break
        for people in self.names.values():
            for position, name in enumerate(people):
                if not "".join(name[:4]).isprintable():
                    people[position] = Name._make((*map(without_controls, name[:4]), *name[4:]))
        for variable, date in self.dates.items():
            if date.words:
                self.dates[variable] = date._replace(words=without_controls(date.words))
        if self.short_names or self.custom:
            self.short_names = tuple(map(without_controls, self.short_names))
            self.custom = {name: without_controls(text) for name, text in self.custom.items()}

    def has_formulas(self) -> bool:
        """Whether any of its texts holds mathematics."""
        return any(run.tex for text in self.texts.values() for run in text)

    def variables(self) -> list[str]:
        """The names of all the variables that it has."""
        return [*self.names, *self.dates, *self.texts]

    def printable_facts(self) -> tuple[object, ...]:
        """All that a style could print, for comparing works. A `timestamp` or the like is not."""
        texts = {variable: unprotected(text) for variable, text in self.texts.items()}
        custom = [self.custom.get(name) for name in _PRINTED_CUSTOM_FACTS]
        return self.type, self.names, self.dates, texts, custom

    def without(self, variables: Collection[str]) -> Work:
        """The work without some variables. With none to leave out, it is no copy."""
        if not variables:
            return self
        variables = [*variables, *(f"{variable}-short" for variable in variables)]
        work = self.overridden_by(Work())
        work.origins = dict(self.origins)
        for table in (work.names, work.dates, work.texts, work.origins):
            for variable in variables:
                table.pop(variable, None)
        return work

    def with_texts(self, texts: Mapping[str, Text]) -> Work:
        """The work with some texts replaced. With none, it is no copy."""
        if not texts:
            return self
        work = self.overridden_by(Work())
        work.texts |= texts
        return work

    def overridden_by(self, other: Work) -> Work:
        """A copy in which the variables of `other` replace this work's."""
        merged = Work()
        for name in self.__slots__:
            setattr(merged, name, getattr(self, name))
        merged.names = self.names | other.names
        merged.dates = self.dates | other.dates
        merged.texts = self.texts | {
            variable: tuple(run._replace(styles=(*run.styles, PROTECTED)) for run in text)
            if self.title_case
            else text
            for variable, text in other.texts.items()
        }
        return merged


def _run_without_controls(run: Run) -> Run:
    return run._replace(text=without_controls(run.text), tex=without_controls(run.tex))


def plain_pages(pages: str) -> str:
    """`pages` with the hyphen that every refer, macro package and CSL style knows as a range."""
    return _DASHES.sub("-", pages).strip()


def whole_last_page(first: str, last: str) -> str:
    """The digits of the last page of a range: `128` for `123-8`."""
    return first[: max(len(first) - len(last), 0)] + last


def is_periodical(kind: str) -> bool:
    """Whether a work of this CSL type appears in a journal, and not in a book."""
    return kind.startswith(("article", "review")) or kind == "periodical"


def unprotected(text: Iterable[Run]) -> list[Run]:
    """`text` with only the styles that show on a page."""
    return merge_runs(
        run._replace(styles=tuple(style for style in run.styles if style != PROTECTED))
        if PROTECTED in run.styles
        else run
        for run in text
    )
