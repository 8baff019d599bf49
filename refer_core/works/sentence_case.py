"""Titles in sentence case, which is what CSL styles expect.

BibTeX's custom is to type an English title in Title Case, with braces round the words that must
keep their capitals. `The Use of {Bayes} in DNA Tests` becomes `The use of Bayes in DNA tests`.
"""

from __future__ import annotations

import re

from refer_core.works.work import PROTECTED, Text, Work, is_periodical

TITLES = (
    "title", "title-short", "container-title", "collection-title", "volume-title", "event-title",
    "original-title",
)  # fmt: skip
_WORD = re.compile(r"(?<!\w)[a-z]['’](?=\w\w)|\w[\w'’]*")
_SENTENCE_END = re.compile(r"[.?!:]\s+\W*\Z")


def in_sentence_case(work: Work, language: str = "") -> dict[str, Text]:
    """The texts of `work`, for a document in `language`."""
    if not is_lowered(work, language):
        return work.texts
    lowered = {name: _lowered(work.texts[name]) for name in TITLES if name in work.texts}
    if is_periodical(work.type) or work.origins.get("container-title") == "journal":
        lowered.pop("container-title", None)  # A journal's title is a proper name.
    return work.texts | lowered


def is_lowered(work: Work, language: str) -> bool:
    """Whether a work's titles are put in sentence case, for a document in `language`.

    Both have to be English. No other language's style gives a title its capitals back.
    """
    tags = work.plain("language"), language
    return work.title_case and all(tag.lower().startswith("en") for tag in tags if tag)


def _lowered(title: Text) -> Text:
    text = "".join(run.text for run in title)
    protected = [PROTECTED in run.styles for run in title for _ in run.text]
    letters = list(text)
    previous_end = None
    for word in _WORD.finditer(text):
        start, end = word.span()
        starts_sentence = previous_end is None or _SENTENCE_END.search(text, previous_end, start)
        if _is_ordinary(word[0]) and not any(protected[start:end]):
            letters[start] = letters[start].upper() if starts_sentence else letters[start].lower()
        previous_end = end
    runs, position = [], 0
    for run in title:
        runs.append(run._replace(text="".join(letters[position : position + len(run.text)])))
        position += len(run.text)
    return tuple(runs)


def _is_ordinary(word: str) -> bool:
    """False for a word with a capital or a digit inside it, such as `iPhone` or `L2`."""
    rest = word[1:]
    if rest.isalpha() and rest.islower():
        return True
    return not any(each.isupper() or each.isdigit() for each in rest)
