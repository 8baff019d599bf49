"""The engine's answers, filed by placeholder."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from refer_core.adapting import Entry, Mark, Options, resolve
from sphinx_refer.outline import as_item
from sphinx_refer.placeholders import END, Facts


class Answers:
    """The mark or the list for each placeholder of a project."""

    def __init__(self, outline: Sequence[Facts], options: Options) -> None:
        """`outline` has the placeholders of every page, in reading order."""
        resolution = resolve([as_item(facts) for facts in outline], options)
        self.diagnostics = resolution.diagnostics
        #: For each page, its marks and lists by their numbers.
        self.pages: defaultdict[str, dict[int, Mark | tuple[Entry, ...]]] = defaultdict(dict)
        for position, facts in enumerate(outline):
            if answer := resolution.marks.get(position) or resolution.lists.get(position):
                self.pages[facts["page"]][facts["number"]] = answer
        for page, entries in resolution.appended.items():
            self.pages[page][END] = entries

    def mark(self, facts: Facts) -> Mark | None:
        """The mark for a placeholder, unless that is hidden."""
        answer = self._answer(facts)
        return answer if isinstance(answer, Mark) else None

    def entries(self, facts: Facts) -> tuple[Entry, ...]:
        """The entries for a list, or for the end of a page."""
        answer = self._answer(facts)
        return answer if isinstance(answer, tuple) else ()

    def _answer(self, facts: Facts) -> Mark | tuple[Entry, ...] | None:
        return self.pages.get(facts["page"], {}).get(facts["number"]) if "number" in facts else None
