"""No input raises, and text with no refer lines passes through."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.programs import run
from support.targets import FRAGMENTS, TARGETS

ANY_BYTES = st.lists(st.sampled_from(FRAGMENTS) | st.binary(max_size=3), max_size=40).map(b"".join)


@pytest.mark.slow
@pytest.mark.parametrize("target", TARGETS)
@settings(max_examples=150)
@given(data=ANY_BYTES)
def test_nothing_raises(target, data):
    TARGETS[target](data)


@settings(max_examples=500)
@given(st.lists(ANY_BYTES, max_size=4))
def test_text_passes_through(lines):
    # Other line ends, a byte-order mark and UTF-16 are converted, on purpose.
    text = b"plain text\n" * 20 + b"".join(
        re.sub(rb"\r|\n|^\.(\[|R1|lf)", b"_", line) + b"\n" for line in lines
    )
    assert run("refer", stdin=text) == (0, b".lf 1 -\n" + text, "")
