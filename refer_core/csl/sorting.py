"""The element `<sort>`: the order of the entries in a list, and of the cites in a citation."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from refer_core.csl.cites import Cite
from refer_core.csl.context import Context, ListedItem
from refer_core.csl.dates import date_key
from refer_core.csl.elements import Element
from refer_core.csl.name_lists import END_OF_NAME, END_OF_PART
from refer_core.csl.output import Output, plain_text
from refer_core.csl.rendering import Compiler
from refer_core.languages.collation import collation_transform
from refer_core.regexes import lazy_regex
from refer_core.text.alphabet import sort_letters
from refer_core.works.work import DATES, ROLES

#: The option of `<name>` that each attribute of `<key>` overrides.
_NAME_OPTIONS = {
    "names-min": "et-al-min",
    "names-use-first": "et-al-use-first",
    "names-use-last": "et-al-use-last",
}
_WORD = lazy_regex(f"[0-9]+|[^\\W0-9_]+|[{END_OF_NAME}{END_OF_PART}]")
_WIDEST_NUMBER = 24


class Sorter:
    """Sorts by the keys of one `<sort>`."""

    def __init__(self, keys: Sequence[Element], compiler: Compiler) -> None:
        self.keys = keys
        self._readers = [_reader(key, compiler) for key in keys]
        locale, options, *_ = compiler.environment
        self._transform = collation_transform(options.get("default-locale-sort") or locale.tag)

    def order(self, references: Sequence[ListedItem], cites: Sequence[Cite] = ()) -> list[int]:
        """The positions of `references`, sorted. In a citation, each has its cite."""
        ties = [list(range(len(references)))]
        # Most works are told apart by the first key, and the others are never rendered for them.
        for key, read in zip(self.keys, self._readers, strict=True):
            tied, ties = ties, []
            for positions in tied:
                if len(positions) == 1:
                    ties.append(positions)
                    continue
                by_text: dict[str, list[int]] = {}
                for n in positions:
                    context = Context(references[n], cites[n] if cites else None)
                    context.item = context.item.for_sorting
                    by_text.setdefault(self._collated(read(context)), []).append(n)
                texts = sorted(filter(None, by_text), reverse=key.get("sort") == "descending")
                ties += [by_text[text] for text in (*texts, "") if text in by_text]
        return [position for positions in ties for position in positions]

    def _collated(self, text: str) -> str:
        """Words compare without case, accents or punctuation, and numbers by their size."""
        words = _WORD.findall(self._transform(text.replace("’", "").replace("\\", "")).lower())
        collated = " ".join(map(_collated_word, words))
        return collated.replace(f" {END_OF_PART}", END_OF_PART).replace(
            f" {END_OF_NAME}", END_OF_NAME
        )


def _collated_word(word: str) -> str:
    if word.isascii():
        return word.zfill(_WIDEST_NUMBER) if word.isdigit() else word
    return "".join(map(sort_letters, word))


def _reader(key: Element, compiler: Compiler) -> Callable[[Context], str]:
    """The function that gives the text of a key."""
    variable = key.get("variable")
    overrides = {y: key.get(x) for x, y in _NAME_OPTIONS.items() if x in key.attributes}
    if "macro" in key.attributes:
        element = Element("text", {"macro": key.get("macro")})
    elif variable in ROLES:
        element = Element("names", {"variable": variable})
        whole = {"form": "long", "et-al-min": "", "initialize": "false"}
        element.children.append(Element("name", whole))
    elif variable in DATES:
        return lambda x: date_key(x.item.dates[variable]) if variable in x.item.dates else ""
    else:
        return lambda context: context.plain(variable)
    render = compiler.compile(element)

    def read(context: Context) -> str:
        outputs: list[Output] = []
        context.sorting = overrides
        render(context, outputs)
        return plain_text(outputs)

    return read
