"""The searches in the corpus whose duplicates Rathbone and others (2015) have labelled."""

import csv
import json
from itertools import combinations

from support.programs import ROOT, run

FOLDERS = sorted(ROOT.parent.glob("shared/corpus/duplicates-*"))


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def as_bibtex(folder):
    entries = []
    for row in rows(folder / "records_pre_merged.csv"):
        kind, key = row.pop("ENTRYTYPE"), row.pop("ID")
        escaped = {name: x.translate(dict.fromkeys(map(ord, "{}\\$"))) for name, x in row.items()}
        fields = ", ".join(f"{name} = {{{x}}}" for name, x in escaped.items() if x)
        entries.append(f"@{kind}{{{key}, {fields}}}\n")
    return "".join(entries)


def pairs(groups):
    return {pair for group in groups for pair in combinations(sorted(group), 2)}


def labelled_and_found(folder):
    """The pairs of keys that are labelled as one work, and those that we are certain of."""
    labelled = [row["merged_ids"].split(";") for row in rows(folder / "merged_record_ids.csv")]
    groups = json.loads(run("refer-db", "duplicates", "--json", "-", stdin=as_bibtex(folder)).text)
    return pairs(labelled), pairs(group["keys"] for group in groups if group["certain"])
