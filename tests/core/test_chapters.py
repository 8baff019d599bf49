"""One chapter of a book, which is formatted by itself with the whole book's numbers."""

import pytest
from support.programs import write

from refer_core import Citation, Engine, Group, ListRequest, Options, Uncited, text_of
from refer_core.library.formats.bibtex import database

LIBRARY = """
@book{zorn, author={Zed Zorn}, title={Dunes}, year=1999}
@book{broken, title={Never closed
@book{moss1, author={Ann Moss}, title={Reeds}, year=2011}
@book{moss2, author={Ann Moss}, title={Ferns}, year=2011}
@book{abel, author={Al Abel}, title={Bogs}, year=2005}
"""
WHOLE = {"zorn", "moss1", "moss2", "abel"}
BOOK = [Citation(key) for key in ("zorn", "broken", "moss1", "moss2", "abel")]


@pytest.mark.parametrize(
    ("style", "order", "mark", "converted"),
    [
        ("ieee", "", "[3]", {"moss2"}),
        ("ieee", "newest", "[2]", WHOLE),
        ("springer-lecture-notes-in-computer-science-alphabetical", "", "[2]", WHOLE),
        ("apa", "", "(Moss, 2011a)", WHOLE),
    ],
)
def test_the_other_chapters_works_are_converted_only_if_they_can_change_this_one(
    style, order, mark, converted, monkeypatch
):
    keys, convert = set(), database.work_from_bibtex
    monkeypatch.setattr(database, "work_from_bibtex", lambda *x: keys.add(x[1]) or convert(*x))
    write({"a.bib": LIBRARY})
    items = [
        Group([Citation("moss2")]),
        ListRequest(is_for_chapter=True, order=order),
        Uncited(BOOK, comes_first=True),
    ]
    found = Engine(Options(databases=["a.bib"], style=style)).resolve(items)
    assert "".join(part.text for part in found.marks[0].parts) == mark
    assert ["Ferns" in text_of(entry.runs) for entry in found.lists[1]] == [True]
    assert keys == converted
