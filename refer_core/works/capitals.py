"""The capitals of titles and names: mending those that are all capitals, and sentence case.

BibTeX's custom is to type an English title in Title Case, with braces round the words that must
keep their capitals. `The Use of {Bayes} in DNA Tests` becomes `The use of Bayes in DNA tests`.
"""

import re
from collections.abc import Callable, Collection
from itertools import groupby

from refer_core.regexes import lazy_regex
from refer_core.text.letters import ROMAN
from refer_core.text.runs import Run, text_of
from refer_core.works.name_parts import Name
from refer_core.works.work import PROTECTED, Text, Work, is_periodical

_SMALL_WORDS = frozenset(
    """a an and as at but by for from in into nor of on or the to via with à au aux da das de dei
    del della dem den der des di die do dos du e el em en et für im la las le les los na no o os
    para por sur um uma un und une van von y zu zur""".split()  # noqa: SIM905 - a table of words
)
#: Acronyms that have a vowel. A word with none is taken for one anyway.
_ACRONYMS = frozenset(
    "ACM AI AIDS COVID DNA EEG EU HIV IEEE ISO MRI NATO RNA SARS UK UN USA USSR".split()  # noqa: SIM905
)
_WORD = lazy_regex(r"[^\W_]+(?:['’][^\W_]{1,2}\b)?")
_BEFORE_SENTENCE = lazy_regex(r"(?:\A|[.:?!—–]\s|[(“\"])\W*\Z")
TITLES = (
    "title", "title-short", "container-title", "collection-title", "volume-title", "event-title",
    "original-title",
)  # fmt: skip
_WORD_OF_TITLE = lazy_regex(r"(?<!\w)[a-z]['’](?=\w\w)|\w[\w'’]*")
_MAY_END_SENTENCE = lazy_regex(r"[.?!:]\s")
_SUBTITLE = lazy_regex(r"""[:?!]\s+[“‘"']?([A-Za-zÀ-ɏЀ-ӿ]+)(?!\w|\.\w)""")
_SENTENCE_END = lazy_regex(r"[.?!:]\s+\W*\Z")


def is_all_capitals(text: str) -> bool:
    """Whether `text` is words in capitals, and not just an acronym such as `JAMA` or `PLOS ONE`."""
    return text.isupper() and sum(map(str.isalpha, text)) > 7


def without_all_capitals(title: Text) -> Text:
    """A title that is all in capitals in Title Case, and any other as it is.

    Nothing shows which of its words are names, so sentence case would spoil more.
    """
    text = "".join(run.text for run in title)
    start = 0 if is_all_capitals(text) else text.find(": ") + 2  # As in `Abstract: SINTERING OF`.
    if not is_all_capitals(text[start:]) or (start and len(text[start:].split()) < 3):
        return title

    def recased(word: re.Match[str]) -> str:
        if word.start() < start:
            return word[0]
        is_first = _BEFORE_SENTENCE.search(text, max(word.start() - 4, 0), word.start())
        is_initial = len(word[0]) == 1 and text[word.end() : word.end() + 1] in (".", "-")
        if word[0].lower() in _SMALL_WORDS and not (is_first or is_initial):
            return word[0].lower()
        return word[0] if _keeps_capitals(word[0]) else _capitalised(word[0])

    changed, runs = _WORD.sub(recased, text), []
    for run in title:
        own, changed = changed[: len(run.text)], changed[len(run.text) :]
        runs.append(run if run.tex else run._replace(text=own))
    return tuple(runs)


def _keeps_capitals(word: str) -> bool:
    has_no_vowel = word.isascii() and not re.search("[AEIOUY]", word)
    is_code = any(map(str.isdigit, word)) and not re.fullmatch("[0-9]+(?:ST|ND|RD|TH)", word)
    is_abbreviation = word in ("DR", "MR", "MRS", "ST") or word[0].isdigit()
    return (
        word in _ACRONYMS
        or is_code
        or bool(re.fullmatch(ROMAN, word) and not word.strip("IVX"))  # `MIX` is a word.
        or (has_no_vowel and not is_abbreviation)
    )


def _capitalised(word: str) -> str:
    """`word` with only its first capital. It keeps its length, though `İ` lowers to two."""
    lowered = word[0] + "".join(letter.lower()[0] for letter in word[1:])
    return re.sub(r"(?<=\AMc)\w|(?<=\A[DLO]['’])\w", lambda letter: letter[0].upper(), lowered)


def name_without_all_capitals(name: Name) -> Name:
    """`Sarah Ennis` for `SARAH ENNIS`. Initials and an organisation's acronym stay."""
    if name.corporate:
        has_words = " " in name.family
        mended = text_of(without_all_capitals((Run(name.family),))) if has_words else name.family
        return name._replace(family=mended)

    def recased(word: re.Match[str]) -> str:
        return _capitalised(word[0]) if word[0].isupper() else word[0]

    # `JR` is two initials, but beside a surname in capitals, `IAN` is a name.
    are_initials = len(name.given) < 3 or (len(name.given) == 3 and not name.family.isupper())
    given = name.given if are_initials else _WORD.sub(recased, name.given)
    return name._replace(family=_WORD.sub(recased, name.family), given=given)


def with_names_protected(title: Text) -> Text:
    """`title`, in which the capitals that mean something are safe from a style that lowers them.

    In a title that is in sentence case, those are all but the first: `Life on {Monte} {Albo}`.
    In any title, a word in italics or a single letter keeps its capital.
    """
    words = [word for word in _WORD.findall(text_of(title))[1:] if word.lower() not in _SMALL_WORDS]
    lower_case = sum(word.islower() and len(word) > 3 for word in words)
    is_sentence = 3 * lower_case >= sum(word[0].isupper() for word in words) and lower_case > 0
    runs: list[Run] = []
    before = ""
    for run in title:
        for piece in filter(None, [run.text] if run.tex else re.split(r"([^\W_]+)", run.text)):
            is_name = is_sentence or "italic" in run.styles or (len(piece) == 1 and piece != "A")
            protects = piece[0].isupper() and is_name and not _BEFORE_SENTENCE.search(before[-4:])
            styles = (*run.styles, PROTECTED) if protects and not run.tex else run.styles
            runs.append(run._replace(text=piece, styles=tuple(dict.fromkeys(styles))))
            before += piece
    return tuple(runs)


def with_case_protected(work: Work) -> dict[str, Text]:
    """The texts of a work that is not from BibTeX, such that BibTeX's custom changes no letter."""
    return work.texts | {name: _protect_case(work.texts[name]) for name in _cased_titles(work)}


def _protect_case(title: Text) -> Text:
    text = "".join(run.text for run in title)
    positions: set[int] = set()
    previous_end = 0
    for word in _WORD_OF_TITLE.finditer(text):
        start, end = word.span()
        sentence_end = previous_end and _SENTENCE_END.search(text, previous_end, start)
        if word[0][0].isupper():
            is_kept = not previous_end or text[previous_end:start] == ": "
            positions.update(() if is_kept else range(start, end))
        elif word[0][0].islower() and sentence_end:  # `marshes{:} a guide` starts no sentence.
            positions.add(sentence_end.start())
        elif word[0][0].islower() and not previous_end:
            positions.update(range(start, end))
        previous_end = end
    return _with_protection(title, positions)


def protected_words(work: Work) -> list[str]:
    """The words of a work's titles whose case no style may change."""
    runs = (run for name in _cased_titles(work) for run in work.texts[name])
    texts = (run.text for run in runs if PROTECTED in run.styles)
    return list(dict.fromkeys(word for text in texts for word in _WORD_OF_TITLE.findall(text)))


def protect_words(work: Work, words: Collection[str]) -> None:
    """Protect the case of some words, wherever they stand in a work's titles."""
    for name in _cased_titles(work):
        found = _WORD_OF_TITLE.finditer("".join(run.text for run in work.texts[name]))
        positions = {n for word in found if word[0] in words for n in range(*word.span())}
        work.texts[name] = _with_protection(work.texts[name], positions)


def _with_protection(title: Text, positions: Collection[int]) -> Text:
    """`title`, in which the characters at these positions are protected."""
    runs: list[Run] = []
    start = 0
    for run in title:
        if run.tex or PROTECTED in run.styles:
            runs.append(run)
        else:
            for is_chosen, chosen in groupby(
                enumerate(run.text, start), lambda x: x[0] in positions
            ):
                styles = (*run.styles, PROTECTED) if is_chosen else run.styles
                runs.append(run._replace(text="".join(x for _, x in chosen), styles=styles))
        start += len(run.text)
    return tuple(runs)


def _cased_titles(work: Work) -> list[str]:
    """The variables of a work that BibTeX's custom applies to. A journal's title is a name."""
    is_in_journal = is_periodical(work.type) or work.origins.get("container-title") == "journal"
    return [x for x in TITLES if x in work.texts and not (is_in_journal and x == "container-title")]


def with_subtitles_capitalised(work: Work) -> Work:
    """`work` with a capital for the ordinary word that starts each subtitle."""
    changed = {}
    for variable in _cased_titles(work):
        title = work.texts[variable]
        text = "".join([run.text for run in title])
        if starts := {x.start(1) for x in _SUBTITLE.finditer(text) if x[1].islower()}:
            changed[variable] = _with_letters_changed(title, starts, str.upper)
    return work.with_texts(changed)


def _with_letters_changed(
    title: Text, positions: Collection[int], change: Callable[[str], str]
) -> Text:
    """`title` with a `change` to the letters at `positions`, unless they are protected."""
    runs, start = [], 0
    for run in title:
        letters = (change(x) if n in positions else x for n, x in enumerate(run.text, start))
        is_fixed = run.tex or run.url or PROTECTED in run.styles
        runs.append(run if is_fixed else run._replace(text="".join(letters)))
        start += len(run.text)
    return tuple(runs)


def in_sentence_case(work: Work, language: str = "") -> dict[str, Text]:
    """The texts of `work`, for a document in `language`."""
    if not is_lowered(work, language):
        return work.texts
    return work.texts | {name: _to_sentence_case(work.texts[name]) for name in _cased_titles(work)}


def is_lowered(work: Work, language: str) -> bool:
    """Whether a work's titles are put in sentence case, for a document in `language`.

    Both have to be English. No other language's style gives a title its capitals back.
    """
    tags = work.plain("language"), language
    return work.title_case and all(tag.lower().startswith("en") for tag in tags if tag)


def _to_sentence_case(title: Text) -> Text:
    text = "".join(run.text for run in title)
    if text[:1].isupper() and text[1:].islower() and not _MAY_END_SENTENCE.search(text):
        return title
    protected = [PROTECTED in run.styles for run in title for _ in run.text]
    letters = list(text)
    previous_end = 0
    for word in _WORD_OF_TITLE.finditer(text):
        start, end = word.span()
        starts_sentence = not previous_end
        if previous_end and (mark := _SENTENCE_END.search(text, previous_end, start)):
            # A mark in braces, as in `{U.S.} ports`, gives no capital to a word that has none.
            starts_sentence = not (protected[mark.start()] and word[0].islower())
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
