"""Compiling the two sections of a style, `<citation>` and `<bibliography>`, to functions.

APA's macros call each other many levels deep, and one work uses few of them. So a macro is
compiled once, and only when a work first reaches it.

CSL gives a section one `<layout>`. Chinese styles have more, so that one list can have `等` after
Chinese names and `et al.` after English ones: `<layout locale="en">` serves the works in English.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

from refer_core.commands.settings import DATES, ROLES
from refer_core.csl.context import Cite, Context, CslItem, Environment, ListedItem, Renderer, Rules
from refer_core.csl.dates import DateRenderer, date_key
from refer_core.csl.formatting import Formatting
from refer_core.csl.names import END_OF_NAME, END_OF_PART, NamesRenderer
from refer_core.csl.output import (
    Kind,
    Marked,
    Output,
    joined,
    plain_text,
    styles_text,
    with_tags_read,
)
from refer_core.csl.styles import Element, Locale, Style
from refer_core.csl.variables import (
    compile_condition,
    compile_label,
    compile_variable,
    implied_year_suffix,
)
from refer_core.languages import base_language, collation_transform
from refer_core.regexes import lazy_regex
from refer_core.text.alphabet import sort_letters


class Compiler:
    """Compiles the elements of the citations, or those of the bibliography."""

    def __init__(self, macros: Mapping[str, Element], environment: Environment) -> None:
        self.environment = environment
        self._macros = macros
        self._compiled: dict[Element, list[Renderer]] = {}

    def children_of(self, parent: Element) -> list[Renderer]:
        """The elements inside `parent`."""
        if parent not in self._compiled:
            self._compiled[parent] = list(map(self.compile, parent.children))
            _tie_retrieved_to_from(parent.children, self._compiled[parent])
        return self._compiled[parent]

    def compile(self, element: Element) -> Renderer:
        """One element. One that we do not know renders nothing."""
        match element.name:
            case "text" if "macro" in element.attributes:
                return self._compile_group(self._macros[element.get("macro")], element, "")
            case "text" if "variable" not in element.attributes:
                return self._compile_fixed_text(element)
            case "text" | "number":
                return compile_variable(element, self.environment)
            case "label":
                return compile_label(element, self.environment)
            case "date":
                return DateRenderer(element, self.environment)
            case "names":
                return NamesRenderer(element, self.environment, self.compile)
            case "group":
                return self._compile_group(element, element, styles_text(element.get("delimiter")))
            case "choose":
                return self._compile_choose(element)
        return lambda _context, _outputs: None

    def _compile_fixed_text(self, element: Element) -> Renderer:
        """A `<text>` that has a term or a value."""
        formatting = Formatting(element.attributes)
        text: Output
        if name := element.get("term").replace("sub verbo", "sub-verbo"):
            term = self.environment.locale.term(
                name, element.get("form"), plural=element.is_set("plural")
            )
            text = term and Marked(Kind.TERM, None, term)
        else:
            text = with_tags_read(element.get("value"))

        def render(context: Context, outputs: list[Output]) -> None:
            # As in `n.d.-a`. Without it, two works with no date would share a mark.
            suffix = text and name == "no date" and implied_year_suffix(context, self.environment)
            if output := formatting.apply([text, "-", suffix] if suffix else text, context):
                outputs.append(output)

        return render

    def _compile_group(self, parent: Element, element: Element, delimiter: str) -> Renderer:
        """A group or a macro. It is left out if it asks for variables, and finds none."""
        formatting = Formatting(element.attributes)
        children: Sequence[Renderer] | None = None

        def render(context: Context, outputs: list[Output]) -> None:
            nonlocal children
            if children is None:
                children = self.children_of(parent)
            called, found = context.variables_called, context.variables_found
            had_year_suffix = context.has_year_suffix
            parts: list[Output] = []
            for child in children:
                child(context, parts)
            text: Output = ""
            if parts and (context.variables_found > found or context.variables_called == called):
                text = joined(parts, delimiter) if len(parts) > 1 else parts[0]
            if text and (text := formatting.apply(text, context)):
                context.variables_found += 1  # To a group round it, it is a variable.
                outputs.append(text)
            else:
                context.has_year_suffix = had_year_suffix

        return render

    def _compile_choose(self, element: Element) -> Renderer:
        """Compile a `<choose>`. Its outputs stay apart, to take the delimiter of their group."""
        branches = [(compile_condition(branch), branch) for branch in element.children]

        def render(context: Context, outputs: list[Output]) -> None:
            for holds, branch in branches:
                if holds(context):
                    for child in self.children_of(branch):
                        child(context, outputs)
                    return

        return render


def _tie_retrieved_to_from(elements: Sequence[Element], renderers: list[Renderer]) -> None:
    """Leave "Retrieved" out where the group after it, with its date and "from", is left out."""

    def render_both(
        term: Renderer, group: Renderer, context: Context, outputs: list[Output]
    ) -> None:
        following: list[Output] = []
        group(context, following)
        if following:
            term(context, outputs)
            outputs += following

    for position, (element, following) in enumerate(pairwise(elements)):
        is_tied = element.get("term") == "retrieved" and following.name == "group"
        if is_tied and any(child.get("term") == "from" for child in following.children):
            both = partial(render_both, renderers[position], renderers[position + 1])
            renderers[position : position + 2] = both, lambda _context, _outputs: None


#: The option of `<name>` that each attribute of `<key>` overrides.
_NAME_OPTIONS = {
    "names-min": "et-al-min",
    "names-use-first": "et-al-use-first",
    "names-use-last": "et-al-use-last",
}
_WORD = lazy_regex(f"[0-9]+|[^\\W0-9_]+|[{END_OF_NAME}{END_OF_PART}]")
_WIDEST_NUMBER = 24


class Sorter:
    """Sorts by the keys of one `<sort>`."""

    def __init__(self, keys: Sequence[Element], compiler: Compiler) -> None:
        self.keys = keys
        self._readers = [_compile_sort_key(key, compiler) for key in keys]
        locale, options, *_ = compiler.environment
        self._transform = collation_transform(options.get("default-locale-sort") or locale.tag)

    def order(self, references: Sequence[ListedItem], cites: Sequence[Cite] = ()) -> list[int]:
        """The positions of `references`, sorted. In a citation, each has its cite."""
        ties = [list(range(len(references)))]
        # Most works are told apart by the first key, and the others are never rendered for them.
        for key, read in zip(self.keys, self._readers, strict=True):
            tied, ties = ties, []
            for positions in tied:
                if len(positions) == 1:
                    ties.append(positions)
                    continue
                by_text: dict[str, list[int]] = {}
                for n in positions:
                    context = Context(references[n], cites[n] if cites else None)
                    context.item = context.item.for_sorting
                    by_text.setdefault(self._sort_key(read(context)), []).append(n)
                texts = sorted(filter(None, by_text), reverse=key.get("sort") == "descending")
                ties += [by_text[text] for text in (*texts, "") if text in by_text]
        return [position for positions in ties for position in positions]

    def _sort_key(self, text: str) -> str:
        """The key for `text`: words without case or accents, and numbers by their size."""
        words = _WORD.findall(self._transform(text.replace("’", "").replace("\\", "")).lower())
        collated = " ".join(map(_word_sort_key, words))
        return collated.replace(f" {END_OF_PART}", END_OF_PART).replace(
            f" {END_OF_NAME}", END_OF_NAME
        )


def _word_sort_key(word: str) -> str:
    if word.isascii():
        return word.zfill(_WIDEST_NUMBER) if word.isdigit() else word
    return "".join(map(sort_letters, word))


def _compile_sort_key(key: Element, compiler: Compiler) -> Callable[[Context], str]:
    """The function that gives the text of a key."""
    variable = key.get("variable")
    overrides = {y: key.get(x) for x, y in _NAME_OPTIONS.items() if x in key.attributes}
    if "macro" in key.attributes:
        element = Element("text", {"macro": key.get("macro")})
    elif variable in ROLES:
        element = Element("names", {"variable": variable})
        whole = {"form": "long", "et-al-min": "", "initialize": "false"}
        element.children.append(Element("name", whole))
    elif variable in DATES:
        return lambda x: date_key(x.item.dates[variable]) if variable in x.item.dates else ""
    else:
        return lambda context: context.plain(variable)
    render = compiler.compile(element)

    def read(context: Context) -> str:
        outputs: list[Output] = []
        context.sorting = overrides
        render(context, outputs)
        return plain_text(outputs)

    return read


class Layout:
    """A `<layout>`, with the terms of its language."""

    def __init__(self, style: Style, element: Element, environment: Environment) -> None:
        self.locale = environment.locale
        self.compiler = Compiler(style.macros, environment)
        self.delimiter = element.get("delimiter")
        self.formatting = Formatting(element.attributes)
        self._element = element

    def render(self, context: Context) -> list[Output]:
        """The output of each of its elements that has any."""
        outputs: list[Output] = []
        for render in self.compiler.children_of(self._element):
            render(context, outputs)
        return [*filter(None, outputs)]


class Section:
    """The layouts of a section, its options and its order."""

    def __init__(
        self,
        style: Style,
        element: Element,
        locale: Locale,
        rules: Rules,
        *,
        places_year_suffix: bool,
    ) -> None:
        self.options = style.root.attributes | element.attributes
        *others, last = element.find_all("layout")
        lists = style.bibliography or element
        is_multilingual = bool(others) or len(lists.find_all("layout")) > 1
        rules = rules if element is style.bibliography else rules._replace(max_authors=None)
        environment = Environment(locale, self.options, places_year_suffix, is_multilingual, rules)
        #: The layout for the works whose language has none of its own.
        self.layout = Layout(style, last, environment)
        self._by_language: dict[str, Layout] = {}
        for other in reversed(others):  # The first for a language wins.
            if tags := other.get("locale").split():
                in_language = environment._replace(locale=locale.for_layout(tags[0], style.root))
                layout = Layout(style, other, in_language)
                self._by_language |= dict.fromkeys(map(base_language, tags), layout)
        sort = element.find("sort")
        self.sorter = Sorter(sort.find_all("key") if sort else [], self.layout.compiler)

    def layout_for(self, item: CslItem) -> Layout:
        """The layout that serves a work."""
        return self._by_language.get(item.stated_language, self.layout)

    def render(self, context: Context) -> list[Output]:
        """The output of each element of the work's layout that has any."""
        return self.layout_for(context.item).render(context)
