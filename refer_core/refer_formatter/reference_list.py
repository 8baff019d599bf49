"""A list of references: which are the same work, their order, and their labels."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from operator import attrgetter

from refer_core.commands.settings import ALL, Settings
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.library.database import Record
from refer_core.refer_formatter.evaluation import ExpressionCompiler, SortKeys, author_keys
from refer_core.refer_formatter.reference import Reference
from refer_core.text import names
from refer_core.text.letters import PART_SEPARATOR
from refer_core.works.fields import Fields, read_fields


class Numbering:
    """How many references there have been, in all and with each tentative label."""

    def __init__(self) -> None:
        self.count = 0
        self.serials: Counter[str] = Counter()


class ReferenceList:
    """The references cited under one set of settings.

    When references are not accumulated, each is labelled as it is added. Otherwise labels are known
    only after `close`.
    """

    def __init__(
        self, settings: Settings, report: Report, numbering: Numbering | None = None
    ) -> None:
        """References are numbered from the start, unless they carry on an earlier `numbering`."""
        self.settings = settings
        self._report = report
        self._references: list[Reference] = []
        self._known: dict[Hashable, Reference] = {}
        self._numbering = numbering or Numbering()
        self._variable = settings.label.varies()
        self._sort_keys = SortKeys(settings)
        compiler = ExpressionCompiler(settings)
        self._tentative_label = ExpressionCompiler(settings, tentative=True).compile(settings.label)
        self._label = compiler.compile(settings.label)
        self._short_label = settings.short_label and compiler.compile(settings.short_label)
        self._date = settings.date_as_label and compiler.compile(settings.date_as_label)

    def cite(
        self, record: Record | None, inline: str, place: Place, *, failed: bool = False
    ) -> Reference:
        """The reference for a record, for fields given in a citation, or for the two combined.

        A `failed` look-up is never the same work as another.
        """
        extra = read_fields(inline, self.settings) if inline else {}
        identity: Hashable = record or tuple((k, *extra[k]) for k in sorted(extra))
        if reference := self._known.get(identity) if not failed else None:
            if record and any(reference.fields.get(name) != extra[name] for name in extra):
                message = "this work was cited before, so the fields given here are ignored"
                self._report(Diagnostic("citation", message, place))
            return reference
        fields = read_fields(self._text_of(record), self.settings) | extra if record else extra
        reference = self.add(fields, record, inline, cited=True)
        if self.settings.accumulate and identity and not failed:
            self._known[identity] = reference
        return reference

    def _text_of(self, record: Record) -> str:
        if not (self.settings.marks_formulas and record.database.is_imported):
            return record.text
        from refer_core.works.record_view import record_of

        work = record.work
        return record_of(work, marks_formulas=True) if work.has_formulas() else record.text

    def add(
        self, fields: Fields, record: Record | None, inline: str = "", *, cited: bool = False
    ) -> Reference:
        """A new reference, whatever else the list holds."""
        reference = Reference(fields, record, inline)
        if self.settings.language and "D" in fields:
            from refer_core.refer_formatter.derived_fields import translated_date

            fields["D"] = [translated_date(reference, self.settings.language)]
        if self.settings.style or self.settings.language:
            reference.name_keys = self._sort_keys.lead_keys(reference)
        reference.tentative_label = self._tentative_label(reference)
        if self.settings.accumulate:
            self._references.append(reference)
        elif self.settings.label_in_reference or (cited and self.settings.label_in_text):
            self._give_number(reference)
            self._give_label(reference)
        else:
            # With no label to write, GNU refer leaves the date alone (case labels/unwritten).
            self._numbering.count += 1
        return reference

    def close(self) -> list[Reference]:
        """Sort and label the accumulated references, and return them in order."""
        references, settings = self._references, self.settings
        shortens = self._shortens_authors()
        if shortens and settings.is_author_year:
            unite_spellings(references)
            for reference in references:
                reference.tentative_label = self._tentative_label(reference)
        if settings.sort:
            for reference in references:
                reference.sort_key = self._sort_keys.of(reference)
            references.sort(key=attrgetter("sort_key"))
        if shortens:
            shorten_authors(references, settings)
        for reference in references:
            self._give_number(reference)
        for reference in references:
            # To GNU refer, a label with no field in it always clashes (case labels/constant).
            if self._variable:
                reference.clashes = self._numbering.serials[reference.tentative_label] > 1
            self._give_label(reference)
        return references

    def _shortens_authors(self) -> bool:
        """Whether `@` is shortened: as in GNU refer, only in a list sorted by its authors."""
        settings = self.settings
        by_authors = settings.sort[:1] == (("A", ALL),)
        return (by_authors or settings.is_author_year) and settings.label.uses("@")

    def _give_number(self, reference: Reference) -> None:
        numbering = self._numbering
        reference.number = numbering.count
        reference.serial = numbering.count = numbering.count + 1
        if self._variable:
            reference.serial = numbering.serials.get(reference.tentative_label, 0) + 1
            numbering.serials[reference.tentative_label] = reference.serial

    def _give_label(self, reference: Reference) -> None:
        reference.label = self._label(reference)
        reference.short_label = (
            self._short_label(reference) if self._short_label else reference.label
        )
        if self._date:
            if date := self._date(reference):
                reference.fields["D"] = [str(date)]
            else:
                reference.fields.pop("D", None)


# The shortest unambiguous form of each list of authors, for `@`. A surname alone is ambiguous if
# another work has the same authors up to that one, and there a different person of the same
# surname. The first few authors alone are ambiguous if a different, longer list of authors also
# starts with them. Both questions are about works that share their first authors, so the lists go
# into a trie. For `Aho, Sethi, Ullman` and `Aho, Weinberger, Kernighan`, the node for Aho has two
# continuations, so each work needs two names.

#: A node of the trie, as its parent's number and the sort key of one more author.
_Step = tuple[int, str]
#: A new spelling of a name is compared with at most this many people of its surname.
_MOST_NAMESAKES = 200


def shorten_authors(references: Sequence[Reference], settings: Settings) -> None:
    """Give each reference that has personal authors its value of `@`."""
    nodes: dict[_Step, int] = {}
    namesakes: Counter[_Step] = Counter()
    paths = []
    for reference in references:
        path = [0]
        for key in author_keys(reference):
            step = path[-1], key
            if step not in nodes:
                nodes[step] = len(nodes) + 1
                namesakes[path[-1], _surname_key(key)] += 1
            path.append(nodes[step])
        paths.append(path)
    distinct = {path[-1]: path for path in paths}.values()
    continuations = Counter(node for path in distinct for node in path[1:-1])
    telling = _telling_names(references, paths) if settings.namesakes_by_initials else {}
    surname = names.surname_with_particles if settings.is_author_year else names.surname

    for reference, path in zip(references, paths, strict=True):
        people = lead_people(reference) if settings.is_author_year else reference.fields.get("A")
        if not people:
            continue
        authors = zip(people, author_keys(reference), path, path[1:], strict=False)
        shown = [
            telling.get(node, name) if namesakes[parent, _surname_key(key)] > 1 else surname(name)
            for name, key, parent, node in authors
        ]
        needed = 1 + sum(continuations[node] > 1 for node in path[1:-1])
        reference.authors = join_authors(shown, needed, settings)


def lead_people(reference: Reference) -> list[str]:
    """The people whom a work goes by: its authors, or with no author of any kind, its editors."""
    fields = reference.fields
    return fields.get("A" if "A" in fields or "Q" in fields else "E", [])


def _telling_names(references: Sequence[Reference], paths: list[list[int]]) -> dict[int, str]:
    """For each node, its author with initials; or in full, if a sibling has the same initials."""
    full: dict[int, tuple[int, str]] = {}
    for reference, path in zip(references, paths, strict=True):
        people = reference.fields.get("A") or reference.fields.get("E", [])
        for name, parent, node in zip(people, path, path[1:], strict=False):
            full.setdefault(node, (parent, name))
    brief = {
        node: (up, names.abbreviate(name, names.Initials())) for node, (up, name) in full.items()
    }
    uses = Counter(brief.values())
    telling = {node: (brief if uses[brief[node]] == 1 else full)[node][1] for node in full}
    return {node: names.in_own_order(name) for node, name in telling.items()}


def unite_spellings(references: Sequence[Reference]) -> None:
    """Give `A. Bell` the sort key of `Ann Bell`, if she is the only Bell that it could be."""
    keys = {key for reference in references for key in author_keys(reference)}
    people: defaultdict[str, list[str]] = defaultdict(list)
    fullest = {}
    for key in sorted(keys, key=lambda key: (-len(key), key)):
        known = people[_surname_key(key)]
        alike = [other for other in known[:_MOST_NAMESAKES] if _may_be_one_person(key, other)]
        if len(alike) == 1:
            fullest[key] = alike[0]
        else:
            known.append(key)
    for reference in references:
        reference.name_keys = [fullest.get(key, key) for key in author_keys(reference)]


def _may_be_one_person(key: str, other: str) -> bool:
    (_, *parts), (_, *other_parts) = key.split(PART_SEPARATOR), other.split(PART_SEPARATOR)
    if len(parts) != 2 or parts[1:] != other_parts[1:]:
        return False
    pairs = zip(parts[0].split(), other_parts[0].split(), strict=False)
    return all(a in (b, b[0]) or b == a[0] for a, b in pairs)


def _surname_key(key: str) -> str:
    return key.partition(PART_SEPARATOR)[0]


def join_authors(shown: list[str], needed: int, settings: Settings) -> str:
    """The names `shown`; or, where `et-al` allows, the first `needed` of them and its string."""
    if settings.et_al:
        text, least_omitted, least_total = settings.et_al
        has_others = bool(settings.style) and shown[-1] == names.OTHERS and len(shown) > 1
        if has_others:
            needed = min(needed, len(shown) - 1)
        if has_others or (len(shown) - needed >= least_omitted and len(shown) >= least_total):
            return settings.join_authors.many.join(shown[:needed]) + text
    return names.join(shown, settings.join_authors)
