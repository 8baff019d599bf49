"""The roles, directives and settings of sphinxcontrib-bibtex, on refer's engine.

With `extensions = ["sphinx_refer.bibtex"]` in place of `"sphinxcontrib.bibtex"`, a page such as ::

    As :cite:t:`knuth84` says.

    .. bibliography::

needs no change. `markup` leaves the same placeholders as `sphinx_refer`'s own roles do.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.domains import Domain
from sphinx.extension import Extension

from refer_core import VERSION
from refer_core.hosts.sphinx.settings import BIBTEX_SETTINGS
from sphinx_refer.bibtex.markup import DIRECTIVES, ROLES
from sphinx_refer.building import build_of

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata

__all__ = ["setup"]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Add the roles, directives and settings of sphinxcontrib-bibtex to Sphinx."""
    stand_in(app)
    app.setup_extension("sphinx_refer")
    for name, (default, is_read_with_pages) in BIBTEX_SETTINGS.items():
        if name not in app.config:
            app.add_config_value(name, default, "env" if is_read_with_pages else "")
    app.add_domain(CiteDomain, override=True)
    app.add_domain(FootciteDomain, override=True)
    for name in ("cite", "footcite"):
        app.add_role(name, ROLES[f"{name}:p"], override=True)
    for name, directive in DIRECTIVES.items():
        app.add_directive(name, directive, override=True)
    return {"version": VERSION, "parallel_read_safe": True, "parallel_write_safe": True}


# The domains `cite` and `footcite`, in which Sphinx looks up a role with a colon. They take the
# place of sphinxcontrib-bibtex's in a project that loads that too. Jupyter Book adds it to
# `extensions` by itself, and so do some themes and extensions.

_PEER = "sphinxcontrib.bibtex"


def _roles_of(domain: str) -> dict[str, Any]:
    pairs = ((name.partition(":"), role) for name, role in ROLES.items())
    return {name: role for (own_domain, _, name), role in pairs if own_domain == domain}


class CiteDomain(Domain):
    """The roles `cite:p` and so on. It has no data of its own."""

    name = "cite"
    label = "Citations"
    roles = _roles_of("cite")

    def merge_domaindata(self, docnames: Iterable[str], otherdata: dict[str, Any]) -> None:
        """Do nothing, since the domain has no data to merge after a parallel read."""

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
        """Find nothing, since a note is no target of a cross-reference."""
        return []


def stand_in(app: Sphinx) -> None:
    """Keep the peer from being loaded. If it has been, take out what it has added."""
    if _PEER in app.extensions:
        _unload_peer(app)
    # Sphinx loads no extension whose name it knows already.
    module = sys.modules[__name__]
    app.extensions[_PEER] = Extension(_PEER, module, parallel_read_safe=True)


def _unload_peer(app: Sphinx) -> None:
    """Remove the peer's listeners and transforms. Ours override the rest of it."""
    for listeners in app.events.listeners.values():
        listeners[:] = [each for each in listeners if not _is_the_peers(each.handler)]
    for transforms in (app.registry.transforms, app.registry.post_transforms):
        transforms[:] = [each for each in transforms if not _is_the_peers(each)]


def _is_the_peers(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith(_PEER)
