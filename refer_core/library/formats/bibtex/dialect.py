"""What an entry leaves unsaid, or says in the way of the program that exported it."""

import re
from collections.abc import Sequence

from refer_core.languages import is_english, keyword_in_language
from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run, text_of
from refer_core.works.capitals import (
    TITLES,
    in_sentence_case,
    is_all_capitals,
    is_lowered,
    without_all_capitals,
)
from refer_core.works.dialect import Case, Dialect, with_surname_divided
from refer_core.works.name_parts import Name
from refer_core.works.work import Text, Work, is_periodical, unprotected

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
    is_scopus = fields.get("source") == "Scopus" or "scopus.com/" in fields.get("url", "")
    for role in filter(fields.__contains__, ("author", "editor")):
        # Scopus letters them in order. In `Kim, J.h`, the letter is part of the name.
        if is_scopus or {"a", "b"}.issubset("".join(_AFFILIATIONS.findall(fields[role]))):
            fields[role] = _AFFILIATIONS.sub(".", fields[role])
    if key.startswith(("ISI:", "WOS:")) or not fields.keys().isdisjoint(_OF_WEB_OF_SCIENCE):
        for name in filter(fields.__contains__, ("title", "booktitle", "journal", "publisher")):
            fields[name] = _without_all_capitals(fields[name])
        # These are the database's category, the publisher's street, and a meeting's sponsors.
        misleading = ["type", "address", "organization"]
    else:
        misleading = ["type"] if is_scopus or _IDLE_TYPE.fullmatch(fields.get("type", "")) else []
    return {name: fields.pop(name) for name in misleading if name in fields}


def _without_all_capitals(latex: str) -> str:
    if not is_all_capitals(latex) or re.search(r"\\[A-Za-z]|\$", latex):
        return latex
    return text_of(without_all_capitals((Run(latex),)))


# How a style is to understand a work from BibTeX. Where pandoc would read a file in another way
# than we do and lose nothing by it, we follow pandoc.


class BibtexDialect(Dialect):
    """What BibTeX's entries leave unsaid."""

    def type_of(self, work: Work) -> str:
        """The type of `work`. As in pandoc, `@misc` has none."""
        return "" if work.type == "document" else work.type

    def texts_of(self, work: Work, language: str, case: Case = in_sentence_case) -> dict[str, Text]:
        """The texts of `work` as styles expect them, in a document that is in `language`."""
        texts = super().texts_of(work, language, case)
        _as_pandoc_reads_bibtex(texts, work)
        _translate_keywords(texts, work, language)
        _drop_idle_protection(texts, work, language)
        return texts

    def name_of(self, name: Name, work: Work) -> Name:
        """A name of `work`. Unless an option has, only braces can keep a particle in a surname."""
        if "." in name.given:  # BibTeX takes `A.B.` for two initials.
            name = name._replace(given=re.sub(r"\.(?=\w)", ". ", name.given))
        has_option = not name.family[:1].isupper() and "useprefix" in str(work.source_fields)
        return with_surname_divided(name, finds_particles=has_option)


def _as_pandoc_reads_bibtex(texts: dict[str, Text], work: Work) -> None:
    if work.origins.get("language") == "language" and is_english(work.plain("language")):
        del texts["language"]  # Or a French style would give an English title more capitals.
    if work.origins.get("URL") == "howpublished" and "publisher" not in texts:
        del texts["URL"]
        texts["publisher"] = (Run(work.plain("URL"), url=work.plain("URL")),)
    if is_periodical(work.type) and "page" in texts:
        texts.pop("number", None)  # The article's number, which its pages repeat.
    if "title-short" not in texts and (short := _before_colon(texts.get("title", ()))):
        texts["title-short"] = short


def _drop_idle_protection(texts: dict[str, Text], work: Work, language: str) -> None:
    """Unprotect what is not put in sentence case, so that braces stop no style's capitals."""
    for variable in {name for name, text in texts.items() for run in text if run.styles}:
        if not (variable in (*TITLES, "event-title", "event") and is_lowered(work, language)):
            texts[variable] = tuple(unprotected(texts[variable]))


def _translate_keywords(texts: dict[str, Text], work: Work, language: str) -> None:
    """Put the words that come from a keyword or a type, such as "PhD thesis", into `language`."""
    for variable, field, implied in (
        ("genre", "type", work.source_type),
        ("status", "pubstate", ""),
    ):
        keyword = str(work.source_fields.get(field, implied))
        if variable in texts and (words := keyword_in_language(keyword, language)):
            texts[variable] = (Run(words),)


def _before_colon(title: Sequence[Run]) -> Text:
    """The main title, before its first colon; or nothing if it has no subtitle."""
    for position, run in enumerate(title):
        if ":" in run.text and not (
            run.styles or "[" in text_of(title[: position + 1]).partition(":")[0]
        ):
            return (*title[:position], run._replace(text=run.text.partition(":")[0]))
    return ()
