"""In how many styles does one ordinary paper need no mending?

usage: survival.py [COUNT]    compares us with `pandoc --citeproc`, in 200 random styles or COUNT
"""

import json
import random
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))

from support.pandocs import CURRENT, every
from support.programs import scratch, spawn

from refer_core.hosts.pandoc.tree import stringify
from refer_core.styles import find_style

STYLES = sorted(path.stem for path in Path(find_style("apa")).parent.glob("*.csl"))
LIBRARY = """
@book{z, author={Zed Zorn}, title={Dunes}, year=1999, publisher={Pond}}
@article{b, author={Al Abel}, title={Bogs}, year=2005, journal={Water}, volume=3, pages={1--90}}
@book{j, author={Jo Jones}, title={Heaths}, year=2001, publisher={Pond}}
@book{t, author={Al Tern and Bo Gull and Cy Skua}, title={Birds}, year=2010, publisher={Pond}}
@book{a, author={Ann Moss and Bo Reed}, title={Ferns}, year=2011, publisher={Pond}}
"""
PAPER = """Known. @z showed it.

Paged [@b, p. 47].

Twice [@j] [@t] over.

tight[@a] words.

kills.[@z] Next
"""


def text_of(value):
    """Text in which each raised stretch stands between carets, and a note's call is a star."""
    if isinstance(value, list):
        return "".join(map(text_of, value)).replace("^^", "")
    if not isinstance(value, dict):
        return ""
    if value["t"] in ("Note", "Superscript"):
        return "^*^" if value["t"] == "Note" else f"^{stringify(value)}^"
    if value["t"] in ("Str", "Space", "Quoted"):
        return stringify(value)
    return text_of(value["c"][1] if value["t"] == "Cite" else value.get("c"))


def broken_rules(tree):
    """The rules that do not hold in pandoc's tree for `PAPER`."""
    paragraphs = tree["blocks"][:5]
    subject, paged, twice, tight, stop = map(text_of, paragraphs)
    notes = [stringify(note["c"]) for note in every(paragraphs[1], "Note")]
    marks = [
        [cite["c"][1], [x["c"] for x in every(cite, "Note")]] for cite in every(paragraphs, "Cite")
    ]
    holds = {
        "subject": re.match(r"(?i)Known\. (\w+\.?\s)?Zorn", subject),
        "page": "47" in " ".join([paged, *notes]),
        "apart": not re.search(r"\*\*|Twice ?\^?\w+\^? over", twice),
        "space": re.match(r"tight[ ^]", tight),
        "shown": all(re.search(r"\w", stringify(mark)) for mark in marks),
        "stop": re.fullmatch(r"kills( .*\.|\.\^.*\^|\^\*\^\.) Next", stop),
    }
    return [rule for rule, result in holds.items() if not result]


def through_pandoc(style, program):
    options = program, "-Mbibliography=db.bib", f"-Mcsl={find_style(style)}", "-tjson"
    result = spawn(CURRENT, *options, stdin=PAPER)
    return broken_rules(json.loads(result.text)) if result.text else ["shown"]


if __name__ == "__main__":
    styles = random.Random(1).sample(STYLES, int(next(iter(sys.argv[1:]), 200)))
    with scratch({"db.bib": LIBRARY}), ThreadPoolExecutor() as pool:
        for program in ("--filter=pandoc-refer", "--citeproc"):
            results = list(pool.map(through_pandoc, styles, [program] * len(styles)))
            whole = sum(rules in ([], ["stop"]) for rules in results)
            failures = dict(Counter(rule for rules in results for rule in rules))
            print(f"{program}: {whole} of {len(styles)}, not counting the stop; broken: {failures}")
