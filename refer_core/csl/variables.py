"""The elements that render one variable: `<text variable>`, `<number>` and `<label>`."""

from __future__ import annotations

from collections.abc import Callable

from refer_core.csl import numbers
from refer_core.csl.context import Context, Environment, Renderer
from refer_core.csl.elements import Element
from refer_core.csl.formatting import Formatting
from refer_core.csl.output import Kind, Marked, Output, joined
from refer_core.csl.rich_text import rich_text
from refer_core.text.addresses import link_to
from refer_core.text.runs import Run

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


def compile_variable(element: Element, environment: Environment) -> Renderer:
    """A `<number>`, or a `<text>` that names a variable."""
    variable = element.get("variable")
    formatting = Formatting(element.attributes)
    value_of = _reader(element, environment)
    # It is empty for most works, and that must not hide the "n.d." beside it.
    is_counted = variable != "year-suffix"

    def render(context: Context, outputs: list[Output]) -> None:
        if (not is_counted or context.wants(variable)) and (value := value_of(context)):
            context.found(variable)
            outputs.append(formatting.apply(value, context))

    return render


def _reader(element: Element, environment: Environment) -> Callable[[Context], Output]:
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
        return _number_reader(variable, form, environment)
    return words


def _number_reader(
    variable: str, form: str, environment: Environment
) -> Callable[[Context], Output]:
    locale, range_format = environment.locale, environment.options.get("page-range-format", "")
    dash = locale.term("page-range-delimiter") or "–"

    def number(context: Context) -> Output:
        if not (text := context.plain(variable)):
            return ""
        label = context.cite.label if variable == "locator" and context.cite else variable
        if form in ("ordinal", "long-ordinal", "roman") and context.sorting is None:
            text = numbers.in_form(text, form, locale.gender_of(label), locale)
        if label == "page":
            text = numbers.with_ranges(text, range_format, dash)
        elif variable == "locator":
            text = numbers.with_ranges(text)
        elif variable in _RANGES and not text.isdigit() and numbers.is_numeric(text):
            text = numbers.in_form(text, "numeric", "", locale).replace("–", dash)
        if variable == "locator":
            text = text.replace(" & ", f" {locale.term('and', 'symbol')} ")
        if text == context.item.plain(variable):
            return context.item.text(variable)
        output = text if text.isdigit() else rich_text([Run(text)])
        return text and _tagged(variable, output, context)

    return number


def _tagged(variable: str, output: Output, context: Context) -> Output:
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
        is_plural = plural == "always"
        if plural not in ("always", "never"):
            is_plural = numbers.is_plural(variable, text, locale)
        term = locale.term(name, form, plural=is_plural)
        term = term or locale.term(_TERMS.get(name, ""), form, plural=is_plural)
        if output := formatting.apply(term, context):
            outputs.append(output)

    return render
