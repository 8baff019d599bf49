"""Letters in every spelling, and the decoder."""

import pytest
from support.programs import groff, run, spawn

from refer_core.text import decode, letters, names
from refer_core.text.decode import Decoder, plain_text
from refer_core.text.runs import Run


@pytest.mark.parametrize(
    "letter", ["É", "E\u0301", r"\[u00C9]", r"\[u0045_0301]", r"\('E", r"\['E]", r"E\*'"]
)
def test_a_letter_is_a_letter_in_every_spelling(letter):
    word = letter + "mile"
    assert plain_text(word) == "Émile"
    assert letters.sort_key(word) == "emile"
    assert letters.first_letters(word, 1) == letters.last_letters("x" + letter, 1) == letter
    assert plain_text(letters.lower(word)) == "émile"
    assert names.abbreviate(word + " Zola", names.Initials()) == letter + ". Zola"


def test_alphabetical_order():
    words = [
        "Ærø",
        "Čapek",
        "Éluard",
        "Łukasz",
        "Müller",
        "Ørsted",
        "Zola",
        "Þór",
        "Ωμέγα",
        "Егор",
        "Ёж",
        "жук",
        "Ия",
        "Йод",
        "Кот",
    ]
    assert sorted(set(words), key=letters.sort_key) == words


@pytest.mark.parametrize(
    ("troff", "runs"),
    [
        (r"\fIa\fBb\fPc\fRd", [("a", "italic"), ("b", "bold"), ("c", "italic"), ("d",)]),
        (r"\f(BIa\f[]b\f(CW'c'\f1", [("a", "italic", "bold"), ("b",), ("'c'", "monospace")]),
        (
            r"U\s-2NIX\s0 \s8A\s0b",
            [("U",), ("nix", "small-caps"), (" ",), ("a", "small-caps"), ("b",)],
        ),
        (r"d\zu\v'-.1v'\h`.05v`\(de\v'.1v'm \z\(aae \\zz", [("dům é \\zz",)]),
        (r"H\d2\uO\*{n\*}", [("H",), ("2", "subscript"), ("O",), ("n", "superscript")]),
        (r"``a'' `b' \*Qc\*U", [("“a” ‘b’ “c”",)]),
        (r"a\(emb\-c\ d\&\e \(*a\[char65]\" gone", [("a—b–c\xa0d\\ αA",)]),
        (r"o\*: \o'e\(aa' \o'c\[ah]' \o'o/' \[e aa] \o'\(.i\(aa'", [("ö é č ø é í",)]),
    ],
)
def test_decoding(troff, runs):
    unknown = []
    assert Decoder(unknown.append).decode(troff) == [
        Run(text, tuple(styles)) for text, *styles in runs
    ]
    assert unknown == []


@pytest.mark.parametrize(
    "escape", [r"\(zz", r"\*[odd]", r"\o'ab'", r"\[u110000]", r"\[a b]", r"\k"]
)
def test_an_unknown_escape_is_reported_and_kept(escape):
    unknown = []
    assert Decoder(unknown.append).decode("a" + escape) == [Run("a" + escape)]
    assert unknown == [escape]


def test_groff_knows_each_special_character():
    source = ".nf\n" + "".join(f"\\[{name}]\n" for name in decode.SPECIAL_CHARACTERS)
    result = spawn(*groff("-Tutf8"), stdin=source)
    printed = dict(zip(decode.SPECIAL_CHARACTERS, result.text.split("\n"), strict=False))
    same = [name for name, text in decode.SPECIAL_CHARACTERS.items() if printed[name] == text]
    assert len(same) > 0.95 * len(printed)


def test_letters_that_an_encoding_lacks_are_written_whole():
    result = run("refer", "--encoding=ascii", stdin="q\u0301 e\u0301 😀\n")
    assert result.text == ".lf 1 -\n\\[u0071_0301] \\[u00E9] \\[u1F600]\n"
