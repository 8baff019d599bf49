"""Where the parts of an entry stand, so that a message can point at one or an edit change it."""

from __future__ import annotations

from collections.abc import Callable

from refer_core.sources.source_file import Span
from refer_core.values import NamedTuple


class FieldSpans(NamedTuple):
    """One field, such as `title = {Ponds}`."""

    name: str  #: As its format has it: `title`, `TI` or `T`.
    whole: Span  #: From its name to the end of its value, with no comma or line end after that.
    value: Span  #: With any braces or quotes round it.


class EntrySpans(NamedTuple):
    """One entry of a file, in any format."""

    whole: Span
    key: Span | None  #: None if it has no key, or if the file spells that with escapes.
    fields: list[FieldSpans]

    def converted(self, convert: Callable[[int], int]) -> EntrySpans:
        """The same spans, with `convert` applied to each offset."""

        def moved(span: Span) -> Span:
            return Span(convert(span.start), convert(span.end))

        fields = [FieldSpans(x.name, moved(x.whole), moved(x.value)) for x in self.fields]
        return EntrySpans(moved(self.whole), self.key and moved(self.key), fields)


def span_of_key(
    text: str, key: str, fields: list[FieldSpans], names: tuple[str, ...]
) -> Span | None:
    """Where `key` stands in `text`, in the value of the first field of `names` that holds it."""
    values = (field.value for name in names for field in fields if field.name == name)
    for start, end in values if key else ():
        if text[start:end].strip("\"'") == key:
            offset = text.index(key, start)
            return Span(offset, offset + len(key))
    return None
