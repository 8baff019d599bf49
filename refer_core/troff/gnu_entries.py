"""An entry as GNU refer writes it: a string for each field, and a call of the macro package."""

from refer_core.commands.settings import TYPE_NAMES, Settings
from refer_core.refer_formatter.reference import EntryFields
from refer_core.text.punctuation import ends_sentence, is_page_range

LIST_START, LIST_END = ".]<\n", ".]>\n"
_CALLS = {kind: f".][ {kind.value} {name}\n" for kind, name in TYPE_NAMES.items()}


def entry_text(entry: EntryFields, settings: Settings) -> str:
    """The definitions and macro calls for one reference."""
    return definitions(entry) + call(entry, settings)


def definitions(entry: EntryFields) -> str:
    """The strings and registers of an entry."""
    fields = entry.fields
    lines = [] if entry.sort_key is None else ['.\\"' + entry.sort_key]
    if entry.label is not None:
        lines.append(string("F", entry.label))
    lines.append(".]-")
    for name in sorted(fields):
        value = fields[name]
        if name == entry.annotation:
            continue
        lines.append(f".de [{name}\n{value}.." if value[-1:] == "\n" else string(name, value))
        if name == "P":
            lines.append(".nr [P 1" if is_page_range(value) else ".nr [P 0")
        elif name == "E":
            lines.append(".nr [E 1" if entry.several_editors else ".nr [E 0")
    for name in "TAO":
        if name in fields:
            lines.append(f".nr [{name} {'1' if ends_sentence(fields[name]) else '0'}")
    lines.append("")
    return "\n".join(lines)


def call(entry: EntryFields, settings: Settings) -> str:
    """The call that prints an entry, and its annotation."""
    text = _CALLS[entry.type]
    if entry.annotation and settings.annotation_macro:
        annotation = entry.fields[entry.annotation].removesuffix("\n")
        text += f".{settings.annotation_macro}\n{annotation}\n"
    return text


def string(name: str, value: str) -> str:
    """The request that defines the string of a field."""
    return f'.ds [{name} "{value}' if value.startswith((" ", "\\", '"')) else f".ds [{name} {value}"
