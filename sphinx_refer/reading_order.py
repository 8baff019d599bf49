"""The outlines of a project's pages, joined in the order in which a reader meets them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from sphinx.application import Sphinx

from sphinx_refer.facts import Facts, PageFacts


class ReadingOrder:
    """Follows toctrees, and leaves out what `only` and `ifconfig` hide."""

    def __init__(self, app: Sphinx, pages: Mapping[str, PageFacts], *, whole_pages: bool) -> None:
        """With `whole_pages`, a page comes before all of its toctrees' pages."""
        self._app = app
        self._pages = pages
        self._whole_pages = whole_pages
        self._conditions: dict[str, bool] = {}
        self.seen: set[str] = set()

    def follow(self, starts: Iterable[str]) -> list[Facts]:
        """The outlines of `starts` and of their toctrees, apart from pages already followed."""
        return [facts for page in starts for facts in self._page(page)]

    def _page(self, page: str) -> Iterator[Facts]:
        if page in self.seen or page not in self._pages:
            return
        self.seen.add(page)
        outline = list(filter(self._is_shown, self._pages[page]["outline"]))
        if self._whole_pages:
            outline.sort(key=lambda facts: facts["kind"] == "toctree")
        for facts in outline:
            if facts["kind"] == "toctree":
                yield from self.follow(facts["pages"])
            else:
                yield facts

    def _is_shown(self, facts: Facts) -> bool:
        try:
            tagged = all(map(self._app.tags.eval_condition, facts["only"]))
        except Exception:  # As Sphinx does, which also reports the bad expression.
            tagged = True
        return tagged and all(map(self._holds, facts["ifconfig"]))

    def _holds(self, condition: str) -> bool:
        """An `ifconfig` is Python, which Sphinx runs in the same way when it writes the page."""
        if condition not in self._conditions:
            config = self._app.config
            names = {each.name: each.value for each in config} | vars(config)
            try:
                holds = bool(eval(condition, names | {"builder": self._app.builder.name}))
            except Exception:  # Sphinx shows the error in place of the text.
                holds = False
            self._conditions[condition] = holds
        return self._conditions[condition]
