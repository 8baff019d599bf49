"""The facts of a work that no macro package prints, as phrases of troff text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.languages import ENGLISH, ORDINALS, Terms, edition_of, terms_for
from refer_core.refer_formatter.reference import EntryFields, Reference
from refer_core.regexes import lazy_regex
from refer_core.text.decode import Decoder, address_in, escape
from refer_core.text.names import in_own_order
from refer_core.text.runs import link_to, with_links
from refer_core.works.date_parts import date_in_language
from refer_core.works.fields import ADDRESS_FIELDS, first, parse_fields
from refer_core.works.record_view import NUMBERED_TYPES, record_of, troff_of
from refer_core.works.work import Work, is_periodical

#: Of the fields that some types leave out, those that each type prints.
_PRINTED = {
    ReferenceType.JOURNAL_ARTICLE: "SVN",
    ReferenceType.BOOK: "SV",
    ReferenceType.ARTICLE_IN_BOOK: "BESV",
    ReferenceType.TECH_REPORT: "R",
    ReferenceType.BELL_TM: "SVN",
    ReferenceType.OTHER: "SVN",
}
#: Words whose full stop does not end a title.
_ABBREVIATION = lazy_regex(r"(?:\.\w*|\b\w|\b(?:al|etc|Inc|Ltd|Co|Jr|Sr|spp?|nov|Proc|Conf))\.\Z")
#: The people, other than authors, editors and translators, who help a reader to find a work.
_OTHER_ROLES = ("container-author", "director", "compiler", "composer", "interviewer")
#: The types whose titles stand in quotes. Those of the others are in italics.
QUOTED_TITLES = (
    ReferenceType.JOURNAL_ARTICLE,
    ReferenceType.ARTICLE_IN_BOOK,
    ReferenceType.TECH_REPORT,
)
#: The marks for a quotation inside each kind of quotation. For the others they are English ones.
_INNER_QUOTES = {"“{}”": "‘{}’", "„{}“": "‚{}‘", "”{}”": "’{}’", "»{}«": "›{}‹", "„{}”": "«{}»"}
_QUOTATION = lazy_regex(
    r"""(?:(?<![^\s(\[])(?:"|\\\[dq]|``)|“|\\\(lq|\\\[lq])(?=\S)"""
    r"""([^"“”]{1,300}?)(?:(?<!\\)"|\\\[dq]|''|”|\\\(rq|\\\[rq])"""
)


class Details(NamedTuple):
    """What goes into an entry besides the fields of its type."""

    after_title: list[str]  #: Such as the edition and the translator.
    after_volume: list[str]  #: Such as the chapter and the article number.
    sentences: list[str]  #: After the note, such as the ISBN. They have no full stop.
    addresses: list[str]  #: The URL and the DOI as plain text, unless a field shows them.
    accessed: str


def tidied(entry: EntryFields, reference: Reference, settings: Settings) -> EntryFields:
    """`entry` with each field as a page should show it."""
    terms = terms_for(settings.language)
    fields = {name: _without_comment(value) for name, value in entry.fields.items()}
    for name in "TB":
        if fields.get(name, "").endswith(".") and not _ABBREVIATION.search(fields[name][-30:]):
            fields[name] = fields[name][:-1]
    if reference.source.is_imported:
        for name in filter(fields.__contains__, "PD"):
            fields[name] = re.sub(r"(?<=[0-9A-Za-z])(?<!\\s)-(?=[0-9A-Za-z]|$)", "–", fields[name])
    if "R" in fields:
        fields["R"] = _with_word_for_number(fields["R"], reference, terms)
    return entry._replace(fields=fields)


def for_default_layout(entry: EntryFields, reference: Reference, settings: Settings) -> EntryFields:
    """A `tidied` entry, with the further changes that a writer's own `layout` does not get."""
    entry = _with_volume_in_words(_with_editors_first(entry, settings), reference, settings)
    return _with_curly_quotes(entry, settings)


def _with_curly_quotes(entry: EntryFields, settings: Settings) -> EntryFields:
    """`entry`, with curly quotes in its title: the inner kind, if the title itself is quoted."""
    if "T" not in entry.fields or not settings.style:
        return entry
    title = curly_title(entry.fields["T"], entry.type, settings)
    return entry._replace(fields=entry.fields | {"T": title})


def curly_title(title: str, kind: ReferenceType, settings: Settings) -> str:
    """The title of a work of one type, with curly quotes of the right kind."""
    outer = terms_for(settings.language).quotes
    marks = _INNER_QUOTES.get(outer, "“{}”") if kind in QUOTED_TITLES else outer
    return _QUOTATION.sub(lambda found: marks.format(found[1]), title)


def _with_editors_first(entry: EntryFields, settings: Settings) -> EntryFields:
    """`entry`, in which editors stand as authors if it has none, since it is sorted by them."""
    if "E" not in entry.fields or "A" in entry.fields or "Q" in entry.fields:
        return entry
    terms, fields = terms_for(settings.language), dict(entry.fields)
    role = terms.editors if entry.several_editors else terms.editor
    fields["A"] = f"{fields.pop('E').strip()}, {role}"
    return entry._replace(fields=fields)


def _with_volume_in_words(
    entry: EntryFields, reference: Reference, settings: Settings
) -> EntryFields:
    """`entry`, with `vol. 3` as its series, where a bare bold number would mean nothing."""
    is_chapter = entry.type is ReferenceType.ARTICLE_IN_BOOK and reference.source.is_imported
    if not is_chapter or "V" not in entry.fields or "S" in entry.fields:
        return entry
    fields = dict(entry.fields)
    fields["S"] = _fill_phrase(terms_for(settings.language).volume, fields.pop("V"))
    return entry._replace(fields=fields)


def details_of(entry: EntryFields, reference: Reference, settings: Settings) -> Details:
    """The facts that the layout of the entry's type has no place for."""
    terms = terms_for(settings.language)
    shown = {k: v.strip() for k, v in entry.fields.items() if k != entry.annotation}
    left = {name: shown[name] for name in "BESVNR" if name in shown}
    left = {name: value for name, value in left.items() if name not in _PRINTED[entry.type]}
    after_title = [
        rf"{terms.within} \fI{left['B']}\fR" if "B" in left else "",
        _format_edition(shown["7"], settings.language) if "7" in shown else "",
        _fill_phrase(terms.edited_by, left.get("E", "")),
    ]
    after_volume = [
        left.get("S", ""),
        _fill_phrase(terms.volume, left.get("V", "")),
        _fill_phrase(terms.number, left.get("N", "")),
        left.get("R", ""),
    ]
    is_book = entry.type in (ReferenceType.BOOK, ReferenceType.ARTICLE_IN_BOOK)
    sentences = [_fill_phrase("ISBN {}", shown.get("@", "") if is_book else "")]
    accessed = ""
    if reference.source.is_imported:
        work = reference.work.without(settings.omit)
        after_title += _phrases_about_title(work, settings)
        after_volume += _phrases_about_place(work, settings)
        sentences = [*_phrases_about_publication(work, shown, settings), *sentences]
        if "accessed" in work.dates and "URL" in work.texts:
            accessed = terms.accessed.format(_format_date(work, "accessed", settings))
    texts = [value for name, value in entry.fields.items() if name not in ADDRESS_FIELDS + "KL"]
    texts += [entry.fields.get(entry.annotation, "")]
    phrases = [list(filter(None, each)) for each in (after_title, after_volume, sentences)]
    return Details(
        phrases[0],
        phrases[1],
        phrases[2],
        _unprinted_addresses(reference, texts, settings),
        accessed,
    )


def _phrases_about_title(work: Work, settings: Settings) -> Iterator[str]:
    terms = terms_for(settings.language)
    if "volume-title" in work.texts:
        title = troff_of(work.texts["volume-title"], marks_formulas=settings.marks_formulas)
        yield rf"\fI{title}\fR"
    yield _fill_phrase(terms.version, escape(work.plain("version")))
    if work.type not in NUMBERED_TYPES:
        yield troff_of(work.texts.get("genre", ()))
    for role in filter(work.names.__contains__, ("translator", *_OTHER_ROLES)):
        people = settings.join_names([in_own_order(x.as_refer()) for x in work.names[role]])
        if role == "translator":
            yield terms.translated_by.format(people)
        elif work.names[role] != work.names.get("author"):
            yield people if role == "container-author" else f"{people} ({role})"


def _phrases_about_place(work: Work, settings: Settings) -> Iterator[str]:
    """Where in its container, or at what event, a work is to be found."""
    terms = terms_for(settings.language)
    if work.type not in NUMBERED_TYPES and work.plain("number") != work.plain("page"):
        pattern = terms.article if is_periodical(work.type) else terms.number
        number = escape(work.plain("number"))
        yield number if ":" in number else _fill_phrase(pattern, number)
    yield _fill_phrase(terms.chapter, escape(work.plain("chapter-number")))
    if work.plain("event-title") not in work.plain("container-title"):
        yield troff_of(work.texts["event-title"], marks_formulas=settings.marks_formulas)
    if work.plain("event-place") != work.plain("publisher-place"):
        yield troff_of(work.texts.get("event-place", ()))
    for variable in ("jurisdiction", "authority", "archive", "archive_location"):
        yield troff_of(work.texts.get(variable, ()))
    yield escape(work.custom.get("holder", ""))


def _phrases_about_publication(
    work: Work, shown: dict[str, str], settings: Settings
) -> Iterator[str]:
    terms = terms_for(settings.language)
    yield _with_first_capital(troff_of(work.texts.get("status", ())))
    if "original-date" in work.dates:
        original = _format_date(work, "original-date", settings)
        yield f"Originally published {original}" if terms is ENGLISH else f"[{original}]"
    elsewhere = " ".join([*shown.values(), work.plain("number")])
    if (eprint := work.custom.get("eprint", "")) not in elsewhere:
        yield escape(_with_archive(eprint, work.custom.get("eprinttype", "")))
    if work.plain("PMID") not in elsewhere.replace(shown.get("L", "\0"), ""):
        yield f"PMID {escape(work.plain('PMID'))}"


def _with_archive(eprint: str, archive: str) -> str:
    """An eprint's id after the name of its archive, as in `arXiv:1605.08386`."""
    if "://" in eprint or not archive:  # Some publishers give the address of a PDF as the eprint.
        return eprint
    return f"arXiv:{eprint}" if archive.lower() == "arxiv" else f"{archive}:{eprint}"


def _unprinted_addresses(reference: Reference, printed: list[str], settings: Settings) -> list[str]:
    """Each field that is just an address, unless one of the `printed` texts links to it."""
    record = reference.source.text
    if settings.omit:
        record = record_of(reference.work.without(settings.omit))
    if not re.search(f"%[{ADDRESS_FIELDS}]", record):
        return []
    # X and Z are discarded unless the writer says otherwise, but people keep URLs there.
    fields = parse_fields(record, re.sub("[XZ]", "", settings.discard))
    linking = [text for text in printed if "/" in text or ":" in text]
    targets = {run.url for text in linking for run in with_links(Decoder().decode(text))}
    addresses = []
    for name in ADDRESS_FIELDS:
        address = address_in(first(fields, name))
        if address and link_to(address).url not in targets:
            targets.add(link_to(address).url)
            addresses.append(address)
        elif not address and name in "UW" and _is_bare_address(first(fields, name), reference):
            addresses.append(Decoder(curl=False).decode(first(fields, name))[0].text)
    return addresses


def _is_bare_address(value: str, reference: Reference) -> bool:
    """Whether a field that can be no link, such as `www.example.org`, is printed all the same."""
    return bool(
        re.match(r"www\.\w", value) or (reference.source.is_imported and value[:1].isalnum())
    )


def _fill_phrase(pattern: str, value: str) -> str:
    """`value` in its pattern, with a space that does not break before a short one."""
    if not value:
        return ""
    return (pattern.replace(" ", r"\~") if len(value) < 6 else pattern).format(value)


def _format_edition(edition: str, language: str) -> str:
    """The phrase for an edition. `2`, `2nd` and `Second` are numbers; other words stay."""
    words = re.sub(r"(?i) (?:ed\.?|edn\.?|edition)\Z", "", edition)
    if words.lower() in ORDINALS:
        return edition_of(str(ORDINALS.index(words.lower()) + 1), language)
    if found := re.fullmatch(r"([0-9]{1,3})(?:\.|st|nd|rd|th|\\u\w\w\\d)?", words):
        return edition_of(found[1], language)
    names_itself = re.search(r"(?i)\b(?:[eé]d|aufl|uppl|udg|utg|wyd|vyd|изд|print)", edition)
    if names_itself or terms_for(language) is not ENGLISH:
        return edition
    return f"{edition} ed."


def _with_word_for_number(text: str, reference: Reference, terms: Terms) -> str:
    """The field R. A bare number gets a word that says what it is the number of."""
    kind = reference.work.type if reference.source.is_imported else "report"
    if reference.source.is_imported and "genre" in reference.work.texts:
        return _with_first_capital(text)
    word = terms.report if kind == "report" else kind.capitalize()
    is_bare = text.isdigit() or (reference.source.is_imported and word.lower() not in text.lower())
    return f"{word} {text}" if is_bare else text


def _format_date(work: Work, variable: str, settings: Settings) -> str:
    return escape(date_in_language(work.dates[variable], settings.language))


def _with_first_capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _without_comment(value: str) -> str:
    """`value` without its troff comment, which in a layout would swallow the next fields."""
    return re.sub(r"""(\\[^"#])|[ \t]*\\["#].*""", r"\1", value) if "\\" in value else value
