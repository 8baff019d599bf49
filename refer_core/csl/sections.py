"""The two sections of a style, `<citation>` and `<bibliography>`, ready to be run.

CSL gives a section one `<layout>`. Chinese styles have more, so that one list can have `等` after
Chinese names and `et al.` after English ones: `<layout locale="en">` serves the works in English.
"""

from __future__ import annotations

from refer_core.csl.context import Context, Environment
from refer_core.csl.elements import Element
from refer_core.csl.formatting import Formatting
from refer_core.csl.items import CslItem
from refer_core.csl.locales import Locale
from refer_core.csl.output import Output
from refer_core.csl.rendering import Compiler
from refer_core.csl.sorting import Sorter
from refer_core.csl.styles import Style
from refer_core.languages.terms import base_language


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
        self, style: Style, element: Element, locale: Locale, *, places_year_suffix: bool
    ) -> None:
        self.options = style.root.attributes | element.attributes
        *others, last = element.find_all("layout")
        lists = style.bibliography or element
        is_multilingual = bool(others) or len(lists.find_all("layout")) > 1
        environment = Environment(locale, self.options, places_year_suffix, is_multilingual)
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
