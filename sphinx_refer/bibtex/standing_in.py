"""Taking the place of sphinxcontrib-bibtex in a project that loads it too.

Jupyter Book adds it to `extensions` by itself, and so do some themes and extensions.
"""

from __future__ import annotations

import sys

from sphinx.application import Sphinx
from sphinx.extension import Extension

_PEER = "sphinxcontrib.bibtex"


def stand_in(app: Sphinx) -> None:
    """Keep the peer from being loaded. If it has been, take out what it has added."""
    if _PEER in app.extensions:
        _unload(app)
    # Sphinx loads no extension whose name it knows already.
    module = sys.modules[__name__]
    app.extensions[_PEER] = Extension(_PEER, module, parallel_read_safe=True)


def _unload(app: Sphinx) -> None:
    """Its roles, directives and domains are left for ours to override."""
    for listeners in app.events.listeners.values():
        listeners[:] = [each for each in listeners if not _is_the_peers(each.handler)]
    for transforms in (app.registry.transforms, app.registry.post_transforms):
        transforms[:] = [each for each in transforms if not _is_the_peers(each)]


def _is_the_peers(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith(_PEER)
