"""A file keeps its bytes, whatever its encoding and its line ends."""

import os
from functools import partial
from pathlib import Path
from unittest import mock

import pytest
from support.programs import write

from refer_core import Place
from refer_core.diagnostics import InputError
from refer_core.sources.files import FileVersion
from refer_core.sources.source_file import Edit, LineCounter, SourceFile, Span, trimmed


def source(data, legacy=""):
    return SourceFile(Place("f", 1), data, legacy)


def test_a_place_has_a_column_and_is_still_a_pair():
    place = source("a\r\n𝐽é x".encode()).place_of(6)
    assert (str(place), place.column, tuple(place)) == ("f:2:4", 4, ("f", 2))
    assert (str(Place("f", 2)), Place("f", 2).column) == ("f:2", 0)
    assert [str(source(b"a\nb").place_of(n)) for n in range(4)] == [
        "f:1:1",
        "f:1:2",
        "f:2:1",
        "f:2:2",
    ]


def test_lines_count_from_the_place_of_the_first():
    assert str(SourceFile(Place("doc", 10), b"a\nb").place_of(2)) == "doc:11:1"


@pytest.mark.parametrize(
    ("text", "line", "column", "offset"),
    [
        ("a\r\nbc", 1, 1, 4),
        ("a\rb\rcd", 2, 1, 5),
        ("a\rb\r\nc\rd\re", 2, 0, 5),
        ("a\rb\nc\n", 1, 0, 4),  # Among ordinary lines, a carriage return is a character.
        ("x\ne\u0301e\u0301z", 1, 1, 4),
        ("x\ne\u0301e\u0301z", 1, 3, 7),
        ("e\u0301\nab", 0, 0, 0),
    ],
)
def test_from_the_clean_text_back_to_the_file(text, line, column, offset):
    assert source(text.encode()).offset_of(line, column) == offset


def test_edits_come_in_any_order_and_take_the_files_line_ends():
    edits = [Edit(Span(6, 6), "c\n"), Edit(Span(0, 1), "A"), Edit(Span(1, 1), "!")]
    assert source(b"a\r\nb\r\n").spliced(edits) == b"A!\r\nb\r\nc\r\n"
    assert source(b"a\r\nb\n").spliced([Edit(Span(0, 0), "\n")]) == b"\na\r\nb\n"


@pytest.mark.parametrize("spans", [[(0, 2), (1, 3)], [(2, 1)], [(0, 4)], [(-1, 0)]])
def test_edits_that_overlap_or_lie_outside_are_refused(spans):
    with pytest.raises(ValueError, match="overlap"):
        source(b"abc").spliced([Edit(Span(*span), "") for span in spans])


@pytest.mark.parametrize(
    ("data", "legacy", "added", "wanted"),
    [
        (b"x", "", "é", "éx".encode()),
        (b"x", "latin2", "ř", b"\xf8x"),
        (b"\xe9", "cp1252", "“", b"\x93\xe9"),
        ("é".encode(), "latin2", "ř", "řé".encode()),
        ("é".encode() + b"\xff", "", "r", "ré".encode() + b"\xff"),
    ],
)
def test_new_text_takes_the_files_encoding(data, legacy, added, wanted):
    assert source(data, legacy).spliced([Edit(Span(0, 0), added)]) == wanted


@pytest.mark.parametrize(
    ("data", "legacy", "edit", "reason"),
    [
        (b"\xe9", "", Edit(Span(0, 0), "é"), "not all of it is valid utf-8"),
        (b"\xe9", "cp1252", Edit(Span(0, 0), "ř"), "its encoding, cp1252, has no 'ř'"),
        ("a\n".encode("utf-16") + b"x", "", Edit(Span(0, 0), "b"), "not all of it is valid utf-16"),
        (b"\xe9", "cp1252", Edit(Span(0, 1), "Ã©"), "in cp1252, it would be read as another"),
    ],
)
def test_an_edit_that_would_do_harm_is_refused(data, legacy, edit, reason):
    with pytest.raises(InputError, match=f"cannot edit 'f': {reason}.*save it as UTF-8"):
        source(data, legacy).spliced([edit])


def test_a_version_sees_a_file_come_change_and_go():
    absent = FileVersion("f")
    assert absent.is_current()
    write({"f": "one"})
    version = FileVersion("f", b"one")
    assert (absent.is_current(), version.is_current()) == (False, True)
    write({"f": "three"})
    assert not version.is_current()
    version = FileVersion("f")
    os.remove("f")
    assert not version.is_current()


def test_an_edit_that_leaves_the_size_and_the_times_is_seen():
    write({"f": "two"})
    version = FileVersion("f", b"one")
    assert (version.is_current(), version.is_current()) == (False, False)


def test_the_bytes_are_compared_only_until_the_last_edit_is_long_past(monkeypatch):
    write({"f": "one"})
    version = FileVersion("f", b"one")
    opened = []
    monkeypatch.setattr(
        "refer_core.sources.files.open",
        lambda *given: opened.append(given) or open(*given),  # noqa: SIM115
        raising=False,
    )
    assert (version.is_current(), version.is_current(), len(opened)) == (True, True, 2)
    monkeypatch.setattr("time.time_ns", lambda: os.stat("f").st_ctime_ns + 3 * 10**9)
    assert (version.is_current(), version.is_current(), len(opened)) == (True, True, 3)


def test_a_pipe_is_never_read_again():
    os.mkfifo("pipe")
    assert FileVersion("pipe", b"x").is_current()


@pytest.mark.parametrize(
    ("data", "clean"),
    [
        (b"%T a\r\n", "%T a\n"),
        ("%T a\n\n\ufeff%T b\n".encode(), "%T a\n\n%T b\n"),
        ("%T\xa0a\xa0b\n\xa0\n".encode(), "%T a\xa0b\n\n"),
    ],
)
def test_the_clean_text(data, clean):
    assert SourceFile(Place("db", 1), data).clean_bytes() == clean.encode()


def test_what_an_encoding_can_hold():
    source = SourceFile(Place("db", 1), b"caf\xe9", "cp1252")
    assert (source.can_hold("aé"), source.can_hold("ař")) == (True, False)


def test_a_span_is_trimmed_at_both_ends():
    assert trimmed("x  a b \ny", Span(1, 8)) == (3, 6)


def test_lines_are_counted_across_blocks_in_any_order():
    text = "".join("x" * (number % 50) + "\n" for number in range(1000))
    lines = LineCounter(partial(text.count, "\n"))
    for offset in (5000, 0, 20_000, 4096, 13_000, len(text)):
        assert lines.before(offset) == text.count("\n", 0, offset)


def test_a_file_that_can_no_longer_be_read_has_changed(monkeypatch):
    Path("db").write_bytes(b"x")
    version = FileVersion("db", b"x")
    with monkeypatch.context() as patch:
        patch.setattr("builtins.open", mock.Mock(side_effect=PermissionError))
        assert not version.is_current()
