"""The roles, directives and settings of sphinxcontrib-bibtex, on refer's engine.

With `extensions = ["sphinx_refer.bibtex"]` in place of `"sphinxcontrib.bibtex"`, a page such as ::

    As :cite:t:`knuth84` says.

    .. bibliography::

needs no change. `markup` leaves the same placeholders as `sphinx_refer`'s own roles do, and
`translation` turns them and the `bibtex_` settings into items and options for the core.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from refer_core import VERSION
from refer_core.hosts.sphinx.settings import BIBTEX_SETTINGS
from sphinx_refer.bibtex.domains import CiteDomain, FootciteDomain, stand_in
from sphinx_refer.bibtex.markup import DIRECTIVES, ROLES

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata

__all__ = ["setup"]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Sphinx calls this for `extensions = ["sphinx_refer.bibtex"]`."""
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
