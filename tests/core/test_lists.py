"""Which works a list shows: filters, files, and lists with a look of their own."""

from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.libraries import KEYS, LIBRARY, marks_of, text_of
from support.programs import write

from refer_core import Citation, Group, ListRequest, Options, Records, resolve
from refer_core.documents.filters import ListFilter


def listed(*requests, cited=("cole", "ash"), **options):
    groups = [Group([Citation(key)], page="text") for key in cited]
    found = resolve([Records(LIBRARY), *groups, *requests], Options(**options))
    return found, [[entry.key for entry in each] for each in found.lists.values()]


@pytest.mark.parametrize(
    ("expression", "keys"),
    [
        ("cited", "cole ash"),
        ("not cited and type == 'book'", "pond eds"),
        ("'2002' < year <= '2003'", "cole cole2"),
        ("author % 'VAN oak, j'", "ash"),
        ("author == 'Cole, Cy' and not journal", "cole"),
        (r"title % '\\{DNA' or title == 'On p53'", "ash eng"),
        ("key in {'eds', 'eng'} | {'pond'}", "pond eds eng"),
        ("{'text', 'other'} & docnames", "cole ash"),
        ("docname in docnames or docname == 'x'", ""),
        ("editor and key not in ['eds']", "dunn"),
        ("False", ""),
    ],
)
def test_filters(expression, keys):
    assert listed(ListRequest(filter=expression, page="list"))[1] == [keys.split()]


def test_a_filter_sees_a_refer_record_as_bibtex():
    items = [Records("%A Ann Bell\n%J Water\n%D 1980\n\n%T Other\n")]
    expression = "type == 'article' and journal == 'Water' and author == 'Bell, Ann' and year"
    (entries,) = resolve([*items, ListRequest(filter=expression)]).lists.values()
    assert [entry.key for entry in entries] == ["bell1980"]


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("__import__('os').mkdir('made')", "is not allowed"),
        ("title.upper", "is not allowed"),
        ("year > 2000", "put a number in quotes"),
        ("cited and", "invalid syntax"),
        ("title % '('", "unterminated subpattern"),
        ("docnames % 'a'", "% needs text"),
        ("cited < 'a'", "not supported"),
        ("not " * 100 + "cited", "deeper than the limit of 64"),
        ("(" * 5000, "too many nested"),
        ("cited " * 9000, "longer than the limit of 20000"),
    ],
    ids=range(10),
)
def test_a_bad_filter_is_reported_and_lists_what_is_cited(expression, message, tmp_path):
    found, lists = listed(ListRequest(filter=expression))
    assert [(each.code, message in each.message) for each in found.diagnostics] == [
        ("filter", True)
    ]
    assert (lists, list(tmp_path.iterdir())) == ([["cole", "ash"]], [])


TRUTHS = st.recursive(
    st.sampled_from(["cited", "True", "False", "key == 'ash'", "key < 'd'", "'text' in docnames"]),
    lambda inner: (
        st.builds("not {}".format, inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from(["and", "or"]), inner)
    ),
)


@settings(max_examples=150)
@given(TRUTHS)
def test_a_filter_means_what_python_would(expression):
    def holds(key):
        cited = key in ("cole", "ash")
        return eval(expression, {"key": key, "cited": cited, "docnames": {"text"} if cited else ()})

    assert set(listed(ListRequest(filter=expression))[1][0]) == set(filter(holds, KEYS))


def test_filtered_lists_share_their_numbers():
    lists = ListRequest(filter="cited and journal"), ListRequest(filter="cited and not journal")
    found, keys = listed(*lists)
    assert (marks_of(found), keys, found.diagnostics) == (["[1]", "[2]"], [["ash"], ["cole"]], ())


def test_only_the_list_that_asks_for_everything_has_it():
    assert listed(ListRequest(), ListRequest(everything=True))[1][0] == ["cole", "ash"]


@pytest.mark.parametrize("style", ["numeric", "ieee", "apa"])
@pytest.mark.parametrize(
    ("order", "keys"),
    [
        ("newest", "eng dunn pond"), ("oldest", "pond dunn eng"), ("author", "dunn eng pond"),
        ("citation", "pond eng dunn"),
    ],
)  # fmt: skip
def test_an_order_for_one_list(style, order, keys):
    request = ListRequest(style=style, order=order)
    assert listed(request, cited=("pond", "eng", "dunn"))[1] == [keys.split()]


def test_a_page_of_publications_leaves_the_main_list_alone():
    own = ListRequest(filter="author % 'cole'", style="author-year", order="newest", page="pubs")
    found, lists = listed(own, ListRequest(page="main"))
    assert (marks_of(found), sorted(lists)) == (
        ["[1]", "[2]"],
        [["cole", "ash"], ["cole2", "cole"]],
    )
    assert found.marks[1].parts[1].target.page == "main"


@pytest.mark.parametrize("style", ["numeric", "ieee"])
def test_label_prefixes(style):
    lists = [
        ListRequest(filter=f"key == '{x}'", label_prefix=x[0].upper()) for x in ("cole", "ash")
    ]
    found, _ = listed(*lists, style=style)
    assert marks_of(found) == ["[C1]", "[A1]"]
    assert [text_of(entries[0].label) for entries in found.lists.values()] == ["[C1]", "[A1]"]


def test_a_limit_to_some_files():
    write({"a": "%T A\n%L a\n", "b": "%T B\n%L b\n"})
    lists = (
        ListRequest(files=["b"], everything=True),
        ListRequest(files=["a"]),
        ListRequest(files=["c"]),
    )
    found, keys = listed(*lists, cited=["a"], databases=["a", "b"])
    assert (keys, [each.code for each in found.diagnostics]) == ([["b"], ["a"], []], ["unreadable"])


def test_an_unknown_order():
    (problem,) = listed(ListRequest(order="newset"))[0].diagnostics
    assert "did you mean 'newest'?" in problem.message


def test_a_local_list_above_the_citations_takes_them():
    items = [Records(LIBRARY), ListRequest(local=True), Group([Citation("ash")])]
    found = resolve(items)
    assert ([x.key for x in found.lists[1]], found.appended) == (["ash"], {})


@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_a_misspelt_order_is_a_warning_under_either_formatter(style):
    found, lists = listed(ListRequest(order="newset"), style=style)
    assert [each.message for each in found.diagnostics] == [
        "unknown order 'newset'; did you mean 'newest'?"
    ]
    assert sorted(lists[0]) == ["ash", "cole"]


@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_the_title_order_under_either_formatter(style):
    request = ListRequest(order="title")
    assert listed(request, cited=("ash", "cole", "eng", "dunn"), style=style)[1] == [
        ["dunn", "eng", "cole", "ash"]
    ]


def test_a_list_on_each_page_looks_only_at_the_works_of_that_page():
    pages = [f"p{number}" for number in range(50)]
    items = [Records("".join(f"%T Work\n%L {page}\n\n" for page in pages))]
    for page in pages:
        request = ListRequest(filter="docname in docnames", label_prefix=page, page=page)
        items += [Group([Citation(page)], page=page), request]
    real = ListFilter.accepts
    with mock.patch.object(ListFilter, "accepts", autospec=True, side_effect=real) as accepts:
        found = resolve(items)
    assert [[entry.key for entry in each] for each in found.lists.values()] == [[x] for x in pages]
    assert accepts.call_count == len(pages)


def test_no_range_joins_the_labels_of_two_lists():
    """The first, second and third of three lists are no range of three."""
    keys = ["ash", "cole", "eng"]
    requests = [
        ListRequest(filter=f"key in {keys[: n + 1]!r}", label_prefix="ABC"[n], order="author")
        for n in (2, 1, 0)
    ]
    found = resolve([Records(LIBRARY), Group([Citation(key) for key in keys]), *requests])
    assert marks_of(found) == ["[C3, B2, A1]"]


@pytest.mark.parametrize(("title", "count"), [("Same", 1), ("Other", 2)])
def test_a_work_that_two_files_have_is_listed_once(title, count):
    write({"a.bib": "@book{k, title = {Same}}", "b.bib": f"@book{{k, title = {{{title}}}}}"})
    found = resolve([ListRequest(everything=True)], Options(databases=["a.bib", "b.bib"]))
    assert len(found.lists[0]) == count


def test_records_that_several_pages_include_are_one_database():
    shared = Records("%A Ann Bell\n%T Waves\n")
    found = resolve([shared, shared, Group([Citation("waves")])])
    assert (marks_of(found), found.diagnostics) == (["[1]"], ())
