"""Random documents give the same bytes here as from GNU refer.

Set REFER_CASES for a longer run.
"""

import itertools
import os
import re
from unittest import mock

from hypothesis import assume, given, note, settings
from hypothesis import strategies as st
from support import generators
from support.programs import gnu, run, scratch, spawn

from refer_core.refer_formatter import reference_list as authors
from refer_core.refer_formatter.evaluation import author_keys
from refer_core.text import names
from refer_core.text.letters import ACCENT, HYPHENS, UPPER, describe, tokenise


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


def gnu_garbles(name):
    """Whether abbreviating `name` meets T4 or T11, by a capital inside a word."""
    kinds = {UPPER: "U", ACCENT: "'"}
    tokens = tokenise(names.split_name(name)[0])
    shape = "".join(
        "-" if x in HYPHENS else " " if x in (" ", "\\ ") else kinds.get(describe(x).kind, "x")
        for x in tokens
    )
    return re.search(r"U\S*U'|U\S*-U\S*U", shape)


def ours(arguments):
    """Our output, or None if the run meets a departure that the generators cannot steer round."""
    with (
        mock.patch.object(authors, "shorten_authors", wraps=authors.shorten_authors) as shortened,
        mock.patch.object(names, "abbreviate", wraps=names.abbreviate) as abbreviated,
    ):
        output = run("refer", *arguments).output
    lists = [{tuple(author_keys(x)) for x in call.args[0]} for call in shortened.call_args_list]
    same_authors = any(len(each - {()}) == 1 for each in lists)  # M6
    garbled = any(gnu_garbles(call.args[0]) for call in abbreviated.call_args_list)
    return None if same_authors or garbled else output


@settings(max_examples=int(os.environ.get("REFER_CASES", "500")))
@given(st.randoms())
def test_output_is_gnus(rng):
    files, arguments = random_run(rng)
    note(f"{arguments} {files}")
    with scratch(files), mock.patch.dict(os.environ, REFER="two"):
        expected = spawn(gnu("refer"), *arguments)
        assert expected.status == 0
        output = ours(arguments)
        assume(output is not None)
        assert output.decode() == expected.text
