"""From the text that a publisher has deposited to styled text, and nothing else.

A title may hold HTML, JATS or MathML, entities that were escaped twice, and the line breaks of the
XML that it was cut from::

    "CO\n   <sub>2</sub>\n   in <i>Rana</i> &amp;amp; fish"    ->    CO₂ in *Rana* & fish
"""

import html
import json
import re
import unicodedata
from collections.abc import Sequence
from html.parser import HTMLParser
from typing import Any

from refer_core.library.formats.latex.reader import LatexReader
from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run, merge_runs, text_of
from refer_core.tools.services.client import Reply, require_success, unreadable
from refer_core.works.name_parts import Name, inverted_name, make_name
from refer_core.works.work import PROTECTED

#: An object of JSON.
Data = dict[str, Any]
#: No text of a reply is taken beyond this many characters.
MAX_TEXT = 5000
_STYLES = {
    **dict.fromkeys(("i", "em", "italic"), "italic"),
    **dict.fromkeys(("b", "strong", "bold"), "bold"),
    "sub": "subscript",
    "sup": "superscript",
    # Publishers mark acronyms so, more often than true small capitals.
    **dict.fromkeys(("scp", "sc"), PROTECTED),
}
#: For each of MathML's elements with scripts, the style of each of its children.
_SCRIPTS = {
    "msub": ("", "subscript"),
    "msup": ("", "superscript"),
    "msubsup": ("", "subscript", "superscript"),
    "mmultiscripts": ("", "subscript", "superscript"),
}
#: The other tags that we know. Anything else, such as `<T>`, is text.
_IGNORED = """a alternatives br ext-link font inline-formula inline-graphic named-content ovl p span
    styled-content subtitle title tt u underline tex-math annotation semantics none math mfenced
    mfrac mi mn mo mover mprescripts mroot mrow mspace msqrt mstyle mtext munder""".split()  # noqa: SIM905
#: An `&`, or a `<` that starts none of those tags.
_NO_MARKUP = lazy_regex(
    rf"(?i)&|<(?!/?(?:\w+:)?(?:{'|'.join([*_STYLES, *_SCRIPTS, *_IGNORED])})(?:\s[^<>]*)?/?>)"
)
#: A letter whose UTF-8 has been read as Latin-1, as in `LÃ³pez`.
_MISREAD_UTF8 = lazy_regex("[ÃÄÅ][\x80-\xbf]")
_DEEPEST = 30
_ORGANISATION = lazy_regex(
    r"(?i)\b(?:(?:collaboration|consortium|team|group|project|and|of|for|the|inc|ltd|gmbh|council"
    r"|cent(?:er|re|ro)|gruppo|network|office|agency|agenzia|survey|academy|accademia)\b|universi"
    r"|in?stitut|societ|associa[tzc]|organi[sz]z?a|commi[st]{2}|minist[er]|f[ou]+nda[tzc]|laborato"
    r"|d[ei]part[ie]?ment)|&"
)
_DISPLAYED_TEX = lazy_regex(r"\$\$(.{1,300}?)\$\$")


def json_in(reply: Reply, *path: str) -> Data:
    """The object that the members named `path` lead to, in a successful reply."""
    try:
        value = json.loads(require_success(reply))
        for name in path:
            value = value[name]
    except (ValueError, RecursionError, KeyError, TypeError) as error:
        raise unreadable(reply) from error
    if not isinstance(value, dict):
        raise unreadable(reply)
    return value


def member(data: object, *path: str) -> Any:
    """The value that the members named `path` lead to, or None."""
    for name in path:
        data = data.get(name) if isinstance(data, dict) else None
    return data


def texts(value: object) -> list[str]:
    """Each string or whole number in a value that may be a list of them, or just one."""
    values = value if isinstance(value, list) else [value]
    found = (str(each).strip()[:MAX_TEXT] for each in values if type(each) in (str, int))
    return list(filter(None, found))


def text(value: object) -> str:
    """The first of the `texts`, or ""."""
    return "".join(texts(value)[:1])


def objects(value: object) -> list[Data]:
    """Each object in a value that may be a list of them, or just one."""
    return [x for x in (value if isinstance(value, list) else [value]) if isinstance(x, dict)]


class _HtmlElement:
    """A tag and what it holds."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.children: list[_HtmlElement | str] = []


class _TreeBuilder(HTMLParser):
    """A tag that is never closed runs to the end, and one that was never opened is left out."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.open = [_HtmlElement("")]
        text = _NO_MARKUP.sub(lambda sign: html.escape(sign[0]), text)
        self.feed(re.sub("(?i)(</?)title", r"\1span", text))  # HTML's own could hold no tags.
        self.close()

    def handle_data(self, data: str) -> None:
        self.open[-1].children.append(data)

    def handle_starttag(self, tag: str, attrs: object) -> None:  # noqa: ARG002
        self.open[-1].children.append(element := _HtmlElement(tag.rpartition(":")[2]))
        self.open += [] if tag == "br" or len(self.open) > _DEEPEST else [element]

    def handle_endtag(self, tag: str) -> None:
        depths = [n for n, each in enumerate(self.open) if each.name == tag.rpartition(":")[2]]
        del self.open[max(depths, default=len(self.open)) :]


def styled_text(deposited: str) -> list[Run]:
    """The styled text of a title or the like."""
    text = _MISREAD_UTF8.sub(_read_as_utf8, html.unescape(html.unescape(deposited)))
    # Indenting the XML has put space before each script, and before the signs after any tag.
    text = re.sub(
        r"\s*\n\s*(?=<su[bp]>)|(?<=>)\s*\n\s*(?=[-‐,.:;)/])|(?<=[-(/])\s*\n\s*(?=<)", "", text
    )
    # Taking its tags apart has lost the space round some.
    text = re.sub(r"(?<=[a-z]{2})(?=<i>[A-Z][a-z])|(?<=[A-Za-z][a-z])(?=<(?:mml:)?math)", " ", text)
    text = re.sub(r"(?:(?<=[a-z]{3}</i>)|(?<=math>))(?=[A-Za-z]{2})", " ", text)
    runs = merge_runs(_element_to_runs(_TreeBuilder(visible(text)).open[0], ()))
    if runs:
        runs[0] = runs[0]._replace(text=runs[0].text.lstrip())
        runs[-1] = runs[-1]._replace(text=runs[-1].text.rstrip())
    return merge_runs(run._replace(text=re.sub("  +", " ", run.text)) for run in runs)


def _read_as_utf8(misread: re.Match[str]) -> str:
    return misread[0].encode("latin-1").decode()


def plain(deposited: str) -> str:
    """The text of a title or the like, with no styles."""
    return text_of(styled_text(deposited))


def visible(text: str) -> str:
    """`text` on one line, without the characters that control a terminal or turn text round."""
    kept = (x for x in " ".join(text.split()) if x.isprintable() or x in "\u200c\u200d")
    return unicodedata.normalize("NFC", "".join(kept))


def _element_to_runs(element: _HtmlElement | str, styles: tuple[str, ...]) -> list[Run]:
    if isinstance(element, str):
        return _with_formulas(element, styles)
    name = element.name
    children: Sequence[_HtmlElement | str] = element.children
    inner = [child for child in children if isinstance(child, _HtmlElement)]
    if name == "annotation":
        return []
    if name == "alternatives":
        children = [*(x for x in inner if x.name == "math"), *inner][:1]
    if name in _SCRIPTS:
        return _with_scripts(name, inner, styles)
    if name in ("math", "mrow", "semantics"):
        children = inner or children
    own = _STYLES.get(name, PROTECTED if name == "math" else "")
    runs = [run for child in children for run in _element_to_runs(child, _add_style(styles, own))]
    if name == "mfrac" and len(inner) == 2:
        return [
            *_element_to_runs(inner[0], styles),
            Run("/", styles),
            *_element_to_runs(inner[1], styles),
        ]
    before = {"subtitle": ": ", "br": " ", "p": " ", "msqrt": "√"}.get(name, "")
    return [Run(before, styles), *runs]


def _with_scripts(name: str, children: list[_HtmlElement], styles: tuple[str, ...]) -> list[Run]:
    """The runs of a MathML base and its scripts. Those after `mprescripts` go first."""
    names = [child.name for child in children]
    split = names.index("mprescripts") if "mprescripts" in names else len(names)
    before = zip(children[split + 1 :], ("subscript", "superscript"), strict=False)
    after = zip(children[:split], _SCRIPTS[name], strict=False)
    return [
        run
        for child, own in (*before, *after)
        for run in _element_to_runs(child, _add_style(styles, own))
    ]


def _add_style(styles: tuple[str, ...], style: str) -> tuple[str, ...]:
    return (*styles, style) if style and style not in styles else styles


def _with_formulas(text: str, styles: tuple[str, ...]) -> list[Run]:
    """The runs of some text, with its formulas read.

    Some publishers write `$$x^2$$`. The reader keeps its TeX only if it knows each command.
    """
    runs = []
    for position, stretch in enumerate(_DISPLAYED_TEX.split(text)):
        is_formula = position % 2
        runs += (
            LatexReader().read_formula(stretch.strip(), styles)
            if is_formula
            else [Run(stretch, styles)]
        )
    return runs


def is_organisation(name: str) -> bool:
    """Whether a name that is given in one piece has a word that no person's has."""
    return bool(_ORGANISATION.search(name))


def person(family: str, given: str = "", suffix: str = "", *, whole: str = "") -> Name | None:
    """A name from its parts; or from the `whole` of it, which is an organisation's."""
    family, given, suffix, whole = (plain(x).strip(" ,;*") for x in (family, given, suffix, whole))
    if family and given:
        name = inverted_name([family, given, *filter(None, [suffix])])
        return name if name.given else make_name(family, given, suffix)
    one = family or whole or given
    return Name(one, corporate=" " in one or bool(whole)) if any(map(str.isalnum, one)) else None
