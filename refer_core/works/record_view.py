"""Between a work and a refer record. docs/databases.rst has the same mapping as a table."""

import re
from collections.abc import Iterable

from refer_core.text.decode import NO_ADDRESS, Decoder, address_in, escape, escape_runs, plain_text
from refer_core.text.names import OTHERS
from refer_core.text.runs import Run, find_doi, with_links
from refer_core.works.capitals import in_sentence_case, protect_words, protected_words
from refer_core.works.date_parts import read_date
from refer_core.works.fields import ADDRESS_FIELDS, Fields, first, parse_fields, split_fields
from refer_core.works.name_parts import Name, read_name
from refer_core.works.work import TYPES, Text, Work, is_periodical, plain_pages, unprotected

#: The CSL variables that always have the same field.
_FIELDS = {
    "title": "T", "collection-title": "S", "edition": "7", "volume": "V", "issue": "N", "page": "P",
    "publisher": "I", "publisher-place": "C", "note": "O", "ISBN": "@", "keyword": "K",
    "abstract": "X", "annote": "Z",
}  # fmt: skip
_ALWAYS_SHOWN = (*_FIELDS, "author", "editor", "issued", "container-title", "URL", "DOI")
#: The types whose `genre` and `number` make the field R.
NUMBERED_TYPES = ("report", "thesis", "patent", "standard")
#: In `%Y`, after any type: the titles are in Title Case, apart from the words that follow.
_TITLE_CASE = "title-case"
#: The order in which fields are written.
_ORDER = "QATJBES7VNRPICDOUW@KLYXZ"


def record_of(work: Work, *, marks_formulas: bool = False) -> str:
    """The refer record for `work`. `escape_runs` describes `marks_formulas`."""
    single = {
        _FIELDS[variable]: troff_of(text, marks_formulas=marks_formulas)
        for variable, text in work.texts.items()
        if variable in _FIELDS
    }
    for name in "XZ":  # In a record that was typed, these would be taken for the work's address.
        if name in single and single[name].count(" ") < 2 and address_in(single[name]):
            single[name] = NO_ADDRESS + single[name]
    container = "J" if is_periodical(work.type) else "B"
    single[container] = troff_of(
        work.texts.get("container-title", ()), marks_formulas=marks_formulas
    )
    if work.type in NUMBERED_TYPES:
        parts = (troff_of(work.texts.get(variable, ())) for variable in ("genre", "number"))
        single["R"] = " ".join(filter(None, parts))
    if "N" not in single and "collection-number" in work.texts:
        single["N"] = escape(work.plain("collection-number"))
    single["D"] = escape(str(work.dates.get("issued", "")))
    single["L"] = escape(work.key)
    if "URL" in work.texts or "DOI" in work.texts:
        single["U"], single["W"] = _addresses_to_show(work)
    fields = {name: [value] for name, value in single.items() if value}
    authors = work.names.get("author", [])
    if len(authors) == 1 and authors[0].corporate and authors[0].family != OTHERS:
        fields["Q"] = [escape(authors[0].family)]
    else:
        fields["A"] = [name.as_refer() for name in authors]
    fields["E"] = [name.as_refer() for name in work.names.get("editor", ())]
    if work.type != _implied_type(fields) or not any(fields.values()):
        fields["Y"] = [escape(work.type)]
    return "".join(
        [f"%{name} {value}\n" for name in _ORDER for value in fields.get(name, ()) if value]
    )


def record_to_store(work: Work) -> str:
    """The record for a work that is to stay in refer's format, and print there as it does now.

    That format has no braces for capitals. So if BibTeX's custom changes the case of a title, `%Y`
    says so, and names the words that it must leave alone.
    """
    record = record_of(work)
    if in_sentence_case(work) == work.texts:
        return record
    words = " ".join([_TITLE_CASE, *protected_words(work)])
    if "\n%Y " in record:
        return re.sub(r"(?m)^%Y .*", lambda field: f"{field[0]} {escape(words)}", record)
    return f"{record}%Y {escape(words)}\n"


def fields_of_variables(variables: Iterable[str]) -> str:
    """The names of the fields that hold `variables`."""
    others = {"author": "AQ", "editor": "E", "issued": "D", "container-title": "JB", "number": "R"}
    table = _FIELDS | others | {"URL": "U", "DOI": "W"}
    return "".join(table.get(variable, "") for variable in variables)


def variables_left_out(work: Work) -> list[str]:
    """The variables of `work` that no field of its record holds."""
    shown = {*_ALWAYS_SHOWN, *(("genre", "number") if work.type in NUMBERED_TYPES else ())}
    if "issue" not in work.texts:
        shown.add("collection-number")
    return [name for name in work.variables() if name not in shown]


def left_out_of_record(work: Work) -> list[str]:
    """The source's names for all the facts of `work` that no field of its record holds."""
    hidden = [work.origins.get(name, name) for name in variables_left_out(work)]
    return [*hidden, *work.custom, *(["ids"] if work.aliases else [])]


def troff_of(text: Text, *, marks_formulas: bool = False) -> str:
    """Styled text as the value of a field."""
    if len(text) == 1 and not text[0].styles:
        return escape(text[0].text)
    return escape_runs(unprotected(text), marks_formulas=marks_formulas) if text else ""


def _addresses_to_show(work: Work) -> tuple[str, str]:
    """The fields U and W. An address that the note or the URL already holds is not repeated."""
    url, doi = work.plain("URL"), work.plain("DOI")
    noted = _addresses_in(work.plain("note"))
    known_dois = {find_doi(address) for address in (url, *noted)}
    return "" if url in noted else escape(url), "" if doi in known_dois else escape(doi)


def _addresses_in(text: str) -> list[str]:
    return [run.text for run in with_links([Run(text)]) if run.url]


def work_of(record: str) -> Work:
    """The work that a refer record describes. It has no key; `library.keys` gives it one."""
    fields = {
        name: [" ".join(value.split()) for value in values]
        for name, values in parse_fields(record).items()
    }
    work = Work()
    # Of several labels, refer uses the last. The earlier ones still find the record.
    work.aliases = tuple(x[1:].strip() for x in split_fields(record) if x.startswith("L"))[:-1]
    _take_addresses(work, fields)
    kind, has_title_case, protected = first(fields, "Y").partition(_TITLE_CASE)
    if (kind := kind.strip()) in TYPES or (has_title_case and not kind):
        del fields["Y"]
    work.type = kind if kind in TYPES else _implied_type(fields)
    if work.type == "document" and "URL" in work.texts and not kind:
        work.type = "webpage"
    _take_names(work, fields)
    work.set_date("issued", read_date(plain_text(fields.pop("D", [""])[0])), "%D")
    variables = {name: variable for variable, name in _FIELDS.items()}
    variables["J" if "J" in fields else "B"] = "container-title"
    variables["R"] = "genre" if work.type == "thesis" else "number"
    for name, (value,) in fields.items():
        if name == "P":
            work.set_text("page", plain_pages(plain_text(value)), "%P")
        elif name in variables:
            work.set_text(variables[name], Decoder(curl=False).decode(value), f"%{name}")
        else:
            work.add_custom(f"%{name}", plain_text(value))
    if has_title_case:
        work.title_case = True
        protect_words(work, plain_text(protected).split())
    return work


def _implied_type(fields: Fields) -> str:
    if "J" in fields:
        return "article-journal"
    if "B" in fields:
        meeting = re.search(
            r"Proc\b|Proceedings|Conf\b|Conference|Symposium|Workshop", fields["B"][0]
        )
        return "paper-conference" if meeting else "chapter"
    if "R" in fields and re.search("(?i)thesis|dissertation", first(fields, "R")):
        return "thesis"
    if "R" in fields or "G" in fields or ("M" in fields and "I" not in fields):
        return "report"
    if "I" in fields:
        return "book"
    return "webpage" if "U" in fields else "document"


def _take_addresses(work: Work, fields: Fields) -> None:
    """Move the fields that hold only a URL or a DOI into `work`, and copy any out of the note."""
    for name in filter(fields.__contains__, ADDRESS_FIELDS + "R"):
        address = address_in(first(fields, name))
        if name == "U" and not address:
            address = plain_text(first(fields, name))
        if not address:
            continue
        if find_doi(address) and "://" not in address:
            work.set_text("DOI", find_doi(address), f"%{name}")
        else:
            work.set_text("URL", address, f"%{name}")
        del fields[name]
    noted = [(address, "%O") for address in _addresses_in(plain_text(first(fields, "O")))]
    for address, origin in [(work.plain("URL"), ""), *noted]:
        variable, text = ("DOI", find_doi(address)) if find_doi(address) else ("URL", address)
        if variable not in work.texts:
            work.set_text(variable, text, origin)


def _take_names(work: Work, fields: Fields) -> None:
    work.set_names("editor", (read_name(name)[0] for name in fields.pop("E", ())))
    work.set_names("author", (Name(plain_text(x), corporate=True) for x in fields.pop("Q", ())))
    people = [read_name(name) for name in fields.pop("A", ())]
    edited = "editor" not in work.names and any(is_editor for _, is_editor in people)
    work.set_names("editor" if edited else "author", (name for name, _ in people))
