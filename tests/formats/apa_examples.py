"""The examples of APA's manual, which TeX Live has as a library: our entries beside biblatex-apa's.

usage: apa_examples.py    prints each entry that differs, and how many are the same word for word
"""

import gzip
import re
import sys
import unicodedata
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))

from support.biblatex import entries_by_biblatex
from support.programs import scratch

from refer_core import Citation, ListRequest, Options, resolve, text_of

LIBRARY = Path("/usr/share/doc/texlive-doc/latex/biblatex-apa/biblatex-apa-test-references.bib.gz")
#: The sections that have written works, as against films, posts and the like.
WRITTEN = r"10\.(?:[1-9]|10|16):"


def words(text):
    """The words of an entry, with their case. Punctuation and accents do not count."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return tuple(re.findall(r"[^\W_]+", plain))


def from_us(keys):
    request = ListRequest(uncited=[Citation(key) for key in keys])
    (entries,) = resolve([request], Options(databases=["apa.bib"], style="apa")).lists.values()
    return {entry.key: text_of(entry.runs) for entry in entries}


def compared():
    """By key: our entry and biblatex-apa's."""
    library = gzip.decompress(LIBRARY.read_bytes()).decode()
    keys = re.findall(rf"(?m)^@\w+\{{({WRITTEN}[^,]*),", library)
    with scratch({"apa.bib": library}):
        ours, theirs = from_us(keys), entries_by_biblatex(library, keys, "apa")
    return {key: (ours.get(key, ""), theirs[key]) for key in keys if key in theirs}


if __name__ == "__main__":
    pairs = compared()
    different = {key: pair for key, pair in pairs.items() if words(pair[0]) != words(pair[1])}
    for key, (ours, theirs) in different.items():
        print(f"{key}\n  ours:   {ours}\n  theirs: {theirs}")
    print(f"{len(pairs) - len(different)} of {len(pairs)} are the same")
