"""The element `<names>`: lists of names, their labels, and what stands in for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from refer_core.csl.conditions import compile_condition
from refer_core.csl.context import Context, Environment, Renderer
from refer_core.csl.elements import Element
from refer_core.csl.formatting import Formatting
from refer_core.csl.name_lists import NameListWriter
from refer_core.csl.output import Kind, Marked, Output, joined, plain_text
from refer_core.csl.persons import Person

_COMBINED = {"editor": "editortranslator"}


class NamesRenderer:
    """A compiled `<names>`."""

    def __init__(
        self,
        element: Element,
        environment: Environment,
        compile_element: Callable[[Element], Renderer],
    ) -> None:
        self._roles = element.get("variable").split()
        self._environment = environment
        self._formatting = Formatting(element.attributes)
        self._delimiter = element.get("delimiter", environment.options.get("names-delimiter", ""))
        self._writer = NameListWriter(element, environment)
        self._label = element.find("label")
        self._label_formatting = Formatting(
            self._label.attributes if self._label else {}, is_label=True
        )
        order = [child.name for child in element.children if child.name in ("label", "name")]
        self._has_label_first = order[:2] == ["label", "name"]
        substitute = element.find("substitute")
        choices = substitute.children if substitute else ()
        self._substitutes = _first_of([_inheriting(x, element) for x in choices], compile_element)

    def __call__(self, context: Context, outputs: list[Output]) -> None:
        """Render the names, or the first substitute that has any output."""
        is_author = not (context.author or context.is_substituting)
        context.variables_called += 1
        present = context.item.variables
        roles = [x for x in self._roles if x in present and x not in context.substituted]
        output = self._lists(roles, context) if roles else self._substitute(context)
        if not output:
            return
        if is_author:
            context.author = self._formatting.in_fonts(output)
            if context.hides_author:
                return
            output = Marked(Kind.AUTHOR, None, output)
        outputs.append(self._formatting.apply(output, context))

    def _lists(self, roles: list[str], context: Context) -> Output:
        lists = {role: persons for role in roles if (persons := context.item.persons(role))}
        for role in lists:
            context.found(role)
        if "editor" in lists and lists["editor"] == lists.get("translator") and self._can_combine():
            del lists["translator"]
            lists = {_COMBINED.get(role, role): persons for role, persons in lists.items()}
        if self._writer.counts:
            count = sum(self._writer.shown(persons, context) for persons in lists.values())
            return str(count) if count else ""
        labelled = (self._labelled(role, persons, context) for role, persons in lists.items())
        return joined(labelled, self._delimiter)

    def _can_combine(self) -> bool:
        """Whether the locale has a label for someone who is both the editor and the translator."""
        form = self._label.get("form") if self._label else "long"
        return bool(self._environment.locale.term("editortranslator", form))

    def _labelled(self, role: str, persons: Sequence[Person], context: Context) -> Output:
        names = self._writer.write(persons, context)
        if not self._label or context.sorting is not None:
            return names
        plural = self._label.get("plural")
        is_plural = plural == "always" or (plural != "never" and len(persons) > 1)
        term = self._environment.locale.term(role, self._label.get("form"), plural=is_plural)
        label = self._label_formatting.apply(term, context)
        return joined([label, names] if self._has_label_first else [names, label])

    def _substitute(self, context: Context) -> Output:
        was_substituting, context.is_substituting = context.is_substituting, True
        outputs: list[Output] = []
        self._substitutes(context, outputs)
        context.variables_found += any(outputs)
        context.is_substituting = was_substituting
        output = joined(outputs)
        if output and context.author_names is None:
            context.author_names = [plain_text(output)]
            if context.author_names == context.previous_names:
                return self._environment.options["subsequent-author-substitute"]
        return output


def _first_of(
    elements: Sequence[Element], compile_element: Callable[[Element], Renderer]
) -> Renderer:
    """The first of `elements` that has any output. Those in a `<choose>` are tried singly too."""

    def compile_choice(choose: Element) -> Renderer:
        branches = [
            (compile_condition(branch), _first_of(branch.children, compile_element))
            for branch in choose.children
        ]

        def render_branch(context: Context, outputs: list[Output]) -> None:
            if chosen := next((render for holds, render in branches if holds(context)), None):
                chosen(context, outputs)

        return render_branch

    renderers = [compile_choice(x) if x.name == "choose" else compile_element(x) for x in elements]

    def render_first(context: Context, outputs: list[Output]) -> None:
        for render in renderers:
            if not any(outputs):
                render(context, outputs)

    return render_first


def _inheriting(substitute: Element, parent: Element) -> Element:
    """A `<names>` with no children is written like the one that it stands in for."""
    made = Element(substitute.name, substitute.attributes, substitute.line)
    if substitute.name != "names":
        made.children = [_inheriting(child, parent) for child in substitute.children]
    else:
        inherited = [child for child in parent.children if child.name != "substitute"]
        made.children = substitute.children or inherited
    return made
