"""The two sections of a style, `<citation>` and `<bibliography>`, ready to be run."""

from __future__ import annotations

from refer_core.csl.context import Context, Environment
from refer_core.csl.elements import Element
from refer_core.csl.formatting import Formatting
from refer_core.csl.locales import Locale
from refer_core.csl.output import Output
from refer_core.csl.rendering import Compiler
from refer_core.csl.sorting import Sorter
from refer_core.csl.styles import Style


class Section:
    """A layout, its options and its order."""

    def __init__(
        self, style: Style, element: Element, locale: Locale, *, places_year_suffix: bool
    ) -> None:
        self.locale = locale
        self.options = style.root.attributes | element.attributes
        self.compiler = Compiler(
            style.macros, Environment(locale, self.options, places_year_suffix)
        )
        self.layout = element.find_all("layout")[-1]
        self.formatting = Formatting(self.layout.attributes)
        sort = element.find("sort")
        self.sorter = Sorter(sort.find_all("key") if sort else [], self.compiler)

    def render(self, context: Context) -> list[Output]:
        """The output of each element of the layout that has any."""
        outputs: list[Output] = []
        for render in self.compiler.children_of(self.layout):
            render(context, outputs)
        return [output for output in outputs if output]
