"""An entry for the macro package under a bundled style, with what it takes to print it rightly.

The package still lays the entry out. But none prints an edition or a URL, so such facts join the
note, `[O`. mm keeps the strings of the entry before, so those are removed. And mom prints no label,
while mm has room only for a short one, so there the label joins the first field.
"""

from __future__ import annotations

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.refer_formatter.details import (
    Details,
    details_of,
    tidied,
    with_curly_quotes,
    with_editors_first,
    with_volume_in_words,
)
from refer_core.refer_formatter.entry import address_runs
from refer_core.refer_formatter.reference import EntryFields, Reference, entry_fields
from refer_core.text.decode import plain_text
from refer_core.text.punctuation import join_tidily
from refer_core.troff import gnu_entries
from refer_core.troff.rendering import IF_MM, IF_MOM, runs_as_troff, with_scripts_and_addresses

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
    entry = with_volume_in_words(with_editors_first(entry, settings), reference, settings)
    entry = with_curly_quotes(entry, settings)
    details = details_of(entry, reference, settings)
    plain = dict(entry.fields)
    if note := _note(entry, details):
        plain["O"] = note
    fields = {
        name: _finished(value, settings) if name in _PRINTED_FIELDS else value
        for name, value in plain.items()
    }
    if addresses := runs_as_troff(address_runs(details), links=settings.links):
        fields["O"] = f"{fields.get('O', '')} {addresses}".lstrip()
    entry = entry._replace(fields=fields, sort_key=None)
    label_line, _, strings = gnu_entries.definitions(entry).partition(_START)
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
        lines += [IF_MOM + request for request in _for_mom(entry)]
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
    return "".join([*lines, gnu_entries.call(entry, settings)])


def _note(entry: EntryFields, details: Details) -> str:
    phrases = ", ".join([*details.after_title, *details.after_volume])
    if not (phrases or details.sentences or details.addresses):
        return ""
    own = entry.fields.get("O", "") if entry.annotation != "O" else ""
    if not phrases.startswith("\\"):
        phrases = phrases[:1].upper() + phrases[1:]
    sentences = filter(None, (phrases, " ".join(own.split("\n")).strip(), *details.sentences))
    return " ".join(join_tidily([sentence, "."]) for sentence in sentences)


def _finished(value: str, settings: Settings) -> str:
    r"""A package leaves a field with `\fP`, so after a font change both fonts must be roman."""
    if value.endswith("\n"):
        return value
    return with_scripts_and_addresses(value, links=settings.links) + (
        r"\fR\fR" if "\\f" in value else ""
    )


def _for_mom(entry: EntryFields) -> list[str]:
    """mom leaves some fields out of some types. These requests add them to one that it prints."""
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
        gnu_entries.string(printed, text) + "\n",
        *([".nr [O 0\n"] if "O" not in fields else []),
    ]


def _with_label(entry: EntryFields, label: str) -> str:
    name = next((name for name in "QA" if name in entry.fields), "Q")
    return (
        gnu_entries.string(name, rf"{label}\ {entry.fields.get(name, '')}".removesuffix(r"\ "))
        + "\n"
    )
