"""From one of pandoc's Cite elements to citations."""

from __future__ import annotations

import re
from collections.abc import Callable

from refer_core import Citation, Form, Slot
from refer_core.hosts.pandoc.tree import SPACES, Node, stringify, typed_slot

_MODES: dict[str, Form] = {
    "NormalCitation": "normal",
    "SuppressAuthor": "short",
    "AuthorInText": "text",
}
#: The form of every key of a LaTeX command, where pandoc's modes cannot say it.
_LATEX_FORMS: dict[str, Form] = {
    **dict.fromkeys(("citet", "citet*", "citealt", "citealt*", "textcite", "textcites"), "text"),
    **dict.fromkeys(("citealp", "citealp*", "footcite", "footcites", "footcitetext"), "bare"),
    **dict.fromkeys(("citeyear", "cite*"), "year"),
    "citeauthor": "author",
}


def read_citation(citation: Node, cite: Node, form: Form | None) -> Citation:
    """One of the citations of `cite`. A `form` replaces that of its mode."""
    mode = _MODES[citation["citationMode"]["t"]]
    prefix, suffix = _slot(citation["citationPrefix"]), _slot(_tidied(citation["citationSuffix"]))
    # Only in Markdown can an @word be something else, such as a name on a forum.
    is_bare_word = mode == "text" and stringify(cite["c"][1]).startswith("@")
    return Citation(
        citation["citationId"],
        form=form or mode,
        prefix=prefix,
        suffix=suffix,
        doubtful=is_bare_word and not (form or suffix),
        has_brackets=not (form and _latex_command(cite).startswith("citealt")),
    )


def latex_form(cite: Node) -> Form | None:
    """The form that a Cite's LaTeX command asks for, if it came from one that has its own."""
    return _LATEX_FORMS.get(_latex_command(cite))


def _latex_command(cite: Node) -> str:
    typed = cite["c"][1]
    found = typed and typed[0]["t"] == "RawInline" and re.match(r"\\(\w+\*?)", stringify(typed[0]))
    return found[1].lower() if found else ""


def _tidied(suffix: list[Node]) -> list[Node]:
    """pandoc reads Zotero's locators with a space after them, as in `page 3 , and more`."""
    following = [*suffix[1:], {"t": "Str", "c": ","}]
    pairs = zip(suffix, following, strict=False)
    return [x for x, y in pairs if not (x["t"] in SPACES and stringify(y).startswith(","))]


def _slot(inlines: list[Node]) -> Slot | None:
    """pandoc keeps no space after a prefix, and no comma before the suffix of `@key [p. 3]`."""
    return typed_slot(inlines, is_loose=True)


def divide_at_commas(cite: Node, is_foreign: Callable[[str], bool]) -> None:
    """Make `[@a, @b]` two citations. To pandoc, the second is some text after the first."""
    citations = cite["c"][0]
    for position, citation in enumerate(citations):  # It also reaches those that are inserted.
        suffix = citation["citationSuffix"]
        if not suffix or suffix[0] != {"t": "Str", "c": ","}:
            continue
        inner, *rest = suffix[1 + (len(suffix) > 2 and suffix[1]["t"] in SPACES) :] or [{"t": ""}]
        if inner["t"] != "Cite" or stringify(rest[:1]).startswith(("’", "'")):
            continue
        first, *_, last = inner["c"][0] * 2
        if not is_foreign(first["citationId"]):
            if first["citationMode"]["t"] == "AuthorInText":
                first["citationMode"] = {"t": "NormalCitation"}
            last["citationSuffix"] += rest
            citation["citationSuffix"] = []
            citations[position + 1 : position + 1] = inner["c"][0]
