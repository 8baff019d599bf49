"""Resolves {{keywords; keywords}} in plain text, from the databases that are its arguments."""

import re
import sys

from refer_core import Citation, Group, ListRequest, Options, resolve

first, *pieces = re.split(r"\{\{(.*?)}}", sys.stdin.read())
groups = [Group([Citation(each) for each in typed.split(";")]) for typed in pieces[::2]]
resolution = resolve([*groups, ListRequest()], Options(databases=sys.argv[1:]))

for problem in resolution.diagnostics:
    print(*problem.lines("plain_text"), sep="\n", file=sys.stderr)

text = first
for position, following in enumerate(pieces[1::2]):
    mark = resolution.marks[position]
    before, after = mark.fit(text, following, first=True)
    text = before + "".join(part.text for part in mark.parts) + after
print(text)

for entry in resolution.lists[len(groups)]:
    print(*("".join(run.text for run in runs) for runs in (entry.label, entry.runs)))
