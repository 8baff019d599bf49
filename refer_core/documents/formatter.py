"""What every formatter does, and the formatted works that it hands to the lists and the marks."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.items import Citation, Slot
from refer_core.documents.results import Label, Link, ListSpacing, Part, Unresolved
from refer_core.documents.scopes import Cluster
from refer_core.languages import is_english, terms_for
from refer_core.library.database import Identity, WorkSource
from refer_core.regexes import lazy_regex
from refer_core.text.letters import ROMAN
from refer_core.text.punctuation import starts_with_separator
from refer_core.text.runs import Run, Runs, text_of
from refer_core.works.capitals import is_greek

if TYPE_CHECKING:
    from refer_core.refer_formatter.entry import EntryLayout
    from refer_core.refer_formatter.reference import Reference
    from refer_core.refer_formatter.reference_list import ReferenceList

#: A physics paper can have 3,000 authors, and hover text is repeated at each citation.
MAX_HOVER = 500
_HOVER_START = 150
_BEFORE_WORD = "“„«‘‚»("
_Part = TypeVar("_Part", bound=Part)


class CitedWorks:
    """One reference for each work among some citations. They are not yet sorted or labelled.

    A CSL style seldom asks for any, so refer's formatter is imported only when it is used.
    """

    def __init__(self, sources: Iterable[WorkSource], settings: Settings, report: Report) -> None:
        self._report = report
        self._settings = settings
        self.references: dict[Identity, Reference] = {}
        #: Where each reference came from, in the order in which they were cited.
        self.sources: dict[Reference, WorkSource] = {}
        for source in sources:
            # A second citation with fields of its own has to be told that they are ignored.
            if source.fields or source.identity not in self.references:
                self._cite(source)

    @cached_property
    def layout(self) -> "EntryLayout":
        """What lays out their entries."""
        from refer_core.refer_formatter.entry import EntryLayout

        return EntryLayout(self._settings, self._report_unknown_escape)

    @cached_property
    def list(self) -> "ReferenceList":
        """What sorts and labels them."""
        from refer_core.refer_formatter.reference_list import ReferenceList

        return ReferenceList(self._settings, self._report)

    def reference_of(self, source: WorkSource) -> "Reference":
        """The reference for a work, which is made now if it has not been cited yet."""
        if source.identity not in self.references:
            self._cite(source)
        return self.references[source.identity]

    def _cite(self, source: WorkSource) -> None:
        reference = self.list.cite(source.record, source.fields, source.cited)
        self.references[source.identity] = reference
        self.sources.setdefault(reference, source)

    def _report_unknown_escape(self, reference: "Reference", escape: str) -> None:
        message = f"unknown escape {quoted(escape)} is printed as it stands"
        self._report(Diagnostic("escape", message, self.sources[reference].place))


class FormattedWork(ABC):
    """A work as one scope shows it."""

    def __init__(self, source: WorkSource, cited: CitedWorks, settings: Settings) -> None:
        self.source = source
        self.settings = settings
        self._cited = cited
        self.key = ""  #: The same in every scope.
        self.target: Link | None = None  #: Its entry, if a list shows it.

    @property
    def reference(self) -> "Reference":
        """The work in refer's fields."""
        return self._cited.reference_of(self.source)

    @property
    @abstractmethod
    def label(self) -> Runs:
        """The label of its entry, with its brackets."""

    @property
    @abstractmethod
    def runs(self) -> Runs:
        """The text of its entry."""

    @property
    def runs_after_previous(self) -> Runs:
        """The text of its entry after the one before, where a dash may stand for its authors."""
        return self.runs

    @property
    @abstractmethod
    def is_listable(self) -> bool:
        """Whether it has an entry. Some styles have no list, and a work may ask to have none."""

    @property
    def annotation(self) -> Runs:
        """The paragraph after its entry."""
        return self._cited.layout.annotation(self.reference) if self.settings.annotate else ()

    @cached_property
    def hover(self) -> str:
        """Its entry as plain text. A long one loses its middle, which is mostly authors."""
        if not self.settings.hover_text:
            return ""
        text = text_of(self.runs)
        if len(text) <= MAX_HOVER:
            return text
        start, end = text[:_HOVER_START], text[_HOVER_START + 3 - MAX_HOVER :]
        return f"{start.rpartition(' ')[0] or start} … {end.partition(' ')[2] or end}"

    def as_label(self, runs: Iterable[Run]) -> Label:
        """`runs` as the part of a mark that stands for this work."""
        return Label(tuple(runs), self.target, self.hover)


class Found(NamedTuple):
    """A citation, and its work if it has one."""

    citation: Citation
    work: FormattedWork | None


def unresolved(citation: Citation) -> Unresolved:
    """What stands for a citation that found no work, or several."""
    return Unresolved(" ".join(citation.keywords.split()) + "?")


def with_capital(parts: Sequence[_Part]) -> tuple[_Part, ...]:
    """`parts` as the start of a sentence. A word such as `iPhone`, and an address, stay."""
    position = next((n for n, part in enumerate(parts) if part.text.strip(_BEFORE_WORD)), 0)
    first: Part | None = parts[position] if parts else None
    if isinstance(first, Label):
        first = first._replace(runs=with_capital(first.runs))
    elif isinstance(first, Run) and not (first.url or first.tex):
        word, space, rest = first.text.partition(" ")
        start = len(word) - len(word.lstrip(_BEFORE_WORD)) + 1
        if word.islower() and not is_greek(word[start - 1 :]):
            first = first._replace(text=word[:start].upper() + word[start:] + space + rest)
    return (*parts[:position], cast(_Part, first), *parts[position + 1 :]) if parts else ()


class WrittenCluster(NamedTuple):
    """The part of a mark that stands for one cluster. `Mark` explains the other fields."""

    parts: list[Part]
    space: str | None = None
    follows_punctuation: bool = False
    names_end: int = 0
    has_loose_stop: bool = False


class Formatter(ABC):
    """Sorts, labels and lays out the works of one scope, and writes its clusters."""

    is_csl = False
    #: How its lists are set out, if it has a say in that.
    spacing: ListSpacing | None = None

    @property
    @abstractmethod
    def works(self) -> Sequence[FormattedWork]:
        """Its works, in the order of its lists."""

    @abstractmethod
    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""

    def cited(self, source: WorkSource) -> FormattedWork:
        """A work as one citation shows it."""
        return self.listed(source.identity)

    @abstractmethod
    def write(self, cluster: Cluster, found: list[Found]) -> WrittenCluster:
        """The text of a cluster. `found` has the work of each of its citations."""


# The writer's own text in a mark: its spaces, its comma, and the locator that it may start with. A
# locator says where in a work to look. As in pandoc, a bare number is a page, and braces make a
# locator of anything: `[@k, 2]` gives `[1, p. 2]`, and `[@k{iv}, and more]` gives `[1, p. iv, and
# more]`.

#: A text that is longer is not searched for a locator.
MAX_LOCATOR = 1000
#: The ways to write the label of pages, which serve in every language.
PAGE_LABELS = dict.fromkeys(("p.", "pp.", "page", "pages"), "page")

_BRACED = lazy_regex(r"[,\s]*\{([^{}]*)}")
#: One number, with the mark that joins it to the last: `12`, `, S3a`, `-3.1(b)` or ` iv`.
_NUMBER = lazy_regex(r"(?:,\s?| ?[-–]+ ?| & |\s)?((?:[\w+]|[.:]\w|\(\w+\)|\[\w+])+)(?![\w'’])")
#: What starts a page that has no label. `mix`, `I` and `COVID19` are more likely words.
_BARE_PAGE = lazy_regex(rf"\W?[A-Za-z]{{0,2}}\d|(?![dmDM]|[A-Z]\b){ROMAN}")
#: A label that a bundled style leaves as it was typed, such as `chap.` or `§`.
_OTHER_LABEL = lazy_regex(r"[, ]*((?:[§¶]+[ \xa0]?|\w{1,6}\.[ \xa0])(?=[0-9IVX]))")
_OPENERS = tuple("([“‘«")


def prefix_parts(slot: Slot | None) -> list[Run | Slot]:
    """The text before a label, with a space after it if it is loose and has none."""
    if not slot:
        return []
    return [slot, Run(" ")] if slot.is_loose and needs_space_after(slot) else [slot]


def needs_space_after(prefix: Slot) -> bool:
    """Whether the text before a label would run into it."""
    return not (prefix.text[-1:].isspace() or prefix.text.endswith(_OPENERS))


def suffix_parts(slot: Slot | None, language: str) -> list[Run | Slot]:
    """The text after a label. If it is loose, it gets its comma and the label of its pages."""
    if not slot:
        return []
    if not slot.is_loose:
        pieces = pieces_of(slot) if slot.content is None and slot.pieces else [slot]
        return [Run(piece) if isinstance(piece, str) else piece for piece in pieces]
    start, *others = pieces_of(slot)
    if isinstance(start, str) and (written := _with_locator(start, language)) not in (None, start):
        rest = [Run(piece) if isinstance(piece, str) else piece for piece in others]
        return [*([Run(written)] if written else []), *rest]
    return [slot] if starts_with_separator(slot.text) else [Run(", "), slot]


def pieces_of(slot: Slot) -> list[str | Slot]:
    """The writer's text: strings for the plain words, and slots for the rest."""
    pieces: list[str | Slot] = []
    for piece in slot.pieces or [slot.text if slot.content is None else slot]:
        if pieces and isinstance(last := pieces[-1], str) and isinstance(piece, str):
            pieces[-1] = last + piece
        else:
            pieces.append(piece)
    return pieces


class Locator(NamedTuple):
    """The place in a work that a suffix names."""

    label: str  #: The name of a CSL term, or "" for a locator that is to have no label.
    text: str  #: It is empty if the suffix has no locator.
    rest: str  #: What is left of the suffix.


def read_locator(suffix: str, labels: Mapping[str, str]) -> Locator:
    """The locator at the start of `suffix`. `labels` has the term for each label, in lower case."""
    if braced := _BRACED.match(suffix):
        return Locator(*_split_label(braced[1].strip(), labels), suffix[braced.end() :])
    label, text = _split_label(suffix.removeprefix(",").lstrip(), labels)
    may_be_locator = len(text) <= MAX_LOCATOR and (label or _BARE_PAGE.match(text))
    end = _end_of_numbers(text) if may_be_locator else 0
    return Locator(label or "page", text[:end], text[end:]) if end else Locator("page", "", suffix)


def _split_label(text: str, labels: Mapping[str, str]) -> tuple[str, str]:
    """The term for the label that `text` starts with, or else "", and what follows."""
    starts = [x for x in labels if text[: len(x)].lower() == x] if text else []
    for spelling in sorted(starts, key=len, reverse=True):
        rest = text[len(spelling) :]
        if rest and not (spelling[-1].isalpha() and rest[0].isalpha()):
            return labels[spelling], rest.lstrip()
    return "", text


def _end_of_numbers(text: str) -> int:
    """Where the numbers at the start of `text` end."""
    end = 0
    while found := _NUMBER.match(text, end):
        if not (any(map(str.isdigit, found[1])) or re.fullmatch(ROMAN, found[1].strip("()[]"))):
            break
        end = found.end()
    return end if text[:1] not in ",-–" else 0


def _with_locator(suffix: str, language: str) -> str | None:
    """`suffix` with its locator as a bundled style writes it, or None if it has none."""
    terms = terms_for(language)
    label, locator, rest = read_locator(suffix, PAGE_LABELS)
    if locator and not read_locator(f"p. {locator}" if label else locator, PAGE_LABELS).rest:
        word = terms.pages if re.search("[-–,&]", locator) else terms.page
        return f", {word}\xa0{re.sub(' ?--? ?', '–', locator)}{rest}"
    if rest != suffix:  # It was in braces.
        return f", {locator}{rest}" if locator else rest
    if not is_english(language) and any(map(str.isdigit, suffix)):
        from refer_core.csl.styles import Element, Locale
        from refer_core.csl.variables import locator_in_words

        locale = Locale(language, Element("style", {}))
        label, locator, rest = read_locator(suffix, locale.locator_labels)
        if locator:
            return f", {locator_in_words(label, locator, locale)}{rest}"
    found = _OTHER_LABEL.match(suffix)
    return f", {suffix[found.start(1) :]}" if found else None
