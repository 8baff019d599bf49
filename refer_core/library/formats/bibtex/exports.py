"""The habits of the databases that export BibTeX, undone before an entry is read."""

import re

from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run, text_of
from refer_core.works.capitals import is_all_capitals, without_all_capitals

_OF_WEB_OF_SCIENCE = (
    "unique-id",
    "journal-iso",
    "doc-delivery-number",
    "web-of-science-categories",
)
#: A `type` that only repeats the type of its entry.
_IDLE_TYPE = lazy_regex(
    r"(?i)\{?(?:(?:journal )?article|book(?: chapter| section)?|(?:conference|proceedings) paper"
    r"|conference proceedings)}?"
)
#: Scopus's letters for a person's affiliations, as in `Hale, I.a and Voss, P.b c`.
_AFFILIATIONS = lazy_regex(r"\.(?<=\w\.)[a-z](?: *,? +[a-z])*(?= +and | *\Z)")


def take_out_habits(key: str, fields: dict[str, str]) -> dict[str, str]:
    """Correct `fields`, and return those taken out because they do not mean what BibTeX's do."""
    for role in filter(fields.__contains__, ("author", "editor")):
        fields[role] = _AFFILIATIONS.sub(".", fields[role])
    if key.startswith(("ISI:", "WOS:")) or not fields.keys().isdisjoint(_OF_WEB_OF_SCIENCE):
        for name in filter(fields.__contains__, ("title", "booktitle", "journal", "publisher")):
            fields[name] = _without_all_capitals(fields[name])
        # These are the database's category, the publisher's street, and a meeting's sponsors.
        misleading = ["type", "address", "organization"]
    else:
        is_scopus = fields.get("source") == "Scopus" or "scopus.com/" in fields.get("url", "")
        misleading = ["type"] if is_scopus or _IDLE_TYPE.fullmatch(fields.get("type", "")) else []
    return {name: fields.pop(name) for name in misleading if name in fields}


def _without_all_capitals(latex: str) -> str:
    if not is_all_capitals(latex) or re.search(r"\\[A-Za-z]|\$", latex):
        return latex
    return text_of(without_all_capitals((Run(latex),)))
