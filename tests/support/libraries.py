"""BibTeX libraries for the tests of keys, styles and the drop-ins."""

import re

from refer_core import Citation, Group, Options, Records, resolve

LIBRARY = r"""
@article{ash, author = {Ash, Ann and van Oak, Jan}, title = {Using {DNA} in \emph{Rana}: A Study},
  journal = {Second}, volume = 77, number = 2, pages = {1--9}, year = 2001, doi = {10.1000/a_b}}
@book{pond, author = {{Pond Board}}, title = {The Book of Ponds}, publisher = {Stone},
  address = {Bonn}, edition = 2, year = 2002, translator = {Tran, Al}}
@online{cole, author = {Cole, Cy}, title = {Third}, year = 2003,
  url = {https://example.org/~cole/a-b}, urldate = {2020-01-02}}
@book{eds, editor = {One, Ed and Two, Fay}, title = {Edited}, publisher = {Stone}, year = 2004}
@incollection{dunn, author = {Dunn, Di and Eng, Eve and Fox, Fay}, title = {Chapter},
  booktitle = {The Whole}, editor = {One, Ed}, publisher = {Stone}, pages = {3--4}, year = 2005}
@article{cole2, author = {Cole, Cy}, title = {Fourth}, journal = {Second}, year = 2003, volume = 78}
@techreport{eng, author = {Eng, Eve}, title = {On {p53}}, number = 7,
  institution = {Dam}, year = 2006}
"""
KEYS = re.findall(r"@\w+\{(\w+)", LIBRARY)

_NAMES = [
    "Bell, Ann", "Bell, Al", "van der Berg, Jan", "Bo Cole", r"M{\"u}ller, Di", "Éluard, Paul",
    "King, Jr., Al", "Smith-Jones, J. A.", "{Dam and Weir Society}", "Li, Xu", "O'Neil, Pat",
]  # fmt: skip
_TITLES = ["Waves", "The Small Ponds", "On {DNA} Tests: A Review", "bridges and Dams", "Why Not?"]


def random_library(rng, size):
    """The text and the keys of a library in which names, years and labels often clash."""
    records = []
    for number in range(size):
        kind = rng.choice(["article", "article", "book", "inproceedings", "misc", "phdthesis"])
        role = "editor" if kind == "book" and rng.random() < 0.3 else "author"
        names = " and ".join(rng.sample(_NAMES, rng.choice([1, 1, 2, 3, 4, 5])))
        fields = {
            role: names,
            "title": f"{rng.choice(_TITLES)} {number}",
            "year": rng.choice(["1980", "1980", "1999", "2020"]),
            **{
                "article": {"journal": "Water", "volume": "3", "pages": "1--9"},
                "book": {"publisher": "Stone"},
                "inproceedings": {"booktitle": "Proceedings of Water"},
                "phdthesis": {"school": "Bonn"},
            }.get(kind, {}),
        }
        body = ", ".join(f"{name} = {{{value}}}" for name, value in fields.items())
        records.append(f"@{kind}{{k{number}, {body}}}\n")
    return "".join(records), [f"k{number}" for number in range(size)]


def for_citeproc(library):
    """A library as pandoc needs it to keep, as we do, particles and the capitals of names."""
    library = re.sub(r"(?m)^(@\w+\{\w+,)", r"\1 options = {useprefix=true},", library)
    return re.sub(r"\\emph\{\w+}|Proceedings of Water", r"{\g<0>}", library)


def text_of(parts):
    return "".join(part.text for part in parts).replace("\xa0", " ")


def cite(library, *queries, **options):
    """The resolution of one group for each query."""
    groups = [Group([Citation(query)]) for query in queries]
    return resolve([Records(library), *groups], Options(**options))


def marks_of(resolution):
    return [text_of(mark.parts) for mark in resolution.marks.values()]


def entries_of(resolution):
    lists = [*resolution.lists.values(), *resolution.appended.values()]
    return [text_of(entry.runs) for entries in lists for entry in entries]
