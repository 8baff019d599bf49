"""ARIA's roles and names, which tell a screen reader what our elements are.

docutils has no way to give an HTML element an attribute. New classes of node would need support
from every theme and writer, so ordinary nodes carry the attributes, and the translator adds them.
"""

from __future__ import annotations

from typing import Any, TypeVar

from docutils import nodes

_ATTRIBUTES = "refer_aria"
_Element = TypeVar("_Element", bound=nodes.Element)


def with_role(node: _Element, role: str, **properties: str) -> _Element:
    """`node`, with a role and properties such as `label`, which stands for `aria-label`."""
    node[_ATTRIBUTES] = {"role": role} | {f"aria-{name}": x for name, x in properties.items()}
    return node


def writing_roles(translator: Any) -> Any:
    """A subclass of a translator to HTML, which writes what `with_role` gave."""

    def starttag(self: Any, node: Any, *arguments: Any, **attributes: Any) -> Any:
        attributes |= node.get(_ATTRIBUTES, {})
        return translator.starttag(self, node, *arguments, **attributes)

    return type(translator.__name__, (translator,), {"starttag": starttag})
