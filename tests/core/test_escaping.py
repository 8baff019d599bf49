"""Imported text stays text in troff."""

import pytest

from refer_core.text.decode import escape, escape_runs
from refer_core.text.runs import Run


@pytest.mark.parametrize("control", "\0\n\x1f\x7f\x9f\u2028\u2029")
def test_nothing_can_start_a_new_line(control):
    assert escape(f"a{control} .so b") == "a .so b"


def test_the_characters_that_are_replaced_and_their_neighbours():
    assert escape("\ud800\udfff\ue000\xa0\xa1~") == "\ufffd\ufffd\ue000\\~\xa1~"


def test_styled_text_is_no_request_either():
    assert escape_runs([Run(".so", ("italic",))]) == r"\f[I]\&.so\f[P]"


def test_the_tex_of_a_formula_is_in_hexadecimal():
    assert escape_runs([Run("x", tex="x")], marks_formulas=True) == r"\[math 78]x\[math]"
