"""Random documents give the same bytes here as from GNU refer.

Set REFER_CASES for a longer run.
"""

import itertools
import os
from unittest import mock

from hypothesis import given, note, settings
from hypothesis import strategies as st
from support import generators
from support.programs import gnu, run, scratch, spawn


def random_run(rng):
    keys = [f"k{number}" for number in range(rng.randint(2, 8))]
    serials = itertools.count()
    files = {
        "one": generators.database(rng, keys[1:]),
        "two": generators.database(rng, keys[:2]),
        "commands": generators.commands(rng),
        "first": generators.document(rng, keys, serials),
        "second": generators.document(rng, keys, serials),
    }
    options = rng.sample(generators.OPTIONS, rng.randint(0, 3))
    if rng.random() < 0.1:
        return files, [*options, rng.choice(["-B", "-BO.XP"]), "one", "two"]
    if rng.random() < 0.8:
        options = [option for option in options if not option.startswith(("-e", "-s"))]
        block = generators.commands(rng) + rng.choice(["", "include commands\n"])
        files["first"] = f".R1\n{block}.R2\n{files['first']}"
    return files, [*options, "-p", "one", "first", *rng.choice([[], [], ["second"]])]


@settings(max_examples=int(os.environ.get("REFER_CASES", "500")))
@given(st.randoms(use_true_random=True))
def test_output_is_gnus(rng):
    files, arguments = random_run(rng)
    note(f"{arguments} {files}")
    with scratch(files), mock.patch.dict(os.environ, REFER="two"):
        expected = spawn(gnu("refer"), *arguments)
        assert expected.status == 0
        assert run("refer", *arguments).text == expected.text
