"""The roles, directives and settings of sphinxcontrib-bibtex, on refer's engine.

With `extensions = ["sphinx_refer.bibtex"]` in place of `"sphinxcontrib.bibtex"`, a page such as ::

    As :cite:t:`knuth84` says.

    .. bibliography::

needs no change. `markup` leaves the same placeholders as `sphinx_refer`'s own roles do, and
`translation` turns them and the `bibtex_` settings into items and options for the core.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sphinx.errors import ExtensionError

from refer_core.adapting import VERSION
from sphinx_refer.bibtex.markup import DIRECTIVES, ROLES, CiteDomain, FootciteDomain
from sphinx_refer.bibtex.translation import SETTINGS

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata

__all__ = ["setup"]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Sphinx calls this for `extensions = ["sphinx_refer.bibtex"]`."""
    if "sphinxcontrib.bibtex" in (*app.extensions, *app.config.extensions):
        raise ExtensionError(
            "sphinx_refer.bibtex takes the place of sphinxcontrib.bibtex, so take that out of "
            "extensions; to use the two side by side, load sphinx_refer instead"
        )
    app.setup_extension("sphinx_refer")
    for name, (default, is_read_with_pages) in SETTINGS.items():
        app.add_config_value(name, default, "env" if is_read_with_pages else "")
    app.add_domain(CiteDomain)
    app.add_domain(FootciteDomain)
    for name in ("cite", "footcite"):
        app.add_role(name, ROLES[f"{name}:p"])
    for name, directive in DIRECTIVES.items():
        app.add_directive(name, directive)
    return {"version": VERSION, "parallel_read_safe": True, "parallel_write_safe": True}
