"""The quick reading of the usual BibTeX entry, against the full parser."""

import random

from refer_core.library.formats.bibtex.file import parse_fields, usual_fields

PIECES = [
    "{",
    "}",
    "\\",
    "\\{",
    "\\}",
    '"',
    ",",
    "=",
    "#",
    "%",
    " ",
    "\n",
    "a",
    "B-c",
    "1",
    ")",
    "é",
]


def spoilt(rng):
    text = ",\n  Title = {A {B} \\'e, c = d},\n  year = 1984,\n  note = {}\n}\n"
    for _ in range(rng.randrange(4)):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(PIECES) + text[at + rng.randrange(3) :]
    return text


def test_where_the_quick_reading_answers_it_agrees_with_the_parser():
    rng = random.Random(1)
    answered = 0
    for text in (spoilt(rng) for _ in range(20_000)):
        if usual := usual_fields(text, 0, len(text)):
            answered += 1
            fields = parse_fields(text, 0, len(text)).fields
            assert usual == [(x.name, part.text) for x in fields for part in x.value.parts], text
    assert 5_000 < answered < 15_000
