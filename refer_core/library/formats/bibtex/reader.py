"""From the fields of a BibTeX or BibLaTeX record to a work."""

import re
from collections.abc import Iterable, Iterator

from refer_core.commands.settings import ROLES
from refer_core.languages import english_ordinal, is_language_tag
from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.dialect import BibtexDialect, take_out_habits
from refer_core.library.formats.bibtex.names import read_names, split_list
from refer_core.library.formats.latex.reader import LatexReader, read_verbatim
from refer_core.regexes import lazy_regex
from refer_core.text.names import OTHERS
from refer_core.text.runs import Run, bare_doi, text_of
from refer_core.works.date_parts import Date, date_from_fields, read_date
from refer_core.works.identifiers import ARXIV_ID
from refer_core.works.name_parts import Name
from refer_core.works.work import (
    LEGAL_TYPES,
    PARTS_OF_BOOKS,
    PROTECTED,
    Work,
    is_periodical,
    plain_pages,
)

#: The types whose `number` is that of a volume in a series.
_IN_SERIES = ("book", *PARTS_OF_BOOKS)
_OF_ANOTHER_EDITION = (
    "translator", "origdate", "origyear", "origlanguage", "origpublisher", "origlocation",
    "related",
)  # fmt: skip
_PAGES_LABEL = lazy_regex(r"\A(?:[Pp]p\.?|[PpS]\.|[Pp]ages?)\s*(?=[0-9ivxlc])")
_TWO_YEARS = lazy_regex("([0-9]{4})/([0-9]{4})")
_SORTING_FIELDS = ("sortkey", "sortname", "sorttitle", "sortyear")
_ARTICLE_NUMBERS = ("eid", "articleno", "article-number", "art_number")
_NO_OP_SORT = lazy_regex(r"\\noopsort *\{([^{}]*)}")


def work_from_bibtex(kind: str, key: str, fields: dict[str, str], latex: LatexReader) -> Work:
    """The work for a record of the type `kind`, whose fields hold LaTeX."""
    work = Work(tables.TYPES.get(kind, "document"), key)
    work.source_format, work.source_type, work.source_fields = "bibtex", kind, dict(fields)
    work.title_case, work.dialect = True, BibtexDialect()
    _Converter(work, fields, latex).convert()
    return work


def add_related(work: Work, other: Work) -> None:
    """Give `work` the facts of the one that its `related` names, where CSL has a place for them."""
    kind, words = work.custom.get("relatedtype", ""), work.custom.get("relatedstring", "")
    if kind in ("reviewof", "commenton"):
        work.set_text("reviewed-title", other.texts.get("title", ()), "related")
        work.set_names("reviewed-author", other.lead_people if kind == "reviewof" else ())
        work.set_text("genre", words or ("Comment on" if kind == "commenton" else ""), "related")
    elif kind in ("origpubas", "origpubin", "reprintfrom", "reprintof", "translationof"):
        if other.plain("title") != work.plain("title"):
            work.set_text("original-title", other.texts.get("title", ()), "related")
        for variable in ("publisher", "publisher-place"):
            work.set_text(f"original-{variable}", other.texts.get(variable, ()), "related")
        work.set_date("original-date", work.dates.get("original-date") or other.dates.get("issued"))
    else:
        return
    for name in ("related", "relatedtype", "relatedstring"):
        work.custom.pop(name, None)


def unprinted_fields(work: Work) -> list[str]:
    """The fields of a work that BibLaTeX would print, and that no CSL style can."""
    names = work.custom if work.source_format == "bibtex" else ()
    return [name for name in names if name in tables.PRINTED_BY_BIBLATEX]


class _Converter:
    """Each step takes the fields that it understands. Those left over are kept as custom facts."""

    def __init__(self, work: Work, fields: dict[str, str], latex: LatexReader) -> None:
        self._work = work
        self._fields = {name: " ".join(value.split()) for name, value in fields.items()}
        self._field_names = " ".join(fields)  #: One look at these rules out a family of fields.
        self._latex = latex

    def convert(self) -> None:
        work, fields = self._work, self._fields
        work.aliases = tuple(filter(None, map(str.strip, fields.pop("ids", "").split(","))))
        work.custom |= take_out_habits(work.key, fields)
        self._take_type()
        self._take_sorting_fields()
        self._take_people()
        self._take_dates()
        self._take_titles()
        self._take_numbers()
        self._take_addresses()
        self._take_legal_facts()
        self._take_imprint()
        self._take_notes()
        self._take_subtype()
        for name in [name for name in fields if name in tables.VARIABLES]:
            work.set_text(tables.VARIABLES[name], self._take(name), name)
        for name, value in fields.items():
            work.add_custom(name, value)

    def _take(self, name: str) -> list[Run]:
        """Take a field out of those that are left, and return its text."""
        return self._latex.read(self._fields.pop(name)) if name in self._fields else []

    def _take_plain(self, name: str) -> str:
        return text_of(self._take(name)).strip() if name in self._fields else ""

    def _read_words(self, latex: str) -> list[Run]:
        """Text that may be one of BibLaTeX's keywords."""
        return self._latex.read(tables.KEYWORDS.get(latex, latex))

    def _take_type(self) -> None:
        work, fields = self._work, self._fields
        if work.type == "article-journal" and fields.get("entrysubtype") in tables.SUBTYPES:
            work.type = tables.SUBTYPES[fields.pop("entrysubtype")]
        if work.type == "manuscript" and fields.keys() & {"eventtitle", "eventdate"}:
            work.type = "speech"
        implied = work.source_type if work.source_type in ("phdthesis", "mastersthesis") else ""
        if genre := fields.pop("type", "") or implied:
            work.set_text("genre", self._read_words(genre), "type")
        for name in filter(fields.__contains__, ("langid", "hyphenation", "language")):
            language = self._take_plain(name)
            tag = tables.LANGUAGES.get(language.lower(), language)
            if is_language_tag(tag) or name == "langid":
                work.set_text("language", tag, name)
            else:
                work.add_custom(name, language)

    def _take_subtype(self) -> None:
        if (typed := self._fields.get("entrysubtype")) is None:
            return
        if typed in tables.SUBTYPE_WORDS or not (typed.islower() and typed.isalpha()):
            del self._fields["entrysubtype"]
            self._set_genre_or_medium(
                self._latex.read(tables.SUBTYPE_WORDS.get(typed, typed)), "entrysubtype"
            )

    def _set_genre_or_medium(self, words: list[Run], origin: str) -> None:
        """Say what kind of thing the work is. A genre beside a number would be its label."""
        is_taken = "genre" in self._work.texts or "number" in self._work.source_fields
        self._work.set_text("medium" if is_taken else "genre", words, origin)

    def _take_sorting_fields(self) -> None:
        """Read `sortname` and its like. They also stay custom facts, to be written again."""
        work, fields = self._work, self._fields
        work.skips_lists = self._has_option("skipbib") or self._has_option("dataonly")
        people = fields.get("author") or fields.get("editor", "")
        if fields.keys().isdisjoint(_SORTING_FIELDS) and "noopsort" not in people:
            return
        work.sorted_as = other = Work()
        key, names, title, year = (fields.get(name, "") for name in _SORTING_FIELDS)
        if key:
            other.set_names("author", [Name(text_of(self._latex.read(key)))])
        elif names or "noopsort" in people:
            other.set_names("author", self._sorting_names(names or people))
        other.set_text("title", self._latex.read(title))
        other.set_date("issued", read_date(year))

    def _sorting_names(self, latex: str) -> Iterator[Name]:
        r"""The names to sort by. In `{\noopsort{Berg}}{van den Berg}`, the key is the surname."""
        for each in split_list(latex):
            key = _NO_OP_SORT.search(each)
            for name in read_names(each, self._latex, use_prefix=self._option("useprefix")):
                yield Name(text_of(self._latex.read(key[1])), name.given) if key else name

    def _take_people(self) -> None:
        work, fields = self._work, self._fields
        use_prefix = self._option("useprefix")
        roles = {name: role for name, role in tables.ROLES.items() if name in fields}
        for name in filter(fields.__contains__, ("editor", "editora", "editorb", "editorc")):
            role = _role_named(fields.get(name + "type", ""))
            roles[name] = role or "contributor"
            fields.pop(name + "type" if role else "", None)
        for name, role in roles.items():
            names = read_names(fields.pop(name), self._latex, use_prefix=use_prefix)
            if self._has_option("juniorcomma"):
                names = [each._replace(comma_suffix=bool(each.suffix)) for each in names]
            work.set_names(role, names)
            work.origins[role] = name
        if short := fields.get("shortauthor" if "author" in work.names else "shorteditor"):
            work.short_names = tuple(text_of(self._latex.read(x)) for x in split_list(short))
        if "holder" in fields:
            work.add_custom("holder", text_of(self._take_list("holder")))
        if group := self._take_plain("collaboration"):
            _add_collaboration(work.names.setdefault("author", []), group)

    def _has_option(self, name: str) -> bool:
        return bool(self._option(name))

    def _option(self, name: str) -> bool | None:
        """The value of one of the entry's options, or None if it is not given."""
        options = self._fields.get("options", "")
        found = name in options and re.search(rf"\b{name}\b( *= *false)?", options)
        return not found[1] if found else None

    def _take_dates(self) -> None:
        work, fields = self._work, self._fields
        years = _TWO_YEARS.fullmatch(fields.get("year", ""))
        if years and int(years[2]) > int(years[1]) + 1 and not fields.keys() & {"date", "origdate"}:
            fields["origdate"], fields["year"] = years.groups()  # A reprint.
        for prefix, variable in tables.DATES.items():
            if prefix + "date" not in self._fields and prefix + "year" not in self._fields:
                continue
            start, end = self._take_date(prefix), self._take_date(prefix + "end")
            # A tilde here means "circa", and is no space.
            whole = self._fields.pop(prefix + "date", "").strip("{} ")
            date = read_date(whole) or start
            if date and date.year and date.end is None and end and end.year:
                date = date.until(end)
            work.set_date(variable, date, prefix + ("date" if whole else "year"))
        if "issued" not in work.dates and "event-date" in work.dates:
            work.set_date("issued", work.dates.pop("event-date"), "eventdate")

    def _take_date(self, prefix: str) -> Date | None:
        if prefix not in self._field_names:
            return None
        take = self._take_plain
        year, month, day = take(prefix + "year"), take(prefix + "month"), take(prefix + "day")
        return date_from_fields(year, month, day) if year else None

    def _take_title(self, prefix: str) -> list[Run]:
        """A title, with its subtitle and its addition."""
        if prefix and prefix not in self._field_names:
            return []
        runs = self._take(prefix + "title")
        if prefix == "journal":
            runs = runs or self._take("journal")
        if prefix + "subtitle" in self._fields:
            runs = _join_with_mark(runs, ":", self._take(prefix + "subtitle"))
        if addition := self._take(prefix + "titleaddon"):
            last_word = "".join(re.findall(r"\w+", text_of(addition))[-1:]).lower()
            is_kind = last_word in tables.KINDS_OF_WORK and len(text_of(addition).split()) < 4
            if prefix in ("", "main") and (is_kind or not runs):
                self._set_genre_or_medium(addition, prefix + "titleaddon")
            else:
                runs = _join_with_mark(
                    runs, "" if self._work.type in LEGAL_TYPES else ".", addition
                )
        return runs

    def _with_untranslated(self, title: list[Run]) -> list[Run]:
        """`Original [Translation]`, if the work has `origtitle` but is no other edition."""
        typed = self._work.source_fields.keys()
        if not (title and "origtitle" in typed and typed.isdisjoint(_OF_ANOTHER_EDITION)):
            return title
        original = [x._replace(styles=(*x.styles, PROTECTED)) for x in self._take("origtitle")]
        return [*original, Run(" ["), *title, Run("]")] if original else title

    def _take_titles(self) -> None:
        work = self._work
        title, book, main, journal = map(self._take_title, ("", "book", "main", "journal"))
        issue = self._take_title("issue")
        if work.type == "periodical" and issue and journal:  # Its title is that of the issue.
            work.set_text("genre", issue, "issuetitle")
            issue = []
        elif work.type == "periodical" and issue:
            title, journal, issue = issue, title, []
        if work.type == "book" and not title:
            title, book = book, []
        title = self._with_untranslated(title)
        if main and issue:
            work.add_custom("issuetitle", text_of(issue))
        if main and work.type not in (*PARTS_OF_BOOKS, "speech"):
            title, issue = main, title
        elif main:
            book, issue = main, book
        if work.type == "book" and text_of(book) == text_of(title):
            book = []
        work.set_text("title", title)
        work.set_text("volume-title", issue, "maintitle" if main else "issuetitle")
        containers = [(journal, "journal"), (book, "booktitle")]
        for text, origin in containers if is_periodical(work.type) else reversed(containers):
            work.set_text("container-title", text, origin)
        work.set_text("event-title", self._take_title("event"), "eventtitle")
        if series := self._fields.pop("series", ""):
            if series.isdigit():
                series = f"{english_ordinal(series)} series"
            work.set_text("collection-title", self._read_words(series), "series")

    def _take_numbers(self) -> None:
        work = self._work
        work.set_text("volume", _join_runs([self._take("volume"), self._take("part")], "."))
        number, issue = self._take("number"), self._take("issue")
        is_in_issues = work.type == "paper-conference" and "volume" in work.texts
        if is_periodical(work.type) or (is_in_issues and "collection-title" not in work.texts):
            issue = number if number == issue else _join_runs([number, issue], ", ")
        else:
            variable = "collection-number" if work.type in _IN_SERIES else "number"
            work.set_text(variable, number, "number")
        work.set_text("issue", issue)
        pages = plain_pages(self._take_pages())
        if work.type in tables.WITH_LENGTH and (length := tables.LENGTH.fullmatch(pages)):
            work.set_text("number-of-pages", length[1], "pages")
        else:
            work.set_text("page", _PAGES_LABEL.sub("", pages), "pages")
        for name in filter(self._fields.__contains__, _ARTICLE_NUMBERS):
            work.set_text("number", self._take_plain(name), name)

    def _take_pages(self) -> str:
        """Take the pages. Most are such as `12--34`, which need not be read as LaTeX."""
        is_plain = self._fields.get("pages", "").replace("-", "").isalnum()
        return self._fields.pop("pages") if is_plain else self._take_plain("pages")

    def _take_addresses(self) -> None:
        work, fields = self._work, self._fields
        if fields.keys().isdisjoint(("doi", "url", "howpublished", "eprint")):
            return
        if doi := read_verbatim(fields.pop("doi", "")):
            work.set_text("DOI", bare_doi(doi), "doi")
        work.set_text("URL", read_verbatim(fields.pop("url", "")), "url")
        if "URL" not in work.texts and re.match(
            r"\\url\{[^}]*}$|https?://\S*$", fields.get("howpublished", "")
        ):
            work.set_text("URL", read_verbatim(fields.pop("howpublished")), "howpublished")
        if "eprint" in fields:
            self._take_eprint()

    def _take_eprint(self) -> None:
        """Take `eprint`, which is an id in an archive, an address, or the name of a site."""
        work, latex = self._work, self._fields.pop("eprint")
        eprint = read_verbatim(latex)
        archive = self._take_plain("eprinttype") or self._take_plain("archiveprefix")
        is_name = not (archive or re.search(r"[0-9/]", eprint))
        if is_name and work.type == "webpage" and "container-title" not in work.texts:
            work.set_text("container-title", self._latex.read(latex), "eprint")
            return
        work.add_custom("eprint", eprint)
        work.add_custom("eprinttype", archive)
        is_of_arxiv = not archive and re.fullmatch(f"(?i)(?:arxiv:)?{ARXIV_ID}", eprint)
        start = tables.ARCHIVES.get("arxiv" if is_of_arxiv else archive.lower(), "")
        if not (start or "://" in eprint):
            work.set_text("archive", archive, "eprinttype")
            work.set_text("archive_location", eprint, "eprint")
        elif eprint and "URL" not in work.texts and (start or "DOI" not in work.texts):
            address = eprint if "://" in eprint else start + re.sub("(?i)^arxiv:", "", eprint)
            work.set_text("URL", address, "eprint")

    def _take_list(self, *names: str) -> list[Run]:
        """The texts of some fields. Each may be a list, whose `and` is printed, as in LaTeX."""
        if self._fields.keys().isdisjoint(names):
            return []
        texts = []
        for name in filter(self._fields.__contains__, names):
            items = split_list(self._fields.pop(name))
            separator = "; " if name == "location" and len(items) > 2 else " and "
            ending = [Run(" et al.")] if items[1:] and items[-1] == OTHERS and items.pop() else []
            texts.append(_join_runs(map(self._read_words, items), separator) + ending)
        return _join_runs({text_of(text): text for text in texts}.values(), "; ")

    def _take_legal_facts(self) -> None:
        work = self._work
        if work.type in LEGAL_TYPES:
            for name in ("reporter", "citation"):
                work.set_text("container-title", self._take(name), name)
            courts = ("court", "institution", "organization") if work.type == "legal_case" else ()
            work.set_text("authority", self._take_list(*courts), "court")

    def _take_imprint(self) -> None:
        work, fields = self._work, self._fields
        how = fields.get("howpublished", "")
        if is_periodical(work.type) and "container-title" in work.texts and "://" not in how:
            work.set_text("status", self._take("howpublished"), "howpublished")
        elif how in tables.KEYWORDS:
            self._set_genre_or_medium(self._read_words(fields.pop("howpublished")), "howpublished")
        if work.type == "thesis" and fields.keys() & {"school", "institution"}:
            typed = {fields.get(name) for name in ("school", "institution")}
            if fields.get("publisher") not in typed:  # The database that has a copy.
                work.set_text("archive", self._take_list("publisher"), "publisher")
        publisher = self._take_list(*tables.PUBLISHERS)
        if work.type == "manuscript":  # With no event, a venue is a department or the like.
            publisher = _join_runs([self._take("venue"), publisher], ", ")
        work.set_text("publisher", publisher)
        for name in filter(fields.__contains__, ("location", "address", "place")):
            variable = "jurisdiction" if work.type == "patent" else "publisher-place"
            work.set_text(variable, self._take_list(name), name)

    def _take_notes(self) -> None:
        work, fields = self._work, self._fields
        if fields.get("note", "").lower().startswith("cited by") and "annote" not in fields:
            fields["annote"] = fields.pop("note")  # Scopus's count, which no one wants printed.
        if "note" in fields or "addendum" in fields:
            work.set_text("note", _join_with_mark(self._take("note"), ".", self._take("addendum")))
        if "pubstate" in fields:
            work.set_text("status", self._read_words(fields.pop("pubstate")), "pubstate")


def _role_named(word: str) -> str:
    """The role that a value of `editortype` means, or "" if it is none of CSL's."""
    return word if word in ROLES else tables.EDITOR_TYPES.get(word, "")


def _add_collaboration(authors: list[Name], group: str) -> None:
    if any(group.lower() in author.family.lower() for author in authors):
        return
    name = group if re.search("(?i)collaboration|team|group", group) else f"{group} Collaboration"
    incomplete = bool(authors) and authors[-1].family == OTHERS
    authors.insert(len(authors) - incomplete, Name(name, corporate=True))


def _join_with_mark(text: list[Run], mark: str, more: list[Run]) -> list[Run]:
    """`text` and `more`, with `mark` between them unless `text` ends in a mark of its own."""
    if not (text and more):
        return text or more
    return [*text, Run(" " if text[-1].text.endswith(tuple(".?!:")) else mark + " "), *more]


def _join_runs(texts: Iterable[list[Run]], separator: str) -> list[Run]:
    runs: list[Run] = []
    for text in filter(None, texts):
        runs += [Run(separator), *text] if runs else text
    return runs
