"""The entries under a style: for the macro package, or laid out by the macros of `macros.tmac`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.languages import ENGLISH, terms_for
from refer_core.refer_formatter.details import (
    Details,
    details_of,
    for_default_layout,
    tidied,
)
from refer_core.refer_formatter.entry import EntryLayout, address_runs
from refer_core.refer_formatter.reference import EntryFields, Reference, entry_fields
from refer_core.text.decode import plain_text
from refer_core.text.punctuation import join_tidily
from refer_core.text.runs import max_label_width
from refer_core.troff.gnu_entries import LIST_END, LIST_START, call, definitions, entry_text, string
from refer_core.troff.rendering import (
    IF_MM,
    IF_MOM,
    macros,
    runs_as_troff,
    with_long_addresses,
    with_scripts_and_addresses,
)
from refer_core.troff.scanner import Survey


class EntryWriter:
    """Writes lists and notes under one set of settings."""

    def __init__(
        self, settings: Settings, survey: Survey, anchor: Callable[[Reference], str]
    ) -> None:
        self._settings = settings
        self._survey = survey
        self._anchor = anchor
        self._layout = EntryLayout(settings, lambda _reference, _escape: None)

    def listing(self, references: Sequence[Reference]) -> str:
        """A list of references."""
        settings = self._settings
        if self._survey.leaves_layout_to_us(settings):
            entries = [self._lay_out(each) for each in references]
            return finished_list(entries, settings, self._survey)
        texts = [LIST_START]
        if settings.style and references and not self._survey.has_own_layout:
            texts.insert(0, mom_heading(settings, self._survey))
        for reference in references:
            anchor = self._anchor(reference) if settings.links else ""
            numbered = self._survey.numbers_bibliography or not settings.label_in_reference
            label = "" if numbered else self._layout.bracketed(reference)
            texts.append(self._write_for_package(reference, label, anchor))
        return with_long_addresses("".join([*texts, LIST_END]))

    def note(self, reference: Reference, *, in_note: bool) -> str:
        """A reference that follows its citation. `in_note` says that mom's `.REF` has begun one."""
        settings = self._settings
        label = reference.label if settings.label_in_reference and not in_note else ""
        if self._survey.leaves_layout_to_us(settings):
            entry = self._lay_out(reference)._replace(label=label)
            return f"\\&{entry.text}\n" if in_note else labelled_note(entry)
        text = with_long_addresses(self._write_for_package(reference, label and label + "."))
        if in_note or not settings.style or self._survey.has_own_layout:
            return text
        # The other packages make a footnote of an entry by themselves.
        opening = f"{IF_MOM}.FOOTNOTE_MARKERS OFF\n{IF_MOM}.FOOTNOTE\n"
        return f"{opening}{text}{IF_MOM}.FOOTNOTE OFF\n{IF_MOM}.FOOTNOTE_MARKERS\n"

    def _write_for_package(self, reference: Reference, label: str, anchor: str = "") -> str:
        settings = self._settings
        if settings.helps_package:
            return package_entry(
                reference, settings, None if self._survey.has_own_layout else label, anchor
            )
        return entry_text(entry_fields(reference, settings), settings)

    def _lay_out(self, reference: Reference) -> "FinishedEntry":
        settings, layout = self._settings, self._layout
        troff, addresses = layout.troff(reference)
        texts = (
            with_scripts_and_addresses(troff, links=settings.links),
            runs_as_troff(addresses, links=settings.links),
        )
        return FinishedEntry(
            self._anchor(reference),
            layout.bracketed(reference) if settings.label_in_reference else "",
            " ".join(filter(None, texts)),
            "".join(reference.fields.get(settings.annotate, ())).strip(),
        )


# An entry for the macro package under a bundled style, with what it takes to print it rightly. The
# package still lays the entry out. But none prints an edition or a URL, so such facts join the
# note, `[O`. mm keeps the strings of the entry before, so those are removed. And mom prints no
# label, while mm has room only for a short one, so there the label joins the first field.

_PRINTED_FIELDS = "ABCDEGIJMNOPQRSTV"
#: mm takes the label at `]-`, and there it also brings the last entry's strings back.
_START = ".]-\n"
_FORGET = ".rm " + " ".join(f"[{name}" for name in _PRINTED_FIELDS) + "\n"
#: mm's margin holds a label of this many characters.
_MM_MARGIN = 3


def package_entry(reference: Reference, settings: Settings, label: str | None, anchor: str) -> str:
    """The definitions and calls for one reference.

    `label` is for the packages that cannot print `[F`. With None, they get no help of that kind,
    as suits a document that prints its entries with a macro of its own.
    """
    entry = tidied(entry_fields(reference, settings), reference, settings)
    entry = for_default_layout(entry, reference, settings)
    details = details_of(entry, reference, settings)
    plain = dict(entry.fields)
    if note := _note_with_details(entry, details):
        plain["O"] = note
    fields = {
        name: _finish_field(value, settings) if name in _PRINTED_FIELDS else value
        for name, value in plain.items()
    }
    if addresses := runs_as_troff(address_runs(details), links=settings.links):
        fields["O"] = f"{fields.get('O', '')} {addresses}".lstrip()
    entry = entry._replace(fields=fields, sort_key=None)
    label_line, _, strings = definitions(entry).partition(_START)
    is_long = bool(label) and settings.accumulate and len(plain_text(reference.label)) > _MM_MARGIN
    lines = [label_line or ".rm [F\n"]
    if is_long:
        lines.append(f"{IF_MM}.rm [F\n")
    lines += [_START, _FORGET, strings]
    for name in filter(fields.__contains__, "TAO"):
        # An escape at its end hides that a field ends a sentence. mom would cut off its last byte.
        is_closed = plain_text(plain.get(name, "")).endswith(tuple(".?!"))
        if (name == "O" and addresses) or (is_closed and fields[name] != plain[name]):
            lines.append(f".if !d PRINTSTYLE .nr [{name} 1\n")
    if label is not None:
        lines += [IF_MOM + request for request in _requests_for_mom(entry)]
    if label:
        lines.append(IF_MOM + _with_label(entry, label))
    if label and is_long:
        lines.append(IF_MM + _with_label(entry, label))
    if anchor:
        name = next((name for name in "AQTO" if name in fields), "O")
        lines += [
            f".if !d MULB .refer-anchor {anchor}\n",
            f'{IF_MM}.as [{name} "\\*[refer-page {anchor}]\n',
        ]
    return "".join([*lines, call(entry, settings)])


def _note_with_details(entry: EntryFields, details: Details) -> str:
    """The field O with the facts that no package prints, or "" if there are none."""
    phrases = ", ".join([*details.after_title, *details.after_volume])
    if not (phrases or details.sentences or details.addresses):
        return ""
    own = entry.fields.get("O", "") if entry.annotation != "O" else ""
    if not phrases.startswith("\\"):
        phrases = phrases[:1].upper() + phrases[1:]
    sentences = filter(None, (phrases, " ".join(own.split("\n")).strip(), *details.sentences))
    return " ".join(join_tidily([sentence, "."]) for sentence in sentences)


def _finish_field(value: str, settings: Settings) -> str:
    r"""A field's final troff. A package leaves it with `\fP`, so both fonts must end as roman."""
    if value.endswith("\n"):
        return value
    return with_scripts_and_addresses(value, links=settings.links) + (
        r"\fR\fR" if "\\f" in value else ""
    )


def _requests_for_mom(entry: EntryFields) -> list[str]:
    """Requests that add the fields which mom leaves out of a type to one that it prints."""
    fields = entry.fields
    if entry.type is ReferenceType.ARTICLE_IN_BOOK and "C" not in fields:
        printed, lost = "I", "D"
    elif entry.type is ReferenceType.JOURNAL_ARTICLE:
        printed, lost = "O", "IC"
    elif entry.type in (ReferenceType.OTHER, ReferenceType.BELL_TM):
        printed, lost = "V" if "V" in fields else "O", "N"
    else:
        return []
    if not any(name in fields for name in lost):
        return []
    names = lost + printed if printed == "O" else printed + lost
    text = ", ".join(fields[name].strip() for name in names if name in fields)
    return [
        string(printed, text) + "\n",
        *([".nr [O 0\n"] if "O" not in fields else []),
    ]


def _with_label(entry: EntryFields, label: str) -> str:
    """The request that puts `label` before an entry's authors."""
    name = next((name for name in "QA" if name in entry.fields), "Q")
    return string(name, rf"{label}\ {entry.fields.get(name, '')}".removesuffix(r"\ ")) + "\n"


_MOST_MEASURED = 20


class FinishedEntry(NamedTuple):
    """The parts of an entry, as troff text."""

    anchor: str
    label: str
    text: str
    annotation: str = ""


def preamble(settings: Settings, survey: Survey) -> str:
    """Our macros. mom prints its heading before we are called, so it is told the word now."""
    terms = terms_for(settings.language)
    if terms is ENGLISH or survey.names_bibliography:
        return macros()
    return f'{macros()}{IF_MOM}.BIBLIOGRAPHY_STRING "{terms.heading}"\n'


def mom_heading(settings: Settings, survey: Survey) -> str:
    """A heading for a list in mom, which prints one only for a list inside `.BIBLIOGRAPHY`."""
    if survey.heads_list:
        return ""
    return f"{IF_MOM}.if '\\n[.z]'' .HEADING 1 \"{terms_for(settings.language).heading}\"\n"


def finished_list(entries: Sequence[FinishedEntry], settings: Settings, survey: Survey) -> str:
    """A list under its heading. Its entries hang, with any labels in a column."""
    terms = terms_for(settings.language)
    lines = [".refer-list" if terms is ENGLISH else f'.refer-list "{terms.heading}"']
    for label in _widest_labels(entries):
        lines += [_label_string(label), ".refer-make-room"]
    for entry in entries:
        if settings.links:
            lines.append(f".refer-anchor {entry.anchor}")
        lines.append(".refer-entry")
        if entry.label:
            lines += [_label_string(entry.label), ".refer-label"]
        lines.append(f"\\&{entry.text}")
        if entry.annotation:
            lines += [".br", f"\\&{entry.annotation}"]
        lines.append(".refer-entry-end")
    text = "\n".join([*lines, ".refer-list-end\n"])
    return mom_heading(settings, survey) + with_long_addresses(text)


def _widest_labels(entries: Sequence[FinishedEntry]) -> list[str]:
    """The labels that may be the widest of the column. Only troff can measure them."""
    lengths = {entry.label: len(plain_text(entry.label)) for entry in entries if entry.label}
    limit = max_label_width(list(lengths.values()))
    in_column = [label for label, length in lengths.items() if length <= limit]
    return sorted(in_column, key=lengths.__getitem__)[-_MOST_MEASURED:]


def _label_string(label: str) -> str:
    """Define a string that holds `label`, where none of its quotes can end an escape."""
    return f'.ds refer-label-text "{label}'


def labelled_note(entry: FinishedEntry) -> str:
    """A footnote whose label is already in the text."""
    label = entry.label.replace('"', r"\[dq]")
    text = " ".join(filter(None, (entry.text, entry.annotation)))
    return with_long_addresses(
        f'.refer-labelled-note "{label}"\n\\&{text}\n.refer-labelled-note-end\n'
    )


def numbered_note(line: str, text: str, after: str) -> str:
    """`line`, with a footnote that the macro package numbers, and any stop `after` its call."""
    stop = f'.ds refer-stop "{after}\n' if after else ""
    return with_long_addresses(f"{stop}{line}\\c\n.refer-note\n\\&{text}\n.refer-note-end\n")
