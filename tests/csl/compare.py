"""Compares our marks and entries with those of Zotero's processor and of pandoc, on real works.

    python tests/csl/compare.py --zotero citeproc.js --cache FOLDER [--common] LIBRARY.bib...

All three get the same CSL-JSON, which pandoc makes from the libraries. With `--common`, every work
is cited in each of 15 common styles. Without it, each independent style gets its own seeded sample.
With `--styles FILE...`, every work is cited in each of those; the library is then one in CSL-JSON.
The differences are printed by kind, and then the counts.

`citeproc.js` is a script that runs citeproc-js: it takes a folder of locales, reads a JSON array of
jobs {style, items, citations}, and writes an array of {marks, entries}, which are in HTML.
"""

import argparse
import difflib
import hashlib
import html
import json
import os
import random
import re
import subprocess
from collections import Counter, defaultdict
from importlib.util import find_spec
from pathlib import Path

from refer_core import Citation, Group, Note, Options, Slot, resolve
from refer_core.styles import find_style
from refer_core.text.runs import bare_doi

PANDOC = Path(find_spec("pypandoc").origin).with_name("files") / "pandoc"
LOCALES = Path(find_spec("citeproc").origin).with_name("data") / "locales"
COMMON = [
    "apa", "ieee", "nature", "cell", "science", "nlm-citation-sequence", "oscola",
    "american-medical-association", "american-chemical-society", "modern-language-association",
    "chicago-author-date", "chicago-notes-bibliography", "elsevier-harvard",
    "harvard-cite-them-right", "association-for-computing-machinery",
]  # fmt: skip
SAMPLE_SIZE = 14
PAGES = "33-35"


def output_of(*command, stdin=""):
    return subprocess.run(command, input=stdin, capture_output=True, text=True, check=False).stdout


def works_in(libraries):
    if libraries[0].endswith(".json"):
        return json.loads(Path(libraries[0]).read_text("utf-8"))
    items = [x for path in libraries for x in json.loads(output_of(PANDOC, path, "-tcsljson"))]
    return [as_in_zotero(item) | {"id": f"w{number}"} for number, item in enumerate(items)]


def as_in_zotero(item):
    """Zotero trims each text as it is entered, and takes the resolver's address from a DOI."""
    item = {name: x.strip() if isinstance(x, str) else x for name, x in item.items()}
    return item | {"DOI": bare_doi(item["DOI"])} if "DOI" in item else item


def job_for(style, works, *, is_sampled):
    """Each work is cited alone. Then come a repeat, one with pages, and two groups."""
    rng = random.Random(style)
    if is_sampled:
        shuffled = rng.sample(works, len(works))
        one_of_each_type = list({work["type"]: work for work in shuffled}.values())
        others = [work for work in shuffled if work not in one_of_each_type]
        works = rng.sample([*one_of_each_type, *others][:SAMPLE_SIZE], SAMPLE_SIZE)
    cites = [{"id": work["id"]} for work in works]
    with_pages = cites[0] | {"locator": PAGES, "label": "page"}
    citations = [*([x] for x in cites), cites[-1:], [with_pages], cites[1:5], rng.sample(cites, 2)]
    path = style if style.endswith(".csl") else find_style(style)
    return {"style": path, "items": works, "citations": citations}


def from_zotero(job, script):
    (answer,) = json.loads(output_of("node", script, LOCALES, stdin=json.dumps([job])))

    def text(markup):
        return html.unescape(re.sub("<[^>]*>", "", markup.replace("<div", " <div")))

    entries = {key: text(entry) for key, entry in answer.get("entries", ())}
    return {"mark": dict(enumerate(map(text, answer.get("marks", ())))), "entry": entries}


def from_pandoc(job, library):
    def typed(cite):
        return "@" + cite["id"] + (f", {PAGES}" if "locator" in cite else "")

    source = "\n\n".join(f"[{'; '.join(map(typed, cites))}]" for cites in job["citations"])
    options = "--citeproc", f"--csl={job['style']}", f"--bibliography={library}", "-tjson"
    blocks = json.loads(output_of(PANDOC, *options, stdin=source) or '{"blocks": []}')["blocks"]
    marks = [printed(block) for block in blocks if block["t"] == "Para"]
    entries = [entry for block in blocks if block["t"] == "Div" for entry in block["c"][1]]
    by_key = {entry["c"][0][0].removeprefix("ref-"): printed(entry) for entry in entries}
    return {"mark": dict(enumerate(marks)), "entry": by_key}


def printed(value):
    """The text of pandoc's elements."""
    if isinstance(value, list):
        return "".join(map(printed, value))
    kind, content = value["t"], value.get("c", " ")
    if kind == "Quoted":
        return printed(content[1]).join("“”" if content[0]["t"] == "DoubleQuote" else "‘’")
    if kind in ("Span", "Link", "Div", "Cite"):
        is_block = kind == "Span" and re.search("block|inline|indent", str(content[0][1]))
        return printed(content[1]).join("  " if is_block else ("", ""))
    return content if isinstance(content, str) else printed(content)


def from_us(job, library):
    def text(parts):
        return "".join(
            text(x.parts) if isinstance(x, Note) else text(x.runs) if hasattr(x, "runs") else x.text
            for x in parts
        )

    groups = [
        Group([Citation(x["id"], suffix=Slot(f", {PAGES}") if "locator" in x else None) for x in y])
        for y in job["citations"]
    ]
    found = resolve(groups, Options(databases=[str(library)], style=job["style"]))
    entries = {x.key: f"{text(x.label)} {text(x.runs)}" for x in found.appended.get("", ())}
    return {"mark": {n: text(mark.parts) for n, mark in found.marks.items()}, "entry": entries}


def peers_answers(job, library, arguments):
    """What Zotero and pandoc make of a job. They are slow, so that is kept."""
    named = job | {"style": Path(job["style"]).name}
    path = arguments.cache / f"{hashlib.sha256(json.dumps(named).encode()).hexdigest()[:24]}.json"
    if not path.exists():
        path.write_text(json.dumps([from_zotero(job, arguments.zotero), from_pandoc(job, library)]))
    return json.loads(path.read_text())


def spaced(text):
    """A page does not show how many spaces there are, nor of which kind."""
    return " ".join(text.split())


def words(text):
    return re.findall(r"\w+", text.casefold())


def kind_of_difference(ours, theirs):
    """The first stretch that differs, with a character on each side."""
    opcodes = difflib.SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
    _, start, end, their_start, their_end = next(x for x in opcodes if x[0] != "equal")
    pair = ours[start:end][:12], theirs[their_start:their_end][:12]
    return re.sub(r"\d+", "0", "we have {!r}, Zotero has {!r}".format(*pair))


def compare(job, ours, zotero, pandoc, counts, differences):
    """Count the marks and entries of a job, and add those that are neither peer's by their kind."""
    style = Path(job["style"]).stem
    for part in ("mark", "entry"):
        for key, theirs in zotero[part].items():
            text = spaced(ours[part].get(int(key) if part == "mark" else key, ""))
            peers = spaced(theirs), spaced(pandoc[part].get(key, ""))
            counts[part, "compared"] += 1
            counts[part, "with Zotero's words"] += words(text) == words(theirs)
            counts[part, "that are exactly Zotero's or pandoc's"] += text in peers
            if text not in peers:
                differences[kind_of_difference(text, peers[0])].append((style, key, text, *peers))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("libraries", nargs="+")
    parser.add_argument("--zotero", required=True)
    parser.add_argument("--cache", required=True, type=Path)
    parser.add_argument("--common", action="store_true")
    parser.add_argument("--styles", nargs="+")
    arguments = parser.parse_args()
    arguments.cache.mkdir(exist_ok=True)
    works, library = works_in(arguments.libraries), arguments.cache / f"{os.getpid()}.json"
    independent = sorted(path.stem for path in Path(find_style("apa")).parent.glob("*.csl"))
    counts, differences = Counter(), defaultdict(list)
    chosen = COMMON if arguments.common else arguments.styles
    for style in chosen or independent:
        job = job_for(style, works, is_sampled=not chosen)
        library.write_text(json.dumps(job["items"]))
        peers = peers_answers(job, library, arguments)
        compare(job, from_us(job, library), *peers, counts, differences)
    library.unlink()
    for kind, found in sorted(differences.items(), key=lambda each: len(each[1])):
        print(
            "{} times, {}\n  {}, {}\n  ours:   {}\n  Zotero: {}\n  pandoc: {}".format(
                len(found), kind, *found[0]
            )
        )
    for (part, what), count in counts.items():
        print(f"{part} {what}: {count} ({count / counts[part, 'compared']:.2%})")


if __name__ == "__main__":
    main()
