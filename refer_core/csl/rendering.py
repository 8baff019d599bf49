"""Compiling the rendering elements of a style to functions, and those that hold others.

APA's macros call each other many levels deep, and one work uses few of them. So a macro is
compiled once, and only when a work first reaches it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from refer_core.csl.conditions import compile_condition
from refer_core.csl.context import Context, Environment, Renderer
from refer_core.csl.dates import DateRenderer
from refer_core.csl.elements import Element
from refer_core.csl.formatting import Formatting
from refer_core.csl.names import NamesRenderer
from refer_core.csl.output import Kind, Marked, Output, joined
from refer_core.csl.rich_text import rich_text, styles_text
from refer_core.csl.variables import compile_label, compile_variable, implied_year_suffix
from refer_core.library.formats.csl.markup import read_markup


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
        return self._compiled[parent]

    def compile(self, element: Element) -> Renderer:
        """One element. One that we do not know renders nothing."""
        match element.name:
            case "text" if "macro" in element.attributes:
                return self._group(self._macros[element.get("macro")], element, "")
            case "text" if "variable" not in element.attributes:
                return self._fixed_text(element)
            case "text" | "number":
                return compile_variable(element, self.environment)
            case "label":
                return compile_label(element, self.environment)
            case "date":
                return DateRenderer(element, self.environment)
            case "names":
                return NamesRenderer(element, self.environment, self.compile)
            case "group":
                return self._group(element, element, styles_text(element.get("delimiter")))
            case "choose":
                return self._choose(element)
        return lambda _context, _outputs: None

    def _fixed_text(self, element: Element) -> Renderer:
        """A `<text>` that has a term or a value."""
        formatting = Formatting(element.attributes)
        text: Output
        if name := element.get("term").replace("sub verbo", "sub-verbo"):
            term = self.environment.locale.term(
                name, element.get("form"), plural=element.is_set("plural")
            )
            text = term and Marked(Kind.TERM, None, term)
        else:
            text = rich_text(read_markup(element.get("value")))

        def render(context: Context, outputs: list[Output]) -> None:
            # As in `n.d.-a`. Without it, two works with no date would share a mark.
            suffix = text and name == "no date" and implied_year_suffix(context, self.environment)
            if output := formatting.apply([text, "-", suffix] if suffix else text, context):
                outputs.append(output)

        return render

    def _group(self, parent: Element, element: Element, delimiter: str) -> Renderer:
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

    def _choose(self, element: Element) -> Renderer:
        """Its outputs stay apart, since they take the delimiter of the group round it."""
        branches = [(compile_condition(branch), branch) for branch in element.children]

        def render(context: Context, outputs: list[Output]) -> None:
            for holds, branch in branches:
                if holds(context):
                    for child in self.children_of(branch):
                        child(context, outputs)
                    return

        return render
