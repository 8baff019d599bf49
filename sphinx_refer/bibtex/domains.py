"""The domains `cite` and `footcite`, in which Sphinx looks up a role with a colon."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from docutils import nodes
from sphinx.domains import Domain

from sphinx_refer.bibtex.markup import ROLES
from sphinx_refer.building import build_of


def _roles_of(domain: str) -> dict[str, Any]:
    pairs = ((name.partition(":"), role) for name, role in ROLES.items())
    return {name: role for (own_domain, _, name), role in pairs if own_domain == domain}


class CiteDomain(Domain):
    """The roles `cite:p` and so on. It has no data of its own."""

    name = "cite"
    label = "Citations"
    roles = _roles_of("cite")

    def merge_domaindata(self, docnames: Iterable[str], otherdata: dict[str, Any]) -> None:
        """There is nothing to merge after a parallel read."""

    def resolve_any_xref(self, *arguments: Any, **_: Any) -> list[Any]:
        """The label of a listed work, for the role `any`. That does not count as citing it."""
        _env, _page, builder, target = arguments[:4]
        label: nodes.Element | None = build_of(builder.events).label_of(target)
        return [] if label is None else [("cite:p", label)]


class FootciteDomain(CiteDomain):
    """The same for the roles that make footnotes."""

    name = "footcite"
    label = "Footnote citations"
    roles = _roles_of("footcite")

    def resolve_any_xref(self, *_: Any, **__: Any) -> list[Any]:
        """A note is no target of a cross-reference."""
        return []
