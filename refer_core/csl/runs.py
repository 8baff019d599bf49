"""From a tree of output to tagged runs, with quotation marks and with no doubled punctuation."""

from collections.abc import Container
from typing import NamedTuple
from unicodedata import normalize

from refer_core.csl.output import Kind, Marked, Output, QuotationMarks
from refer_core.csl.styles import Locale
from refer_core.regexes import lazy_regex

#: For each mark: those that are dropped if they follow it.
_ABSORBS = {".": ".", ":": ":.", ";": ";:.", "!": "!:.", "?": "?:.", ",": ",", " ": " "}
#: For each mark: those that take its place if they follow it.
_YIELDS_TO = {":": "!?", ";": "!?", " ": ","}
#: The last character of one text and the first of the next, where one of them may have to go.
_CLASHES = {
    " .",  # As in `. . `.
    *(mark + other for rules in (_ABSORBS, _YIELDS_TO) for mark in rules for other in rules[mark]),
}
_MOVES_INTO_QUOTES = (".", ",", "!", "?")
#: Locales have these in place of markup, as in `1ʳᵉ`. Few fonts do.
_RAISED_LETTER = lazy_regex("([ª²³¹ºʰ-ʸˀˁˠ-ˤۥۦᴬ-ᴮᴰ-ᴺᴼ-ᵍᵏ-ᵡ⁰ⁱ⁴-ⁿ℠™㆒-㆟])")
_NOT_DECOMPOSED = str.maketrans("ˀˁۥۦ", "ʔʕوي")
_OPPOSITES = {"superscript": "subscript", "subscript": "superscript"}
_FONT_KINDS = (Kind.FONT, Kind.NO_FONT, Kind.EMPHASIS)
#: The spans whose text is not ours to mend.
_VERBATIM_KINDS = (Kind.SLOT, Kind.LINK, Kind.FORMULA)


class Tag(NamedTuple):
    """What a run is, or is part of. The runs of one span share one `Tag` object."""

    kind: Kind
    value: object


class TaggedRun(NamedTuple):
    """A stretch of a citation or an entry."""

    text: str
    styles: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()  #: The outermost first.

    def tag(self, kind: Kind) -> Tag | None:
        """Its outermost tag of one kind."""
        for tag in self.tags:
            if tag.kind is kind:
                return tag
        return None

    def linked(self, address: str) -> "TaggedRun":
        """The run as a link."""
        return self._replace(tags=(*self.tags, Tag(Kind.LINK, address)))


def tagged_runs(output: Output, locale: Locale, untagged: Container[Kind] = ()) -> list[TaggedRun]:
    """The runs of `output`. There are fewer if the kinds that no one needs are left `untagged`."""
    writer = _RunWriter(locale, untagged)
    if output:
        writer.write(output, (), ())
    writer.end_run()
    return writer.runs


class _RunWriter:
    """Collects runs, and mends the punctuation where two texts meet."""

    def __init__(self, locale: Locale, untagged: Container[Kind]) -> None:
        self.runs: list[TaggedRun] = []
        self._untagged = untagged
        #: The run that is being written. It grows for as long as the tags stay the same.
        self._text = ""
        self._styles: tuple[str, ...] = ()
        self._tags: tuple[Tag, ...] = ()
        self._locale = locale
        #: For each quotation that is open: whether it has the inner marks.
        self._open_quotations: list[bool] = []
        #: How many of the last runs are closing quotation marks.
        self._closing_marks = 0

    def write(self, output: Output, styles: tuple[str, ...], tags: tuple[Tag, ...]) -> None:
        """Add `output`, which stands in `styles` and inside `tags`."""
        for each in output if isinstance(output, list) else (output,):
            if isinstance(each, str):
                is_plain = each.isascii() or not _RAISED_LETTER.search(each)
                if not (self._text and is_plain) or self._text[-1] + each[:1] in _CLASHES:
                    self._write_mended(each, styles, tags)
                elif tags is self._tags:
                    self._text += each
                else:
                    self._append(each, styles, tags)
            elif isinstance(each, list):
                self.write(each, styles, tags)
            elif each.kind in self._untagged or each.kind is Kind.SENTENCE_CASE:
                self.write(each.content, styles, tags)
            else:
                self._write_span(each, styles, tags)

    def end_run(self) -> None:
        """Add the run that is being written to `runs`."""
        if self._text:
            self.runs.append(TaggedRun(self._text, self._styles, self._tags))
            self._text = ""

    def _write_span(self, span: Marked, styles: tuple[str, ...], tags: tuple[Tag, ...]) -> None:
        kind, value, content = span.kind, span.value, span.content
        if kind in _FONT_KINDS:
            self._write_in_font(kind, str(value), content, styles, tags)
        elif isinstance(value, QuotationMarks):
            self._write_quotation(value, content, styles, tags)
        elif isinstance(value, Locale):
            self._locale = value
            self.write(content, styles, tags)
        elif kind in _VERBATIM_KINDS and isinstance(content, str):
            # It is a run even with no text, since a slot may be only an image or a note.
            self.end_run()
            self.runs.append(TaggedRun(content, styles, (*tags, Tag(kind, value))))
            self._closing_marks = 0
        else:
            self.write(content, styles, (*tags, Tag(kind, value)))

    def _write_in_font(
        self, kind: Kind, font: str, content: Output, styles: tuple[str, ...], tags: tuple[Tag, ...]
    ) -> None:
        if kind is Kind.EMPHASIS:
            kind = Kind.NO_FONT if font in styles and font not in _OPPOSITES else Kind.FONT
        if kind is Kind.FONT and font not in styles:
            styles = (*(each for each in styles if each != _OPPOSITES.get(font)), font)
            tags = (*tags, Tag(kind, font))
        elif kind is Kind.NO_FONT and font in styles:
            styles = tuple(each for each in styles if each != font)
            tags = (*tags, Tag(kind, font))
        self.write(content, styles, tags)

    def _write_quotation(
        self, typed: QuotationMarks, content: Output, styles: tuple[str, ...], tags: tuple[Tag, ...]
    ) -> None:
        is_inner = not self._open_quotations[-1] if self._open_quotations else typed.has_inner_marks
        opening, closing = self._locale.quotes[is_inner]
        if opening:
            self._append(opening, styles, tags)
        self._open_quotations.append(is_inner)
        self.write(content, styles, tags)
        self._open_quotations.pop()
        if closing:
            self.end_run()
            self.runs.append(TaggedRun(closing, styles, tags))
            self._closing_marks = 0 if typed.is_followed else self._closing_marks + 1

    def _write_mended(self, text: str, styles: tuple[str, ...], tags: tuple[Tag, ...]) -> None:
        self.end_run()
        if self._closing_marks and self._locale.has_punctuation_in_quote:
            while text.startswith(_MOVES_INTO_QUOTES):
                self._move_into_quotes(text[0])
                text = text[1:]
        elif self._closing_marks and text[:1] == "." and self._last_inside_quotes() in ".?!":
            text = text[1:]
        text = self._after_last_run(text)
        for position, part in enumerate([text] if text.isascii() else _RAISED_LETTER.split(text)):
            if position % 2:
                letters = normalize("NFKC", part).translate(_NOT_DECOMPOSED)
                self._write_in_font(Kind.FONT, "superscript", letters, styles, tags)
            elif part:
                self._append(part, styles, tags)

    def _last_inside_quotes(self) -> str:
        return "".join(run.text for run in self.runs[: -self._closing_marks][-1:])[-1:]

    def _move_into_quotes(self, mark: str) -> None:
        closing = self.runs[-self._closing_marks :]
        del self.runs[-self._closing_marks :]
        if self._after_last_run(mark):
            self.runs.append(TaggedRun(mark, closing[0].styles, closing[0].tags))
        self.runs += closing

    def _after_last_run(self, text: str) -> str:
        """What is left of `text` once it has met the last run, which may lose its last mark."""
        if not (text and self.runs):
            return text
        last = self.runs[-1]
        mark = last.text[-1:]
        if mark not in _ABSORBS:
            return text
        if text.startswith(". ") and last.text.endswith(". "):
            return text[2:]
        if text[0] in _ABSORBS[mark]:
            return text[1:]
        if text[0] in _YIELDS_TO.get(mark, "") and not last.tag(Kind.SLOT):
            self.runs[-1:] = [last._replace(text=last.text[:-1])] if last.text[:-1] else []
            return self._after_last_run(text)
        return text

    def _append(self, text: str, styles: tuple[str, ...], tags: tuple[Tag, ...]) -> None:
        if tags is not self._tags:  # A change of style always comes with a tag.
            self.end_run()
            self._styles, self._tags = styles, tags
        self._text += text
        self._closing_marks = 0
