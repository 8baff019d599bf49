"""Warns where the translation of a text does not cite what the original does.

Sphinx compares the references of the two, but to it our placeholders are only text.
"""

from __future__ import annotations

import os
from collections import Counter
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform
from sphinx.transforms.i18n import Locale
from sphinx.util import logging
from sphinx.util.nodes import extract_messages

from sphinx_refer.placeholders import placeholders_in, saved_state

_CLASSIC = ".["

_logger = logging.getLogger(__name__)


class NoteOriginals(SphinxTransform):
    """Notes what each text cites before it is translated, in a project that has translations."""

    default_priority = Locale.default_priority - 1

    def apply(self, **_: Any) -> None:
        """Leave the comparing for when Sphinx has translated the page."""
        folders = (os.path.join(self.env.srcdir, each) for each in self.config.locale_dirs)
        if any(map(os.path.isdir, folders)):
            originals = [(x, _citations_in(x)) for x, _ in extract_messages(self.document)]
            self.document.transformer.add_transform(_Compare, originals=originals)


class _Compare(SphinxTransform):
    default_priority = Locale.default_priority + 1

    def apply(self, **arguments: Any) -> None:
        for node, original in arguments["originals"]:
            if Counter(translated := _citations_in(node)) != Counter(original):
                _logger.warning(
                    "inconsistent citations in translated message. original: %s, translated: %s",
                    original,
                    translated,
                    location=node,
                    type="i18n",
                    subtype="inconsistent_references",
                )


def _citations_in(node: nodes.Element) -> list[str]:
    """The keys or keywords that a text cites. A classic citation is still only its `.[`."""
    marks = (state for state in map(saved_state, placeholders_in(node)) if state["kind"] == "mark")
    cited = [citation["keywords"] for mark in marks for citation in mark["citations"]]
    return cited + [_CLASSIC for word in node.astext().split() if word.startswith(_CLASSIC)]
