"""The elements that render or test one variable: `<text>`, `<number>`, `<label>` and `<if>`."""

import re
from collections.abc import Callable
from functools import partial

from refer_core.csl.context import DOCUMENT_VARIABLES, Context, Environment, Position, Renderer
from refer_core.csl.formatting import Formatting
from refer_core.csl.output import Kind, Marked, Output, joined, plain_text, rich_text
from refer_core.csl.styles import Element, Locale
from refer_core.regexes import lazy_regex
from refer_core.text.letters import ROMAN, format_serial
from refer_core.text.runs import Run, link_to
from refer_core.works.work import whole_last_page

_NUMBER = r"[^\W\d_]*\d+[^\W\d_]*"
_NUMERIC = lazy_regex(rf"{_NUMBER}(?:\s*(?:[,&–-]|,? and )\s*{_NUMBER})*")
_SEPARATOR = lazy_regex(r"\s*([,&–-])\s*")
_SPACED = {",": ", ", "&": " & ", "-": "–", "–": "–"}
_ENDS_NUMBER = rf"(?:\d[^\W\d_]*|\b{ROMAN})"
_SEVERAL = lazy_regex(
    rf"{_ENDS_NUMBER}\s*(?:[,&–;]|(?<!\\)-+|,?\sand\s)\s*(?:[^\W\d_]*\d|{ROMAN}\b)"
)
_RANGE = lazy_regex(r"(?<![\w\\-])([\w.:]+)\s*(?:-+|–)\s*([\w.:]*\w)(?![\w-])")
#: Nearly every range of pages is such, and the patterns for the others are slow.
_PLAIN_RANGE = lazy_regex("([0-9]{1,18})-([0-9]{1,18})")
#: Some journals number their pages as `12,500-12,512`.
_RANGE_OF_THOUSANDS = lazy_regex(r"([0-9]{1,3},[0-9]{3})[-–]+([0-9]{1,3},[0-9]{3})")
_PAGE = lazy_regex(r"(.*?)([0-9]{1,18})")
#: A text that is longer is taken for words.
_LONGEST = 500


def is_numeric(text: str) -> bool:
    """Whether `text` is numbers alone. Each may have letters round it, as `2nd` and `L2d` do.

    A Chinese character is a word, so `第2册` (volume 2) has its label already, and is no number.
    """
    return len(text) <= _LONGEST and bool(_NUMERIC.fullmatch(text)) and max(text) < "\u2e80"


def is_plural(variable: str, text: str, locale: Locale) -> bool:
    """Whether the label of a variable is plural: `pp. 3-5`, `2 vols.`."""
    if variable.startswith("number-of-") and (count := re.match("[0-9]+", text)):
        return count[0].lstrip("0") not in ("", "1")
    if variable == "number":  # Such as a report's `18-2424`.
        text = text.replace("-", "")
    if _PLAIN_RANGE.fullmatch(text):
        return True
    if text.isdigit():
        return False
    return bool(_SEVERAL.search(text[:_LONGEST].replace(f" {locale.term('and')} ", " and ")))


def in_form(text: str, form: str, gender: str, locale: Locale) -> str:
    """The numbers of a numeric text in a form of `<number>`. Any other text stays as it is."""
    if not is_numeric(text):
        return text.replace("\\-", "-")
    forms: dict[str, Callable[[int], str]] = {
        "ordinal": lambda number: locale.ordinal(number, gender),
        "long-ordinal": lambda number: locale.long_ordinal(number, gender),
        "roman": lambda n: (
            "m" * (n // 1000) + format_serial(n % 1000, "i") if 0 < n < 6000 else str(n)
        ),
    }
    parts = _SEPARATOR.split(text)
    parts[1::2] = [_SPACED[separator] for separator in parts[1::2]]
    if form in forms:
        parts[::2] = [forms[form](int(x)) if x.isdecimal() else x for x in parts[::2]]
    return "".join(parts)


def with_ranges(text: str, range_format: str = "", dash: str = "–") -> str:
    r"""`text`, with each range in a `page-range-format`. A hyphen typed as `\-` makes none."""

    def written(found: re.Match[str]) -> str:
        start, end = found.groups()
        first, last = _PAGE.fullmatch(start), _PAGE.fullmatch(end)
        if first and last:
            if first[1] != last[1]:  # As in `2:45-47`, or Cell's `928-943.e22`.
                is_range = re.fullmatch("[0-9][0-9:.]*", start) and end[0].isdigit()
                return start + (dash if is_range else "-") + end
            return start + dash + _end_of_range(first[1], first[2], last[2], range_format)
        are_numbers = all(re.search(rf"\d|\A{ROMAN}\Z", each) for each in (start, end))
        return start + dash + end if are_numbers else found[0]

    if found := _PLAIN_RANGE.fullmatch(text):
        return found[1] + dash + _end_of_range("", found[1], found[2], range_format)
    if found := _RANGE_OF_THOUSANDS.fullmatch(text):
        return dash.join(found.groups())
    return (_RANGE.sub(written, text) if len(text) <= _LONGEST else text).replace("\\-", "-")


def locator_in_words(label: str, locator: str, locale: Locale) -> str:
    """A locator after the short form of its label, such as `pp. 3–5`."""
    term = locale.term(label, "short", plural=is_plural("locator", locator, locale))
    return "\xa0".join(filter(None, (term, with_ranges(locator))))


def _end_of_range(letters: str, first: str, last: str, range_format: str) -> str:
    """The last page as a format has it. Both pages start with `letters`."""
    whole = whole_last_page(first, last)
    if not range_format or int(whole) <= int(first):
        return letters + last
    if range_format == "expanded" or len(whole) != len(first):
        return letters + whole
    changed = len(whole) - next(n for n, digit in enumerate(whole) if digit != first[n])
    if range_format == "minimal-two":
        changed = max(changed, 2)
    elif range_format.startswith("chicago"):
        changed = _digits_in_chicago(int(first), changed, is_15th=range_format != "chicago-16")
    return whole[-changed:]


def _digits_in_chicago(first: int, changed: int, *, is_15th: bool) -> int:
    """How many digits of the last page Chicago's manual keeps."""
    if first < 100 or first % 100 == 0 or (is_15th and 1000 <= first < 10000 and changed >= 3):
        return len(str(first))
    return changed if first % 100 < 10 else max(changed, 2)


Condition = Callable[[Context], bool]

_LATER_POSITIONS = {
    "subsequent": Position.SUBSEQUENT,
    "ibid": Position.IBID,
    "ibid-with-locator": Position.IBID_WITH_LOCATOR,
}


def compile_condition(branch: Element) -> Condition:
    """The test of a branch of `<choose>`. That of `<else>` is always true."""
    match = branch.get("match", "all")
    wants_all = match not in ("any", "none")
    tests: list[Condition] = []
    for attribute, text in branch.attributes.items():
        values = text.split()
        if attribute == "type":
            tests.append(_has_type(frozenset(values)))
        elif attribute == "variable" and set(values).isdisjoint(DOCUMENT_VARIABLES):
            tests.append(_has_variables(frozenset(values), wants_all=wants_all))
        elif attribute in _TESTS:
            tests += [partial(_TESTS[attribute], value) for value in values]
    if len(tests) == 1 and match != "none":
        return tests[0]

    def holds(context: Context) -> bool:
        for test in tests:
            if test(context) != wants_all:
                return match == "any"
        return match != "any"

    return holds


def _has_type(types: frozenset[str]) -> Condition:
    """A test for any of `types`. A work has one type, so as in Zotero, `match` does not count."""
    return lambda context: context.item.type in types


def _has_variables(variables: frozenset[str], *, wants_all: bool) -> Condition:
    if wants_all:
        return lambda context: variables <= context.item.variables
    return lambda context: not variables.isdisjoint(context.item.variables)


def _has_variable(variable: str, context: Context) -> bool:
    if variable in DOCUMENT_VARIABLES:
        return bool(context.plain(variable))
    return variable in context.item.variables


def _is_numeric(variable: str, context: Context) -> bool:
    return is_numeric(context.plain(variable))


def _is_uncertain(variable: str, context: Context) -> bool:
    date = context.item.dates.get(variable)
    return bool(date and date.circa)


def _has_day(variable: str, context: Context) -> bool:
    date = context.item.dates.get(variable)
    return bool(date and date.day)


def _has_locator(label: str, context: Context) -> bool:
    return bool(context.cite and context.cite.locator and context.cite.label == label)


def _has_position(position: str, context: Context) -> bool:
    cite = context.cite
    if cite is None:
        return False
    if position in _LATER_POSITIONS:
        return cite.position >= _LATER_POSITIONS[position]
    if position == "near-note":
        return cite.is_near_note
    return position == "first" and cite.position is Position.FIRST


def _is_ambiguous(value: str, context: Context) -> bool:
    """Test `disambiguate`. Such tests become true one by one, until the cite is told apart."""
    context.conditions_tested += 1
    return (context.conditions_tested <= context.reference.conditions) == (value == "true")


_TESTS: dict[str, Callable[[str, Context], bool]] = {
    "variable": _has_variable,
    "is-numeric": _is_numeric,
    "is-uncertain-date": _is_uncertain,
    "has-day": _has_day,  # Not in the specification, but many Chinese styles test it.
    "locator": _has_locator,
    "position": _has_position,
    "disambiguate": _is_ambiguous,
}


#: What goes before each identifier to make its address.
ADDRESSES = {
    "DOI": "https://doi.org/",
    "PMCID": "https://www.ncbi.nlm.nih.gov/pmc/articles/",
    "PMID": "https://www.ncbi.nlm.nih.gov/pubmed/",
    "URL": "",
}
#: The variables in which a hyphen between two numbers makes a range. In `number`, it does not.
_RANGES = ("chapter-number", "collection-number", "edition", "issue", "number-of-volumes", "volume")
#: The term for each variable that has none of its own name.
_TERMS = {"chapter-number": "chapter", "number-of-pages": "page", "number-of-volumes": "volume"}
#: The tag of each variable that the document decides.
_TAGS = {
    "locator": Kind.LOCATOR,
    "citation-number": Kind.CITATION_NUMBER,
    "year-suffix": Kind.YEAR_SUFFIX,
    "first-reference-note-number": Kind.NOTE_NUMBER,
}


def address_of(variable: str, text: str) -> str:
    """Where an identifier leads, or "" if that is nowhere that we would link to."""
    if variable == "DOI" and (link := link_to(text).url):
        return link
    address = text if "://" in text else ADDRESSES[variable] + text
    return link_to(address.replace(" ", "%20")).url if text else ""


def implied_year_suffix(context: Context, environment: Environment) -> Output:
    """The suffix for a year that has just been rendered, if this is the place for it."""
    if environment.places_year_suffix or context.has_year_suffix:
        return ""
    context.has_year_suffix = True
    letters = context.plain("year-suffix")
    return letters and Marked(Kind.YEAR_SUFFIX, None, letters)


def hyphen_before_year_suffix(context: Context) -> str:
    """The hyphen of `in press-a` if the work's date ends in a word, and otherwise ""."""
    date = context.item.dates.get("issued")
    return "-" if date and not date.year and date.words[-1:].isalpha() else ""


def compile_variable(element: Element, environment: Environment) -> Renderer:
    """A `<number>`, or a `<text>` that names a variable."""
    variable = element.get("variable")
    formatting = Formatting(element.attributes)
    value_of = _compile_value(element, environment)
    # It is empty for most works, and that must not hide the "n.d." beside it.
    is_counted = variable != "year-suffix"

    def render(context: Context, outputs: list[Output]) -> None:
        if (not is_counted or context.wants(variable)) and (value := value_of(context)):
            context.found(variable)
            if not (is_counted or formatting.prefix) and not plain_text(outputs).endswith("-"):
                value = joined([hyphen_before_year_suffix(context), value])
            outputs.append(formatting.apply(value, context))

    return render


def _compile_value(element: Element, environment: Environment) -> Callable[[Context], Output]:
    """The function that gives the element's variable, before any formatting."""
    variable, form = element.get("variable"), element.get("form")

    def identifier(context: Context) -> Output:
        text = context.plain(variable)
        address = address_of(variable, text)
        link = Marked(Kind.LINK, address, text) if address else text
        return text and Marked(Kind.PROTECTED, None, link)

    def label(context: Context) -> Output:
        return joined([context.plain(variable), implied_year_suffix(context, environment)])

    def words(context: Context) -> Output:
        text = context.item.short_text(variable) if form == "short" else context.item.text(variable)
        return Marked(Kind.TITLE, None, text) if text and variable == "title" else text

    if variable in ADDRESSES:
        return identifier
    if variable == "citation-label":
        return label
    if element.name == "number" or variable in ("page", *_RANGES, *_TAGS):
        return _compile_number(variable, form, environment)
    return words


def _compile_number(
    variable: str, form: str, environment: Environment
) -> Callable[[Context], Output]:
    locale, range_format = environment.locale, environment.options.get("page-range-format", "")
    dash = locale.term("page-range-delimiter") or "–"

    def number(context: Context) -> Output:
        if not (text := context.plain(variable)):
            return ""
        label = context.cite.label if variable == "locator" and context.cite else variable
        if form in ("ordinal", "long-ordinal", "roman") and context.sorting is None:
            text = in_form(text, form, locale.gender_of(label), locale)
        if label == "page":
            text = with_ranges(text, range_format, dash)
        elif variable == "locator":
            text = with_ranges(text)
        elif variable in _RANGES and not text.isdigit() and is_numeric(text):
            text = in_form(text, "numeric", "", locale).replace("–", dash)
        if variable == "locator":
            text = text.replace(" & ", f" {locale.term('and', 'symbol')} ")
        if text == context.item.plain(variable):
            return context.item.text(variable)
        output = text if text.isdigit() else rich_text([Run(text)])
        return text and _mark_document_variable(variable, output, context)

    return number


def _mark_document_variable(variable: str, output: Output, context: Context) -> Output:
    """`output`, tagged as a locator, a citation number or the like if `variable` is one."""
    if variable not in _TAGS:
        return output
    is_note = _TAGS[variable] is Kind.NOTE_NUMBER
    note = context.cite.first_note if is_note and context.cite else None
    return Marked(_TAGS[variable], note, output)


def compile_label(element: Element, environment: Environment) -> Renderer:
    """A `<label>` outside `<names>`."""
    variable, form, plural = element.get("variable"), element.get("form"), element.get("plural")
    formatting, locale = Formatting(element.attributes, is_label=True), environment.locale

    def render(context: Context, outputs: list[Output]) -> None:
        text = context.plain(variable)
        if not text or (variable in context.substituted and not context.is_substituting):
            return
        name = context.cite.label if variable == "locator" and context.cite else variable
        has_several = plural == "always"
        if plural not in ("always", "never"):
            has_several = is_plural(variable, text, locale)
        term = locale.term(name, form, plural=has_several)
        term = term or locale.term(_TERMS.get(name, ""), form, plural=has_several)
        if output := formatting.apply(term, context):
            outputs.append(output)

    return render
