"""Input past a limit is refused, large input works, and the process ends well."""

import json
import os
import resource
import signal
import subprocess
from unittest import mock

import pytest
from support.programs import lacking, run, spawn, write

from refer_core.documents.formatter import MAX_LOCATOR, suffix_parts
from refer_core.documents.items import Slot
from refer_core.library.formats.tagged.lines import MAX_NAME


def capped(text, *arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    return spawn("refer", *arguments, stdin=text, preexec_fn=cap)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("label " + "(" * 65 + "A" + ")" * 65, "nested deeper than the limit of 64"),
        ("label A" + ".u" * 65, "nested deeper than the limit of 64"),
        ("label " + "A" * 4001, "longer than the limit of 4000 characters"),
        ("label %1234567890", "limit of 9 digits"),
        ("sort A" + "9" * 3000, "limit of 9 digits"),
        ("sort " + "A" * 4001, "longer than the limit of 4000 characters"),
        ("include f0", "nested deeper than the limit of 32"),
        ("include g0", "more than the limit of 1000 files"),
    ],
    ids=range(8),
)
def test_past_a_limit(command, message):
    write({f"f{n}": f"include f{n + 1}" for n in range(40)})
    write({f"g{n}": f"include g{n + 1}\n" * 9 for n in range(20)} | {"g20": ""})
    result = capped(f".R1\n{command}\n.R2\ntext\n")
    assert (result.status, message in result.errors, result.text[-5:]) == (0, True, "text\n")


def test_a_line_of_20_megabytes():
    line = "é " * 6_700_000
    write({"db": f"%T big {line}\n"})
    result = capped(f".R1\nsort T; move-punctuation\n.R2\n{line}\\&.\n.[\nbig\n.]\n", "-p", "db")
    assert (result.status, result.errors, result.text.count(line[:-1])) == (0, "", 2)


def test_six_thousand_authors():
    authors = "".join(f"%A Al Name{number}\n" for number in range(6000))
    text = (
        ".R1\nsort A+; label @; abbreviate A\n.R2\nx\n.[\n"
        f"{authors}.]\n.[\n{authors}%A Bo Last\n.]\n"
    )
    assert capped(text).text.count("Name5999") == 6


@pytest.mark.slow
def test_a_hundred_thousand_adjacent_citations():
    text = "x\n" + "".join(f".[\n%T {number}\n.]\n" for number in range(100_000))
    assert "x [1\\(en100000]\n" in capped(text, "--style=numeric").text


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        ["refer"], input=b"x\n", stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(
    "command", ["refer > /dev/full", "refer >&-", "refer-db convert --to refer -o /dev/full -"]
)
def test_output_that_cannot_be_written(command):
    if not os.path.exists("/dev/full"):
        lacking("/dev/full")
    result = spawn("sh", "-c", command, stdin="%T x\n")
    assert (result.status, result.errors.count("\n"), "cannot write" in result.errors) == (
        1,
        1,
        True,
    )


def test_an_interrupt_leaves_no_traceback():
    write({"db": "%T x\n"})
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    with subprocess.Popen(["lookbib", "db"], **pipes) as process:
        process.stdin.write(b"x\n")
        process.stdin.flush()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")


def test_running_out_of_memory_is_a_message():
    with mock.patch("refer_core.programs.refer.decode_troff", side_effect=MemoryError):
        assert run("refer") == (1, b"", "refer: out of memory\n")


@pytest.mark.parametrize("record", ["TY  - JOUR\nAU  - {}\nER  - \n", "PMID- 1\nFAU - {}\n"])
def test_a_name_past_the_limit_is_kept_whole(record):
    def author(name):
        result = run("refer-db", "convert", "--to", "csl-json", "-", stdin=record.format(name))
        return json.loads(result.output)[0]["author"][0]

    longest = "Ash, ".ljust(MAX_NAME, "n")
    assert author(longest)["family"] == "Ash"
    assert author(longest + "n") == {"literal": longest + "n"}


def test_a_locator_past_the_limit_is_printed_as_typed():
    def printed(text):
        slot = Slot(text, None, pieces=(text,), is_loose=True)
        return "".join(part.text for part in suffix_parts(slot, ""))

    longest = ", " + "7" * MAX_LOCATOR
    assert printed(longest).startswith(", p.\xa07")
    assert printed(longest + "7") == longest + "7"
