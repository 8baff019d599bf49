"""Turns a parsed expression into a function of a reference, and makes a reference's sort key."""

import re
from collections.abc import Callable

from refer_core.commands.settings import Expression, Settings
from refer_core.refer_formatter.reference import Reference, TwoPartLabel
from refer_core.text import letters, names
from refer_core.text.dates import date_key, date_key_with_era, split_year, split_year_and_era
from refer_core.text.letters import ITEM_SEPARATOR, NAME_SEPARATOR, format_serial, tokenise
from refer_core.text.names import name_key
from refer_core.text.punctuation import is_page_range
from refer_core.works.fields import read_fields

Evaluate = Callable[[Reference], str]

#: `.a` can lengthen its text, so nested ones could grow without end. No name is this long.
_LONGEST_NAME = 100_000

_FUNCTIONS: dict[str, Callable[[str], str]] = {
    "l": letters.lower,
    "u": letters.upper,
    "c": letters.small_capitals,
    "r": names.reverse,
    "n": names.surname,
    "s": lambda text: text if is_page_range(text) else "",
}
#: The part of a date that each function gives.
_YEAR_PARTS = {"+y": 0, "y": 1, "-y": 2}


class ExpressionCompiler:
    """Compiles expressions for normal or for tentative evaluation."""

    def __init__(
        self,
        settings: Settings,
        *,
        tentative: bool = False,
        join: Callable[[list[str]], str] = "".join,
    ) -> None:
        self._join = join
        self._settings = settings
        self._tentative = tentative

    def compile(self, node: Expression) -> Evaluate:
        """The function that evaluates `node`."""
        if self._tentative and node.operator in ("%", "*"):
            return lambda _: ""
        operands = [self.compile(operand) for operand in node.operands]
        if not operands:
            return self._compile_leaf(node)
        if node.operator == "sequence":
            join = _join_parts if node.uses("<>") else self._join
            return lambda reference: join([operand(reference) for operand in operands])
        if len(operands) == 1:
            return self._compile_unary(node, operands[0])
        left, right = operands[:2]
        if node.operator == "|" and node.operands[0].uses("<>"):
            # Even an empty `<>` divides the label (case labels/empty-parts).
            return lambda reference: (x := left(reference)) or _join_parts([x, right(reference)])
        if node.operator == "|":
            return lambda reference: left(reference) or right(reference)
        if node.operator == "&":
            return lambda reference: right(reference) if left(reference) else ""
        if node.operator == "~":
            return lambda reference: _replace_final_hyphen(left(reference), right, reference)
        otherwise = operands[2]
        return lambda reference: right(reference) if left(reference) else otherwise(reference)

    def _compile_leaf(self, node: Expression) -> Evaluate:
        text, index = node.text, node.number - 1
        if node.operator == "text":
            return lambda _: text
        if node.operator == "%":
            return lambda reference: format_serial(reference.serial, text)
        if node.operator == "{}":
            from refer_core.refer_formatter.derived_fields import named_field

            return lambda reference: named_field(reference, text, self._settings)
        if node.operator == "@":
            return _canonical_author_key if self._tentative else self._joined_authors

        def field(reference: Reference) -> str:
            values = reference.fields.get(text, ())
            return values[index] if index < len(values) else ""

        return field

    def _joined_authors(self, reference: Reference) -> str:
        if reference.authors is not None:
            return reference.authors
        fields = reference.fields
        return self._settings.join_names(fields.get("A") or fields.get("Q", ()))

    def _compile_unary(self, node: Expression, operand: Evaluate) -> Evaluate:
        if node.operator == "*":
            return lambda reference: operand(reference) if reference.clashes else ""
        if node.operator == "<>":
            return lambda reference: TwoPartLabel.of("", operand(reference), "")
        if node.operator == ".":
            function = self._function_named(node.text)
            return lambda reference: function(str(operand(reference)))
        pick = letters.first_letters if node.operator == "+" else letters.last_letters
        count = node.number
        return lambda reference: pick(str(operand(reference)), count)

    def _function_named(self, name: str) -> Callable[[str], str]:
        if name in _YEAR_PARTS:
            split, part = self._year_splitter(), _YEAR_PARTS[name]
            return lambda text: split(text)[part]
        return self._abbreviate if name == "a" else _FUNCTIONS[name]

    def _year_splitter(self) -> Callable[[str], tuple[str, str, str]]:
        """The function that splits a date at its year. Only under a style is `BC` part of that."""
        if not self._settings.style:
            return split_year
        from refer_core.languages import date_terms_for

        year_bc = date_terms_for(self._settings.language).year_bc
        return lambda date: split_year_and_era(date, year_bc)

    def _abbreviate(self, name: str) -> str:
        return (
            names.abbreviate(name, self._settings.initials) if len(name) < _LONGEST_NAME else name
        )


def _canonical_author_key(reference: Reference) -> str:
    return "".join([key + NAME_SEPARATOR for key in author_keys(reference) if key])


def _join_parts(parts: list[str]) -> str:
    """The first `<>` among `parts` divides the whole."""
    for position, part in enumerate(parts):
        if isinstance(part, TwoPartLabel):
            before, after = "".join(parts[:position]), "".join(parts[position + 1 :])
            return TwoPartLabel.of(before + part.first, part.separator, part.second + after)
    return "".join(parts)


def _replace_final_hyphen(text: str, replacement: Evaluate, reference: Reference) -> str:
    """The operator `~`: `text`, with `replacement` in place of a hyphen at its end."""
    if not text.endswith("-"):
        return text
    stem = text[:-1]
    if isinstance(text, TwoPartLabel):
        start, end = len(text.first), len(text) - len(text.second)
        stem = TwoPartLabel.of(stem[:start], stem[start:end], stem[end:])
    return _join_parts([stem, replacement(reference)])


_TITLE_FIELDS = ("T", "B", "J")


def author_keys(reference: Reference) -> list[str]:
    """The key of each author, or else of the corporate author."""
    if reference.name_keys is None:
        fields = reference.fields
        if "A" in fields:
            reference.name_keys = [name_key(name) for name in fields["A"]]
        else:
            reference.name_keys = [letters.sort_key(name) for name in fields.get("Q", ())]
    return reference.name_keys


class SortKeys:
    """Makes the keys for the `sort` command in force, in the alphabet of the language."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._transform: Callable[[str], str] = str
        if settings.language:
            from refer_core.languages import collation_transform

            self._transform = collation_transform(settings.language)

    def of(self, reference: Reference) -> str:
        """The key that a reference sorts by."""
        if self._settings.style and reference.source.is_imported and reference.work.sorted_as:
            reference = self._as_sorted(reference)
        return ITEM_SEPARATOR.join(
            [
                NAME_SEPARATOR.join(self._sort_keys_of_field(reference, name)[:count])
                for name, count in self._settings.sort
            ]
        )

    def _as_sorted(self, reference: Reference) -> Reference:
        """A reference whose fields are those that `sortname` and the like ask for."""
        from refer_core.works.record_view import record_of

        fields = read_fields(record_of(reference.work.for_sorting), self._settings)
        other = Reference(fields, reference.record, reference.inline)
        other.name_keys, other.tentative_label = self.lead_keys(other), reference.tentative_label
        return other

    def lead_keys(self, reference: Reference) -> list[str]:
        """What stands for the authors. Under a style, that can be the editors or the title."""
        for name in "AQET" if self._settings.style else "AQ":
            if name in reference.fields:
                return self._sort_keys_of_values(reference.fields[name], name)
        return []

    def _sort_keys_of_field(self, reference: Reference, name: str) -> list[str]:
        if name == "A":
            return author_keys(reference)
        if name == "D":
            key_of = date_key_with_era if self._settings.style else date_key
            return list(map(key_of, reference.dates))
        if name == ".":
            key = letters.sort_key(self._transform(reference.tentative_label))
            return [re.sub(" ?([\1-\3]) ?", r"\1", key)]
        if len(name) > 1:
            return [self._sort_key_of_derived_field(reference, name[1:-1])]
        return self._sort_keys_of_values(reference.fields.get(name, []), name)

    def _sort_key_of_derived_field(self, reference: Reference, name: str) -> str:
        from refer_core.refer_formatter.derived_fields import SORT_KEYS, named_field

        value = named_field(reference, name, self._settings)
        return value if name in SORT_KEYS else letters.sort_key(self._transform(value))

    def _sort_keys_of_values(self, values: list[str], name: str) -> list[str]:
        if name in _TITLE_FIELDS:
            values = [_without_article(title, self._settings.articles) for title in values]
        key = name_key if name in "AE" else letters.sort_key
        return [key(self._transform(value)) for value in values]


def _without_article(title: str, articles: tuple[str, ...]) -> str:
    word, _, rest = title.lstrip(" \n").replace("\n", " ").partition(" ")
    if not rest or (word.endswith("\\") and tokenise(word)[-1] == "\\"):
        return title
    return rest if letters.lower(word) in articles else title
