"""Each kind of message, with its place."""

import pytest
from support.programs import run, write
from support.works import DATABASE


def errors(text, *arguments):
    write({"db": DATABASE, "doc": text})
    return run("refer", *arguments, "doc").errors.splitlines()


def cite(keywords):
    return errors(f"x\n.[\n{keywords}\n.]\n", "-p", "db")


def test_an_ambiguous_citation():
    assert cite("bell") == [
        "refer:doc:2: 'bell' matches 2 records",
        "refer:db:1: candidate: Bell 1980, 'Alpha Waves'; add 'alpha'",
        "refer:db:7: candidate: Bell 1980, 'Bridges'; add 'bridges'",
    ]


def test_many_candidates_that_nothing_tells_apart():
    write({"same": "\n" * 5000 + "%O twin\n\n" * 12})
    lines = errors("x\n.[\ntwin\n.]\n", "-p", "same")
    assert (lines[0], len(lines)) == (
        "refer:doc:2: 'twin' matches 12 records; the first 10 follow",
        11,
    )
    assert lines[2] == (
        "refer:same:5003: candidate: a record with no author, year or "
        "title; no word singles it out, so give it a %K key"
    )


@pytest.mark.parametrize(
    ("keywords", "reason", "nearest"),
    [
        (
            "bell bridges 1981",
            "the nearest lacks '1981'",
            ["refer:db:7: nearest: Bell 1980, 'Bridges'"],
        ),
        (
            "aho compiling",
            "the nearest lacks 'compiling' (it has 'compilers')",
            ["refer:db:12: nearest: Aho 1986, 'Compilers'"],
        ),
        (
            "mueller",
            "the nearest lacks 'mueller' (it has 'muller')",
            ["refer:db:20: nearest: Müller 1999, 'Dams'"],
        ),
        ("zzz", "none has 'zzz'", []),
    ],
)
def test_a_citation_that_finds_nothing(keywords, reason, nearest):
    assert cite(keywords) == [f"refer:doc:2: no record matches '{keywords}': {reason}", *nearest]


def test_with_no_database():
    (line,) = errors("x\n.[\nbell\n.]\n")
    assert line.startswith("refer:doc:2: no database to search for 'bell'; name one with -p FILE")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("acumulate", "unknown command 'acumulate'; did you mean 'accumulate'?"),
        ("style numric", "unknown style 'numric'; did you mean 'numeric'"),
        ("layout bok T", "unknown reference type 'bok'; did you mean 'book'?"),
        ("label", "too few arguments; write: label EXPRESSION"),
        ("label A D", 'too many arguments; write: label EXPRESSION, with "quotes"'),
        ("label A.x", "bad expression 'A.x', column 3: expected one of .l .u"),
        ("label A+", "bad expression 'A+', column 3: expected a number after '+'"),
        ("label %x", "bad expression '%x', column 2: expected a number or one of"),
        ("label A)", "bad expression 'A)', column 2: unexpected ')'"),
        ("label A?B", "bad expression 'A?B', column 4: expected ':'"),
        ("capitalize A,E", "'A,E' is not a list of field letters"),
        ("annotate XY", "'XY' is not one field letter"),
        ("search-truncate x", "'x' is not a number"),
        ("output-encoding utf-16", "cannot write troff in 'utf-16'"),
        ("output-encoding none", "cannot write troff in 'none'"),
        ("include none", "cannot read 'none': No such file"),
        ("database /dev/zero", "cannot read '/dev/zero': it is a device"),
        ("bibliography a\0b", "cannot read 'a?b': no file can have that name"),
    ],
)
def test_a_bad_command(command, message):
    (line,) = errors(f"x\n.R1\nsort \\\nA\n{command}\n.R2\n")
    assert line.startswith(f"refer:doc:5: {message}")


def test_true_lines_after_lf_and_in_included_files():
    write({"house": "\n\nnonsense"})
    lines = errors(".lf 40 chapter\n.R1\ninclude house\nnonsense\n.R2\n")
    assert [line.partition(" ")[0] for line in lines] == ["refer:house:3:", "refer:chapter:42:"]


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"%PDF-1.7\n", "a PDF file"),
        (b"PK\3\4", "a Word file"),
        (b"\xd0\xcf\x11\xe0", "a Word file"),
        (b"\1\0\0\0\0\2", "not a text file"),
    ],
)
@pytest.mark.parametrize("option", ["-p", "-B"])
def test_a_file_that_is_no_database(data, kind, option):
    write({"thesis": data})
    result = run("refer", option, "thesis")
    assert (result.status, f"cannot read 'thesis': it is {kind}" in result.errors) == (1, True)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("refer --stile x", "unknown option '--stile'; did you mean '--style'?"),
        ("refer -p", "the option -p needs an argument"),
        ("refer --strict=1", "the option --strict takes no argument"),
        ("refer -lx", "-l: 'x' is not of the form M,N"),
        ("lkbib", "give the keywords"),
        ("lookbib", "name the databases"),
    ],
)
def test_wrong_usage(command, message):
    result = run(*command.split())
    assert (result.status, message in result.errors, "--help" in result.errors) == (2, True, True)


def test_an_optional_argument_is_never_a_file():
    write({"T": "x\n", "-e": "y\n"})
    assert run("refer", "-s", "T", "--", "-e").text == ".lf 1 T\nx\n.lf 1 -e\ny\n"


def test_after_a_hundred_misses_the_nearest_is_not_sought():
    lines = errors("x\n" + "".join(f".[\nzzz{number}\n.]\n" for number in range(101)), "-p", "db")
    assert lines[99:] == [
        "refer:doc:299: no record matches 'zzz99': none has 'zzz99'",
        "refer:doc:302: no record matches 'zzz100'",
    ]
