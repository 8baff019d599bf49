"""The lists of one scope: its works, sorted, labelled, laid out and given their anchors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.finder import Identity, Source
from refer_core.documents.marks import Work
from refer_core.documents.names import UniqueNames, anchor, natural_key
from refer_core.documents.requests import ListRequest, Records
from refer_core.documents.results import Entry, Link
from refer_core.labels.reference import Reference
from refer_core.labels.reference_list import ReferenceList
from refer_core.layout.entry import Layout

#: A work, and the mark that cites it, if one does.
Mention = tuple[Source, Link | None]


class Lister:
    """Makes the lists of a project. A work has one key in all, and each entry its own anchor."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._anchors, self._key_names = UniqueNames(), UniqueNames()
        self._keys: dict[Identity, str] = {}
        self.records: dict[str, Records] = {}

    def make(
        self, mentions: Iterable[Mention], requests: Mapping[int, ListRequest], settings: Settings
    ) -> tuple[dict[Identity, Work], dict[int, tuple[Entry, ...]]]:
        """The works that are mentioned, and the entries that each of `requests` shows."""
        in_notes = not settings.accumulate
        if in_notes:  # The host numbers the notes, so a list of their works has no labels.
            settings = settings._replace(accumulate=True, label_in_reference=False)
        references = ReferenceList(settings, self._report)
        sources, backlinks = _gather(mentions, references)
        layout = Layout(settings)
        works: dict[Identity, Work] = {}
        entries = defaultdict(list)
        for reference in references.close():
            source, cited_at = sources[reference][0], tuple(backlinks[reference])
            key = self._key(source)
            laid_out = layout.lay_out(reference, source.text, partial(self._unknown_escape, source))
            targets = []
            for position, request in requests.items():
                if source.has(request.match, settings):
                    name = self._anchors.claim(anchor("ref", request.page, key))
                    entries[position].append(Entry(key, name, *laid_out, cited_at))
                    targets.append(Link(request.page, name))
            if requests and cited_at and not (targets or in_notes):
                message = f"{quoted(key)} is cited, but 'match' keeps it out of every list"
                self._report(Diagnostic("unlisted", message, source.cited))
            work = Work(reference, key, laid_out.text, next(iter(targets), None))
            works |= {each.identity: work for each in sources[reference]}
        return works, {position: tuple(entries[position]) for position in requests}

    def _key(self, source: Source) -> str:
        if source.identity not in self._keys:
            key = self._keys[source.identity] = self._key_names.claim(natural_key(source.text))
            self.records[key] = Records(source.text, place=source.place)
        return self._keys[source.identity]

    def _unknown_escape(self, source: Source, escape: str) -> None:
        message = f"unknown escape {quoted(escape)} is printed as it stands"
        self._report(Diagnostic("escape", message, source.place))


def _gather(
    mentions: Iterable[Mention], references: ReferenceList
) -> tuple[Mapping[Reference, list[Source]], Mapping[Reference, Iterable[Link]]]:
    """Cite each work. For each reference, return how it was asked for, and by which marks."""
    sources: defaultdict[Reference, list[Source]] = defaultdict(list)
    backlinks: defaultdict[Reference, dict[Link, None]] = defaultdict(dict)
    for source, link in mentions:
        reference = references.cite(source.record, source.fields, source.cited)
        sources[reference].append(source)
        if link:
            backlinks[reference][link] = None
    return sources, backlinks
