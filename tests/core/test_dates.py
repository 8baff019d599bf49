"""Dates in each language, and in order."""

import pytest
from support.libraries import cite, entries_of, marks_of

from refer_core import ListRequest, Options, Records, resolve


def printed(library, language):
    (entry,) = entries_of(cite(library, "k", language=language))
    return entry.removeprefix("T (").removesuffix(").")


@pytest.mark.parametrize(
    ("date", "language", "words"),
    [
        ("1984-05-03/1984-05-05", "de", "3.–5. Mai 1984"),
        ("1984-05-30/1984-06-02", "de", "30. Mai–2. Juni 1984"),
        ("1984-12-30/1985-01-02", "de", "30. Dezember 1984–2. Januar 1985"),
        ("1984-05/1984-06", "de", "Mai–Juni 1984"),
        ("1984/", "de", "1984–"),
        ("1984-21", "de", "Frühjahr 1984"),
        ("1984~", "fr", "v. 1984"),
        ("-0749~", "de", "ca. 750 v. Chr."),
        ("1984-05-03/1984-05-05", "es", "3–5 de mayo de 1984"),
        ("1984-05-30/1984-06-02", "es", "30 de mayo–2 de junio de 1984"),
        ("1984-05-03/1984-05-05", "fi", "3.–5.5.1984"),
        ("1984-05-03/1984-05-05", "hu", "1984. május 3.–5."),
        ("1984-05-03/1984-06", "hu", "1984. május 3.–június"),
        ("1984-05-03/1984-05-05", "en", "May 3–May 5, 1984"),
        ("23-29 July 2023", "de", "23–29 Juli 2023"),
    ],
)
def test_a_date_is_written_from_its_parts(date, language, words):
    assert printed(f"@misc{{k, title = {{T}}, date = {{{date}}}}}", language) == words


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("May 5, 1984", "5. Mai 1984"),
        ("Fall 1984", "Herbst 1984"),
        ("350 BC", "350 v. Chr."),
        ("1984-05-05", "1984-05-05"),
        ("1 May 1986, revised", "1 Mai 1986, revised"),
        (r"May 1984\(en85", "Mai 1984–85"),
    ],
)
def test_the_date_of_a_refer_record(typed, words):
    assert printed(f"%T T\n%D {typed}\n%L k\n", "de") == words


@pytest.mark.parametrize(("language", "year"), [("de", "750 v. Chr."), ("tr", "MÖ 750")])
def test_a_mark_keeps_the_era(language, year):
    library = "@book{k, author = {Homer}, title = {Iliad}, date = {-0749}}"
    found = cite(library, "k", language=language, style="author-year")
    assert marks_of(found) == [f"(Homer {year})"]


@pytest.mark.parametrize("style", ["numeric", "apa"])
@pytest.mark.parametrize("language", ["", "de"])
def test_lists_in_order_of_date(style, language):
    dates = ["1984-10", "1984-03", "0397", "-0043", "-0749"]
    library = "".join(f"@book{{k{x}, title = {{T}}, date = {{{x}}}}}" for x in sorted(dates))
    requests = [ListRequest(everything=True, order=order) for order in ("newest", "oldest")]
    found = resolve([Records(library), *requests], Options(style=style, language=language))
    assert [[entry.key[1:] for entry in each] for each in found.lists.values()] == [
        dates,
        dates[::-1],
    ]
