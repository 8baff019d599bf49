"""Random databases, commands, label expressions and documents.

Each is drawn from a `random.Random`, which Hypothesis supplies and can shrink. The pools are small
on purpose, so that names, years and labels clash often. They steer round the listed departures.
"""

GIVEN = [
    "Ann", "Ann", "Bo", "A.", "J.R.", "J. R.", "Jean-Paul", "Jean-paul", "MacDougal", "van",
    "de la", r"\('Emile", r"E\*'va", r"\fIIda", r"Al\ Bo", r"Al\~Bo", "d'Arc", r"Jo\(hyEve", "(Al)",
    "ANN", " ",
]  # fmt: skip
SURNAMES = [
    "Bell", "Bell", "Aho", "Aho", "Cole", "bell", "Berg-Smith", "O'Neil", r"M\(:uller", r"Ng\fP",
    r"van\ Dam", r"\(/Orsted", r"E\*^tre", r"\*(Thor", r"Wei\(ss", r"Stra\*8e", r"\[vS]ik", "X3",
]  # fmt: skip
SUFFIXES = [""] * 10 + [", Jr.", ", III", ", (eds)", " Jr.", ",", " , ed"]
WORDS = [
    "The", "the", "A", "An", "Art", "of", "hydrology", "Hydrologic", "hydro", "tight", "C++",
    "x-ray", "Why?", "end.", "no!", r"\fIUnix\fP", r"a\&", r"\(em", '"q"', "42", "it's", "ab-",
    r"\*[ae]on", r"o\*:\*'", r"\*'", r"a\.", "\t", r"\ ", "Le", "-",
]  # fmt: skip
DATES = [
    "1980", "1980", "1980", "1986", "May 1980", "5 March, 1990", "Sept. 45", "in press", "12",
    "2020", "1980a", "jun 3 987", r"\fIJune\fP 1986", "12345 1990-", "31 dec 32",
]  # fmt: skip
PAGES = ["1", "1-9", r"3\(en7", r"3\[hy]7", "xi, 4", r"5\(em6"]
POOLS = {"D": DATES, "P": PAGES, "L": ["Knu68", "Knu-", r"\fIKn\fP"]}
STRINGS = ["", " ", ", ", "; ", " [", "]", "(", ")", ".", "-", " & ", r"\(en", "#;", r"\*(.]"]
KEYWORDS = [
    "bell", "aho", "ann", "1980", "hydrol", "hydro", "hydrologyx", "tight", "art", "uller", "neil",
    "zzz", "a", "t", "x", "42", "co", "BELL", "cole", "of",
]  # fmt: skip


def some(rng, make, low, high):
    return [make(rng) for _ in range(rng.randint(low, high))]


def name(rng):
    given = (
        some(rng, lambda r: r.choice(GIVEN), 0, 2)
        if rng.random() < 0.5
        else [rng.choice(GIVEN[:4])]
    )
    surname = rng.choice(SURNAMES if rng.random() < 0.5 else SURNAMES[:5])
    return " ".join([*given, surname]) + rng.choice(SUFFIXES)


def phrase(rng):
    return " ".join([*some(rng, lambda r: r.choice(WORDS), 0, 3), rng.choice(WORDS[:20])])


def field(rng, letter):
    if letter in "AE":
        return f"%{letter} {name(rng)}\n"
    value = rng.choice(POOLS[letter]) if letter in POOLS else phrase(rng)
    start = rng.choice([f"%{letter} "] * 12 + [f"%{letter}", f"%{letter}  "])
    if letter in "UY" or (letter == "X" and rng.random() < 0.2):
        start = "%" + start
    more = rng.choice([""] * 10 + ["  ", f"\n{phrase(rng)}", f" \n  {phrase(rng)} ", "\n.br"])
    more = "" if letter == "L" else more
    return f"{start}{value}{more}\n"


def fields(rng):
    letters = "A" * rng.choice([0, 1, 1, 1, 2, 3, 4, 5]) + rng.choice(["TD", "TD", "D", "T"])
    letters += "".join(rng.choices("BCEEGIJLMNOPQQRSTUVYZa1", k=rng.randint(0, 4)))
    letters += rng.choice(["", "", "X"])
    return "".join(field(rng, letter) for letter in letters)


def database(rng, keys):
    """A record for each key. Some share their first authors, which is what `@` turns on."""
    shared = [field(rng, "A") for _ in range(3)]
    records = [
        rng.choice([""] * 9 + ["a title line\n"])
        + "".join(shared[: rng.choice([0, 0, 1, 2, 3])])
        + fields(rng)
        + f"%W {key}\n"
        for key in keys
    ]
    return "".join(record + rng.choice(["\n", "\n", "\n\n", " \t\n"]) for record in records)


def expression(rng, depth=3):
    atoms = [
        *"AAADDTQLE@@@",
        "A2",
        "D.y",
        "A.n",
        "%a",
        "%1",
        "%A",
        "%i",
        "%I",
        "%008",
        "'-'",
        "' '",
        "''",
    ]
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(atoms)
    a, b, c = (expression(rng, depth - 1) for _ in range(3))
    function = rng.choice(["l", "u", "r", "a", "y", "+y", "-y", "n"])
    return rng.choice(
        [
            f"{a} {b}", f"{a} {b}", f"{a} {b} %a", f"({a}).{function}", f"{a}.{function}", f"{a}*",
            f"({a})+{rng.randint(0, 4)}", f"{a}-{rng.randint(0, 4)}", f"{a}~{b}", f"{a}|{b}",
            f"{a}&{b}", f"({a}?{b}:{c})", f"{a}<{b}>{c}", f"A.n<{b}>%a",
        ]
    )  # fmt: skip


def label(rng):
    """`.c` writes size escapes, which GNU misreads (T6), so nothing may act on its result."""
    return expression(rng, rng.randint(1, 3))


def word(text):
    return '"' + text.replace('"', '""') + '"'


def strings(rng, low, high):
    return " ".join(some(rng, lambda r: word(r.choice(STRINGS)), low, high))


COMMANDS = [
    lambda r: f"label {word(label(r))}",
    lambda r: f"label {word(label(r))}",
    lambda r: f"label {word(label(r))}",
    lambda r: f"short-label {word(label(r))}",
    lambda r: f"short-label {word(f'({label(r)}).c')}",
    lambda r: "date-as-label " + r.choice(["", "D.+yD.y%a*D.-y", word(label(r))]),
    lambda r: "sort " + r.choice(["", "A+", "A+", "A+D", ".", "T", "A2E+", "D.", "QB1J", "A0"]),
    lambda _: "sort A+",
    lambda r: f"abbreviate {r.choice(['A', 'AE', 'T', 'UX'])} {strings(r, 0, 4)}",
    lambda r: f"abbreviate-label-ranges {strings(r, 0, 1)}",
    lambda r: "annotate " + r.choice(["", "X", "O XP", "Y"]),
    lambda r: "articles " + r.choice(["", "le la", "THE art"]),
    lambda r: f"bracket-label {strings(r, 3, 3)}",
    lambda r: "capitalize " + r.choice(["", "A", "AT", "EJOU"]),
    lambda r: "discard " + r.choice(["", "O", "AD", "WXYZ"]),
    lambda r: f"et-al {strings(r, 1, 1)} {r.randint(0, 3)} {r.choice(['', 0, 2, 4])}",
    lambda r: f"join-authors {strings(r, 2, 3)}",
    lambda r: "reverse " + r.choice(["A", "A1", "A2E", "E1T"]),
    lambda r: "search-ignore " + r.choice(["", "T", "AD"]),
    lambda r: f"search-truncate {r.choice(['', 0, 2, 4, 9])}",
    lambda r: f"separate-label-second-parts {strings(r, 1, 1)}",
    lambda r: r.choice(["accumulate", "sort-adjacent-labels", "move-punctuation"]),
    lambda r: r.choice(
        ["accumulate", "sort-adjacent-labels", "label-in-text", "label-in-reference"]
    ),
    lambda r: "no-" + r.choice(NEGATIVES),
    lambda r: r.choice(["# label X", "nonsense", 'label "A|"', "reverse", "no-sort x"]),
]
NEGATIVES = [
    "abbreviate", "abbreviate-label-ranges", "accumulate", "annotate", "date-as-label", "discard",
    "et-al", "label-in-reference", "label-in-text", "move-punctuation", "reverse", "search-ignore",
    "search-truncate", "short-label", "sort", "sort-adjacent-labels",
]  # fmt: skip
OPTIONS = [
    "-e", "-b", "-P", "-S", "-a", "-a1", "-cA", "-f5", "-iT", "-k", "-kT", "-l", "-l3,2", "-l,1",
    "-s", "-sA+T", "-C", "-n",
]  # fmt: skip


def commands(rng):
    lines = some(rng, lambda r: r.choice(COMMANDS)(r), 0, 7)
    return (
        "".join(line + rng.choice(["\n", "\n", "; ", " \\\n\n", " # x\n"]) for line in lines) + "\n"
    )


def citation(rng, keys, serial):
    flags = rng.choice([""] * 8 + ["#", "#", "[", "]", "[] ", "#[]"])
    opening, closing = (rng.choice([""] * 9 + [" (see ", ", p. 3", " "]) for _ in range(2))
    body = rng.choice(keys) + "\n"
    chance = rng.random()
    if chance < 0.15:
        body = " ".join(some(rng, lambda r: r.choice(KEYWORDS), 1, 2)) + "\n"
    elif chance < 0.25:
        # Equal inline references are one entry for us (M2), so each is made unlike the others.
        body = f"\n{fields(rng)}%9 {serial}\n"
    elif chance < 0.33:
        body += field(rng, rng.choice("ADPTO"))
    return f".[{opening}\n{flags}{body}.]{closing}\n"


def document(rng, keys, serials):
    """Starts with a citation, since GNU stops accumulating at a list that comes before any (M1)."""
    parts = []
    for _ in range(rng.randint(1, 6)):
        parts.append(rng.choice(["text\n", "text.\n", "so?!\n", "\n", "a\\,\n", ".PP\n", ""]))
        parts += [citation(rng, keys, next(serials)) for _ in range(rng.randint(1, 5))]
        parts.append(
            rng.choice(
                [""] * 5
                + ["more\n", ".lf 20\n", ".lf 7 other\nx\n", ".]\n", ".[\n$LIST$\n.]\n"]
                + [f".R1\n{commands(rng)}.R2\n", f".R1\n{commands(rng)}bibliography two\n.R2\n"]
            )
        )
    return "".join(parts)
