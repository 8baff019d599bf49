"""The small rules of keys, each at its edge."""

import pytest

from refer_core.diagnostics import Place
from refer_core.library.formats.loading import load_database
from refer_core.library.keys import (
    RecordKeys,
    assign_keys,
    is_mistaken_key,
    records_with_key,
)
from refer_core.sources.source_file import SourceFile


def database(text):
    return load_database(SourceFile(Place("db", 1), text.encode()))


def titles(key, *texts):
    tables = [RecordKeys(database(text)) for text in texts]
    return [record.work.plain("title") for record in records_with_key(key, tables)]


def test_another_case_finds_a_key_only_if_one_key_is_like_it():
    upper, lower = "@book{Li20, title={A}}\n", "@book{li20, title={B}}\n"
    assert titles("LI20", upper) == ["A"]
    assert titles("LI20", upper + lower) == titles("LI20", upper, lower) == []
    assert titles("LI20", upper, upper) == ["A", "A"]


def test_an_alias_that_two_entries_have_finds_both():
    text = "@book{a, ids={old}, title={A}}\n@book{b, ids={old}, title={B}}\n"
    assert titles("old", text) == ["A", "B"]


def test_a_key_with_a_space():
    text = "@book{da Costa21, title={A}}"
    assert [titles(f"da{x}Costa21", text) for x in (" ", "", "-", "_")] == [["A"]] * 4


def test_the_aliases_of_a_record_are_its_own():
    for text in (
        "@book{a1, ids={a2}}@book{b1, ids={b2}}",
        "%L a1\n%K a2\n%T A\n\n%L b1\n%K b2\n%T B\n",
    ):
        loaded = database(text)
        assert list(map(RecordKeys(loaded).aliases_of, loaded.records())) == [["a2"], ["b2"]]


def test_a_word_in_the_field_of_keywords_can_be_a_subject():
    assert titles("waves", "%K waves\n%T A\n") == ["A"]
    assert titles("waves", "%K waves\n%T A\n\n%K waves\n%T B\n") == []
    assert titles("waves", "%K waves\n%L a\n%T A\n") == []
    assert titles("w1", "%K w1\n%T A\n\n%K w1\n%T B\n") == ["A", "B"]
    assert titles("waves", "%L waves\n%T A\n\n%L waves\n%T B\n") == ["A", "B"]


@pytest.mark.parametrize(
    ("query", "fields", "is_mistaken"),
    [
        ("bell 1981", "%L bell-1980", False),
        ("bell-1981", "%L bell-1980", True),
        ("bell-waves", "%L bell-1980", False),
        ("1980", "%L bell-1980", False),
        (r"m\(:uller-1980", "%L other", False),
        ("b80", "%L other\n%K b80, waves", False),
    ],
)
def test_a_mistaken_key(query, fields, is_mistaken):
    [record] = database(f"{fields}\n%T Waves\n").records()
    assert is_mistaken_key(query, record) is is_mistaken


def test_made_keys_are_numbered_and_leave_a_records_own_key_to_it():
    plain = "%A Ann Bell\n%T The Waves\n%D May 1980\n"
    made = "bell1980waves"
    keys = assign_keys([plain, plain, plain, f"%L {made}\n", "%V 1\n"])
    assert keys == [f"{made}-2", f"{made}-3", f"{made}-4", made, "work"]
