"""Everything that commands and options can change, and the parser for label expressions."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from refer_core.diagnostics import InputError, Place, quoted
from refer_core.text.names import OTHERS, Initials, Joiners, join

# The parser for label expressions.
# choice       = alternatives [ "?" [choice] ":" choice ]
# alternatives = sequence { ("|" | "&") sequence }
# sequence     = substitution { substitution }
# substitution = term { "~" term }
# term         = atom { "*" | "+" n | "-" n | "." function }
# atom         = field [n] | "{" name "}" | 'text' | "@" | "%" format
#              | "(" [choice] ")" | "<" [choice] ">"

MAX_LENGTH = 4000
MAX_DEPTH = 64
MAX_DIGITS = 9

_FUNCTIONS = ("l", "u", "c", "r", "a", "y", "+y", "-y", "n")
#: `.s` tests for a span of pages, which only the layout of an entry needs to know.
_LAYOUT_FUNCTIONS = (*_FUNCTIONS, "s")
_DIGITS = frozenset("0123456789")
_LETTERS = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")
_ATOM_STARTS = _LETTERS | frozenset("'@%(<{")


class Expression(NamedTuple):
    """A node of a parsed expression."""

    operator: str  #: As written, or "field", "text" or "sequence".
    operands: tuple["Expression", ...] = ()
    text: str = ""  #: A field's name, a literal, a function's name or a serial number's format.
    number: int = 0
    depth: int = 1

    def uses(self, *operators: str) -> bool:
        """Whether any of `operators` occurs in this expression."""
        return self.operator in operators or any(each.uses(*operators) for each in self.operands)

    def varies(self) -> bool:
        """Whether its value in a tentative label depends on the reference."""
        if self.operator in ("field", "{}", "@"):
            return True
        return self.operator != "*" and any(each.varies() for each in self.operands)


_EMPTY = Expression("text")


def parse_expression(source: str, *, layout: bool = False) -> Expression:
    """Parse `source`, or raise an `InputError` that gives the column of the mistake."""
    if len(source) > MAX_LENGTH:
        raise InputError(f"the expression is longer than the limit of {MAX_LENGTH} characters")
    return _ExpressionParser(source, _LAYOUT_FUNCTIONS if layout else _FUNCTIONS).parse()


class _ExpressionParser:
    def __init__(self, source: str, functions: tuple[str, ...]) -> None:
        self._source = source
        self._functions = functions
        self._position = 0
        self._nesting = 0

    def parse(self) -> Expression:
        expression = self._parse_optional()
        if self._peek():
            raise self._syntax_error(f"unexpected {quoted(self._peek())}")
        return expression

    def _syntax_error(self, problem: str) -> InputError:
        column = self._position + 1
        return InputError(f"bad expression {quoted(self._source)}, column {column}: {problem}")

    def _peek(self) -> str:
        """Skip any spaces, and return the next character."""
        while self._source[self._position : self._position + 1] in (" ", "\t", "\n"):
            self._position += 1
        return self._source[self._position : self._position + 1]

    def _take(self, *wanted: str) -> str:
        """Take the next character if it is one of `wanted`, and return it; or else ""."""
        found = self._peek()
        if found not in wanted:
            return ""
        self._position += 1
        return found

    def _expect(self, wanted: str) -> None:
        if not self._take(wanted):
            raise self._syntax_error(f"expected '{wanted}'")

    def _check_depth(self, depth: int) -> int:
        if depth > MAX_DEPTH:
            raise self._syntax_error(f"nested deeper than the limit of {MAX_DEPTH}")
        return depth

    def _make_node(
        self, operator: str, *operands: Expression, text: str = "", number: int = 0
    ) -> Expression:
        depth = self._check_depth(1 + max(each.depth for each in operands))
        return Expression(operator, operands, text, number, depth)

    def _parse_optional(self) -> Expression:
        return self._parse_choice() if self._peek() in _ATOM_STARTS else _EMPTY

    def _parse_choice(self) -> Expression:
        self._nesting = self._check_depth(self._nesting + 1)
        expression = self._parse_sequence()
        while operator := self._take("|", "&"):
            expression = self._make_node(operator, expression, self._parse_sequence())
        if self._take("?"):
            then = self._parse_optional()
            self._expect(":")
            expression = self._make_node("?", expression, then, self._parse_choice())
        self._nesting -= 1
        return expression

    def _parse_sequence(self) -> Expression:
        items: list[Expression] = []
        while not items or self._peek() in _ATOM_STARTS:
            item = self._parse_term()
            while self._take("~"):
                item = self._make_node("~", item, self._parse_term())
            items.append(item)
        return items[0] if len(items) == 1 else self._make_node("sequence", *items)

    def _parse_term(self) -> Expression:
        term = self._parse_atom()
        while operator := self._take("*", "+", "-", "."):
            if operator == "*":
                term = self._make_node("*", term)
            elif operator == ".":
                term = self._make_node(".", term, text=self._parse_function_name())
            elif digits := self._parse_digits():
                term = self._make_node(operator, term, number=int(digits))
            else:
                raise self._syntax_error(f"expected a number after '{operator}'")
        return term

    def _parse_function_name(self) -> str:
        name = self._take("+", "-") + self._peek()
        if name not in self._functions:
            raise self._syntax_error(f"expected one of .{' .'.join(self._functions)}")
        self._position += 1
        return name

    def _parse_digits(self) -> str:
        digits = ""
        while self._peek() in _DIGITS:
            if len(digits) == MAX_DIGITS:
                raise self._syntax_error(
                    f"a number is longer than the limit of {MAX_DIGITS} digits"
                )
            digits += self._take(self._peek())
        return digits

    def _parse_atom(self) -> Expression:
        if self._peek() not in _ATOM_STARTS:
            raise self._syntax_error("expected a field, a quoted string, '@', '%', '(' or '<'")
        first = self._take(self._peek())
        if first == "'":
            return Expression("text", text=self._parse_literal())
        if first == "@":
            return Expression("@")
        if first == "{":
            return Expression("{}", text=self._parse_field_name())
        if first == "%":
            if form := self._parse_digits() or self._take("a", "A", "i", "I"):
                return Expression("%", text=form)
            raise self._syntax_error("expected a number or one of a, A, i, I after '%'")
        if first in _LETTERS:
            return Expression("field", text=first, number=max(int(self._parse_digits() or 1), 1))
        inner = self._parse_optional()
        self._expect(")" if first == "(" else ">")
        return inner if first == "(" else self._make_node("<>", inner)

    def _parse_field_name(self) -> str:
        name, brace, _ = self._source[self._position :].partition("}")
        if not (brace and name.replace("-", "").replace("_", "").isalnum()):
            raise self._syntax_error("expected the name of a field, and '}'")
        self._position += len(name) + 1
        return name

    def _parse_literal(self) -> str:
        """The text up to a lone quote or the end; two quotes stand for one."""
        parts = []
        while True:
            part, _, rest = self._source[self._position :].partition("'")
            parts.append(part)
            self._position += len(part) + 1
            if not rest.startswith("'"):
                return "'".join(parts)
            self._position += 1


#: Stands for "every one" where a command may give a number of fields.
ALL = 1 << 62
#: The settings that bear on which work is found, and not on how it looks.
SEARCHING = (
    "databases", "database_encoding", "default_database", "keys_only", "search_ignore",
    "search_truncate",
)  # fmt: skip


#: CSL's variables: those that hold names, those that hold dates, and those that hold text.
ROLES = frozenset(
    """author chair collection-editor compiler composer container-author contributor curator
    director editor editor-translator editorial-director executive-producer guest host illustrator
    interviewer narrator organizer original-author performer producer recipient reviewed-author
    script-writer series-creator translator
    """.split()  # noqa: SIM905
)
DATES = frozenset(
    ("accessed", "available-date", "event-date", "issued", "original-date", "submitted")
)
TEXTS = frozenset(
    """abstract annote archive archive_collection archive_location archive-place authority
    call-number chapter-number collection-number collection-title container-title
    container-title-short dimensions division DOI edition event-place event-title genre ISBN ISSN
    issue jurisdiction keyword language medium note number number-of-pages number-of-volumes
    original-publisher original-publisher-place original-title page part-number part-title PMCID
    PMID printing-number publisher publisher-place references reviewed-genre reviewed-title scale
    section source status supplement-number title title-short URL version volume volume-title
    """.split()  # noqa: SIM905
)


class ReferenceType(IntEnum):
    """The types of reference, with the numbers that the macro packages know them by."""

    OTHER = 0
    JOURNAL_ARTICLE = 1
    BOOK = 2
    ARTICLE_IN_BOOK = 3
    TECH_REPORT = 4
    BELL_TM = 5


#: Each type's name in troff and in the `layout` command.
TYPE_NAMES = {kind: kind.name.lower().replace("_", "-") for kind in ReferenceType}


class FileName(NamedTuple):
    """A file, and where it was named."""

    name: str
    place: Place
    encoding: str = ""  #: That of the file, if it is not in UTF-8.


class Settings(NamedTuple):
    """The state of the command language. A field has its command's name unless noted.

    A switch that is None is left to the style.
    """

    abbreviate: str = ""
    #: The other arguments of `abbreviate`. Until it is given, GNU refer's `.a` uses these.
    initials: Initials = Initials(".", ". ", ". ", "")
    abbreviate_label_ranges: str | None = None
    accumulate: bool = False
    annotate: str = ""
    annotation_macro: str = "AP"
    articles: tuple[str, ...] = ("the", "a", "an")
    backlinks: bool = True
    bracket_label: tuple[str, ...] = (r"\*([.", r"\*(.]", ", ")
    capitalize: str = ""
    capitalize_subtitles: bool | None = None
    comma_between_bodies: bool | None = None
    compatible: bool = False
    csl: str = ""  #: The path of the CSL style, if `style` has named one.
    database_encoding: str = ""
    databases: tuple[FileName, ...] = ()
    date_as_label: Expression | None = None
    default_database: bool = True
    discard: str = "XYZ"
    et_al: tuple[str, int, int] | None = (" et al", 2, 3)
    finish_entries: bool | None = None  #: None leaves it to the style and the macro package.
    highlight_author: tuple[str, ...] = ()
    hover_text: bool = True
    join_authors: Joiners = Joiners()
    journal_abbreviations: tuple[FileName, ...] = ()
    keys_only: bool = False
    label: Expression = Expression("%", text="1")
    label_in_reference: bool = True
    label_in_text: bool = True
    language: str = ""
    layouts: tuple[tuple[ReferenceType, Expression], ...] = ()  #: Each type's latest `layout`.
    links: bool = False
    #: No command sets this. It is on where entries go to a host that can set mathematics.
    marks_formulas: bool = False
    #: How many authors a work may have in the list, and how many it shows if it has more.
    max_authors: tuple[int, int] | None = None
    #: Under a style, None moves only a stop that was typed just before a mark on the line.
    move_punctuation: bool | None = None
    #: No command sets this. It is on while the label is that of the style `author-year`.
    namesakes_by_initials: bool = False
    narrative_and: bool | None = None
    omit: tuple[str, ...] = ()
    output_encoding: str | None = None
    reuse_notes: bool = False
    reverse: tuple[tuple[str, int], ...] = ()  #: Field names, each with how many to reverse.
    search_ignore: str = "XYZ"
    search_truncate: int = 6
    separate_label_second_parts: str = ", "
    short_authors: bool | None = None
    short_label: Expression | None = None
    sort: tuple[tuple[str, int], ...] = ()  #: Field names, each with how many to sort by.
    sort_adjacent_labels: bool = False
    style: str = ""  #: With none, the output is that of GNU refer.

    @property
    def lays_out_entries(self) -> bool:
        """Whether refer lays out a troff document's entries. The packages know only English."""
        is_english = self.language.lower().partition("-")[0] in ("", "en")
        return bool(self.finish_entries or self.csl) or not is_english

    @property
    def helps_package(self) -> bool:
        """Whether a troff entry gets more than GNU refer's strings, so that it prints rightly."""
        return bool(self.style or self.links or self.highlight_author)

    @property
    def marks_need_list(self) -> bool:
        """Whether marks are numbers or labels, which mean nothing without their entries."""
        return self.accumulate and self.label_in_reference

    @property
    def is_author_year(self) -> bool:
        """Whether `@` has the refinements of the style `author-year`, which GNU refer lacks."""
        return self.style == "author-year"

    def for_searching(self) -> tuple[object, ...]:
        """The values of the settings in `SEARCHING`."""
        return tuple(getattr(self, name) for name in SEARCHING)

    def reads_works(self) -> bool:
        """Whether labelling or sorting may look past a record's fields, at its work."""
        expressions = filter(None, (self.label, self.short_label, self.date_as_label))
        names_in_sort = any(len(name) > 1 for name, _ in self.sort)
        if self.style or self.highlight_author or names_in_sort:
            return True
        return any(each.uses("{}") for each in expressions)

    def join_names(self, names: Sequence[str]) -> str:
        """All of `names` as one phrase. Under a style, a last name `others` becomes "et al."."""
        if (
            (self.style or self.max_authors)
            and self.et_al
            and len(names) > 1
            and names[-1] == OTHERS
        ):
            return self.join_authors.many.join(names[:-1]) + self.et_al[0]
        return join(names, self.join_authors)


def translated(settings: Settings, old_tag: str, new_tag: str) -> Settings:
    """`settings` with the words of one language in another. The writer's own words stay."""
    from refer_core.languages import terms_for

    old, new = terms_for(old_tag), terms_for(new_tag)
    if old is new:
        return settings
    if settings.join_authors == old.joiners:
        settings = settings._replace(join_authors=new.joiners)
    if settings.et_al and settings.et_al[0].rstrip(".") == old.et_al.rstrip("."):
        settings = settings._replace(et_al=(new.et_al, *settings.et_al[1:]))
    words = {old.no_date: new.no_date, old.anonymous: new.anonymous}
    return settings._replace(
        label=_with_words(settings.label, words),
        short_label=settings.short_label and _with_words(settings.short_label, words),
        date_as_label=settings.date_as_label and _with_words(settings.date_as_label, words),
    )


def _with_words(node: Expression, words: dict[str, str]) -> Expression:
    """An expression with each literal that is in `words` replaced."""
    if node.operator == "text":
        return node._replace(text=words.get(node.text, node.text))
    return node._replace(operands=tuple(_with_words(each, words) for each in node.operands))
