"""The classic citation, between `.[` and `.]`."""

from typing import TYPE_CHECKING, NamedTuple

from refer_core.diagnostics import Place
from refer_core.library.lookups import normal_keywords
from refer_core.sources.source_file import composed
from refer_core.text.punctuation import continues_sentence

if TYPE_CHECKING:
    from refer_core.documents.items import Citation, Form, Slot

LIST = "$LIST$"
#: What may stand before the keywords.
FLAGS = "[]#@= \t\n"


class ClassicCitation(NamedTuple):
    """The parts of a citation."""

    keywords: str
    fields: str
    opening: str
    closing: str
    short: bool
    opens: bool  #: Whether the opening bracket is used.
    closes: bool
    narrative: bool  #: Whether it has the flag `@`, which counts only under a style.
    bare: bool  #: The same for the flag `=`.

    @property
    def form(self) -> "Form":
        """Its form, as the other front ends name it."""
        if self.narrative:
            return "text"
        if self.bare:
            return "bare"
        return "short" if self.short else "normal"

    @property
    def has_following_text(self) -> bool:
        """Whether its closing text is a `.` or `'s`. Under a style, that follows the brackets."""
        is_alone = not (self.opening or self.opens or self.closes)
        return is_alone and continues_sentence(self.closing)

    def as_item(self, prefix: "Slot | None", suffix: "Slot | None", place: Place) -> "Citation":
        """The citation for `resolve`, with its opening and closing text as the host has them."""
        from refer_core.documents.items import Citation

        return Citation(
            self.keywords,
            self.form,
            prefix,
            suffix,
            self.fields,
            self.opens,
            self.closes,
            search="always",
            place=place,
        )


def parse_citation(opening: str, body: str, closing: str) -> ClassicCitation | None:
    """The citation that has these lines between `.[` and `.]`, or None for `$LIST$`."""
    if body.strip() == LIST:
        return None
    keywords, percent, fields = ("\n" + body).partition("\n%")
    keywords = normal_keywords(keywords)
    start = next((n for n, each in enumerate(keywords) if each.isalnum()), len(keywords))
    flags = keywords[:start]
    if start < len(keywords):
        # Other punctuation means nothing to a search, but may be the start of a key.
        start = len(keywords) - len(keywords.lstrip(FLAGS))
    plain = not (opening or closing)
    return ClassicCitation(
        keywords[start:],
        composed(percent[1:] + fields),
        opening,
        closing,
        "#" in flags,
        plain or "[" in flags,
        plain or "]" in flags,
        "@" in flags,
        "=" in flags,
    )
