"""The attributes that most elements share: case, quotes, fonts, affixes and display."""

from __future__ import annotations

from collections.abc import Mapping

from refer_core.csl.context import Context
from refer_core.csl.output import Kind, Marked, Output, QuotationMarks, rewritten
from refer_core.csl.rich_text import styles_text
from refer_core.csl.text_case import in_case

#: For each attribute and its values: the fonts that it turns on or off. The innermost is first.
_FONTS = {
    "font-style": {
        "italic": [(Kind.FONT, "italic")],
        "oblique": [(Kind.FONT, "oblique")],
        "normal": [(Kind.NO_FONT, "italic"), (Kind.NO_FONT, "oblique")],
    },
    "font-variant": {
        "small-caps": [(Kind.FONT, "small-caps")],
        "normal": [(Kind.NO_FONT, "small-caps")],
    },
    "font-weight": {"bold": [(Kind.FONT, "bold")], "normal": [(Kind.NO_FONT, "bold")]},
    "text-decoration": {
        "underline": [(Kind.FONT, "underline")],
        "none": [(Kind.NO_FONT, "underline")],
    },
    "vertical-align": {
        "sup": [(Kind.FONT, "superscript")],
        "sub": [(Kind.FONT, "subscript")],
        "baseline": [(Kind.NO_FONT, "superscript"), (Kind.NO_FONT, "subscript")],
    },
}


class Formatting:
    """What one element does to its output."""

    __slots__ = ("_case", "_display", "_is_label", "_spans", "_strips_periods", "prefix", "suffix")

    def __init__(self, attributes: Mapping[str, str], *, is_label: bool = False) -> None:
        self._is_label = is_label
        self.prefix = styles_text(attributes.get("prefix", ""))
        self.suffix = styles_text(attributes.get("suffix", ""))
        self._case = attributes.get("text-case", "")
        self._strips_periods = attributes.get("strip-periods") == "true"
        self._display = attributes.get("display", "")
        self._spans: list[tuple[Kind, object]] = []
        if attributes.get("quotes") == "true":
            self._spans.append((Kind.QUOTATION, QuotationMarks()))
        for attribute, values in _FONTS.items():
            self._spans += values.get(attributes.get(attribute, ""), ())

    def apply(self, output: Output, context: Context) -> Output:
        """`output` with all the formatting. Empty output stays empty."""
        if self._spans or self._case or self._strips_periods:
            output = self.without_affixes(output, context)
        if not output:
            return ""
        if self.prefix:
            output = [self.prefix, output, self.suffix] if self.suffix else [self.prefix, output]
        elif self.suffix:
            output = [output, self.suffix]
        return Marked(Kind.DISPLAY, self._display, output) if self._display else output

    def without_affixes(self, output: Output, context: Context) -> Output:
        """`output` in the case, quotes and fonts."""
        if output and self._strips_periods:
            output = rewritten(output, lambda text: text.replace(".", ""))
        if output and self._case and context.sorting is None:
            # A label is the style's own word, so it takes title case in any language.
            is_always = self._is_label and self._case == "title"
            output = in_case(output, self._case, "en" if is_always else context.item.language)
        return self.in_fonts(output) if self._spans else output

    def in_fonts(self, output: Output) -> Output:
        """`output` in the quotes and fonts."""
        for kind, value in self._spans if output else ():
            output = Marked(kind, value, output)
        return output
