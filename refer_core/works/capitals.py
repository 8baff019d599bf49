"""The capitals of titles and names: mending those that are all capitals, and sentence case.

BibTeX's custom is to type an English title in Title Case, with braces round the words that must
keep their capitals. `The Use of {Bayes} in DNA Tests` becomes `The use of Bayes in DNA tests`.
A work keeps its title as it was typed, and a style that wants title case starts from that.
"""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import groupby, pairwise

from refer_core.regexes import lazy_regex
from refer_core.text.letters import ROMAN
from refer_core.text.punctuation import ends_in_abbreviation
from refer_core.text.runs import Run, merge_runs, text_of
from refer_core.works.name_parts import Name
from refer_core.works.work import LEGAL_TYPES, PROTECTED, Text, Work, is_periodical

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
#: The variables that a style may put in sentence case. A series and an event have names.
TITLES = (
    "title", "title-short", "container-title", "volume-title", "original-title", "reviewed-title",
)  # fmt: skip
#: The words that CSL's title case leaves alone.
STOP_WORDS = frozenset(
    """a about above across afore after against along alongside amid amidst among amongst an and
    anenst apropos apud around as aside astride at athwart atop barring before behind below beneath
    beside besides between beyond but by c ca circa de despite down during et except for forenenst
    from given in inside into lest like modulo near next nor notwithstanding of off on onto or out
    over per plus pro qua sans since so than the through throughout thru thruout till to toward
    towards under underneath until unto up upon v van versus via vis-à-vis von vs with within
    without yet""".split()  # noqa: SIM905 - a table of words
)
#: The words that are in lower case in every publisher's Title Case.
_MINOR_WORDS = frozenset(
    """a an and as at but by for from in into nor of on onto or per than the to upon v via vs with
    yet""".split()  # noqa: SIM905
)
_NAMES_EVENT = lazy_regex(
    r"\b(?:Proc(?:eedings)?|Conf(?:erence)?|Congress|Meeting|Sympos|Workshop)"
)
_WORD_OF_TITLE = lazy_regex(r"(?<!\w)[a-z]['’](?=\w\w)|\w[\w'’]*")
_SUBTITLE = lazy_regex(r"""[:?!]\s+[“‘"']?([A-Za-zÀ-ɏЀ-ӿ]+)(?!\w|\.\w)""")
#: What stands between the last word of a sentence or a title and the first of the next.
_SENTENCE_END = lazy_regex(r"(?:[.?!:]\W*\s|\s\[)\W*\Z")
#: These stand before a name, so they and the next word keep their capitals.
_BEFORE_NAME = frozenset(("Dr", "Mr", "Mrs", "Ms", "Mt", "Prof", "St"))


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
        return word[0] if _keeps_capitals(word[0]) else _with_one_capital(word[0])

    changed, runs = _WORD.sub(recased, text), []
    for run in title:
        own, changed = changed[: len(run.text)], changed[len(run.text) :]
        runs.append(run if run.tex else run._replace(text=own))
    return tuple(runs)


def _keeps_capitals(word: str) -> bool:
    """Whether a word in capitals is an acronym, a code or a roman numeral."""
    has_no_vowel = word.isascii() and not re.search("[AEIOUY]", word)
    is_code = any(map(str.isdigit, word)) and not re.fullmatch("[0-9]+(?:ST|ND|RD|TH)", word)
    is_abbreviation = word in ("DR", "MR", "MRS", "ST") or word[0].isdigit()
    return (
        word in _ACRONYMS
        or is_code
        or bool(re.fullmatch(ROMAN, word) and not word.strip("IVX"))  # `MIX` is a word.
        or (has_no_vowel and not is_abbreviation)
    )


def _with_one_capital(word: str) -> str:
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
        return _with_one_capital(word[0]) if word[0].isupper() else word[0]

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
    return tuple(merge_runs(runs))


def with_case_protected(work: Work) -> dict[str, Text]:
    """The texts of a work that is not from BibTeX, such that BibTeX's custom changes no letter."""
    return work.texts | {name: _protect_case(work.texts[name]) for name in cased_titles(work)}


def _protect_case(title: Text) -> Text:
    """`title` with each word protected whose case BibTeX's sentence case would change."""
    text = "".join(run.text for run in title)
    positions: set[int] = set()
    previous_end = 0
    for word in _WORD_OF_TITLE.finditer(text):
        start, end = word.span()
        if word[0][0].isupper():
            is_kept = not previous_end or text[previous_end:start] == ": "
            positions.update(() if is_kept else range(start, end))
        elif word[0][0].islower() and not previous_end:
            positions.update(range(start, end))
        previous_end = end
    return _with_protection(title, positions)


def protected_words(work: Work) -> list[str]:
    """The words of a work's titles whose case no style may change."""
    runs = (run for name in cased_titles(work) for run in work.texts[name])
    texts = (run.text for run in runs if PROTECTED in run.styles)
    return list(dict.fromkeys(word for text in texts for word in _WORD_OF_TITLE.findall(text)))


def protect_words(work: Work, words: Collection[str]) -> None:
    """Protect the case of some words, wherever they stand in a work's titles."""
    for name in cased_titles(work):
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


def cased_titles(work: Work) -> list[str]:
    """The variables of a work that BibTeX's custom applies to.

    The others are names: those of a case, a statute, a journal, a site or a conference.
    """
    if work.type in LEGAL_TYPES:
        return []
    names = []
    if is_periodical(work.type) or work.type in ("webpage", "post", "post-weblog"):
        names.append("container-title")
    elif work.type == "paper-conference":
        is_event = "editor" not in work.names or _NAMES_EVENT.search(work.plain("container-title"))
        names += ["container-title"] if is_event else []
    if work.origins.get("container-title") == "journal":
        names.append("container-title")
    if work.source_type.endswith("proceedings") and work.type == "book":
        names += ["title"] if _NAMES_EVENT.search(work.plain("title")) else []
    return [x for x in TITLES if x in work.texts and x not in names]


def with_subtitles_capitalised(work: Work) -> Work:
    """`work` with a capital for the ordinary word that starts each subtitle."""
    changed = {}
    for variable in cased_titles(work):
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
    return work.texts | {name: _in_lower_case(work.texts[name]) for name in cased_titles(work)}


def for_title_case(work: Work, language: str) -> dict[str, Text]:
    """The texts that title case starts from: as typed, but with minor words in lower case."""
    if not is_lowered(work, language):
        return work.texts
    return work.texts | {
        x: _in_lower_case(work.texts[x], only_minor=True) for x in cased_titles(work)
    }


def is_lowered(work: Work, language: str) -> bool:
    """Whether a work's titles are put in sentence case, for a document in `language`.

    Both have to be English. No other language's style gives a title its capitals back.
    """
    tags = work.plain("language"), language
    return work.title_case and all(tag.lower().startswith("en") for tag in tags if tag)


def _in_lower_case(title: Text, *, only_minor: bool = False) -> Text:
    """`title` with a capital at its start, and without those that only Title Case has given it."""
    text = "".join([run.text for run in title])
    if text[:1].isupper() and text[1:].islower():
        return title
    words = list(_WORD_OF_TITLE.finditer(text))
    chosen = list(_capitals_of_title_case(text, words))
    if only_minor:
        chosen = [x for x in chosen if len(x[0]) > 1 and x[0].lower() in _MINOR_WORDS]
    elif _is_in_sentence_case(words, chosen):
        chosen = []
    # A word that is protected in part, as in `{M}onte`, is protected whole.
    protected = [PROTECTED in run.styles for run in title for _ in run.text]
    starts = {x.start() for x in chosen if not any(protected[x.start() : x.end()])}
    title = _with_letters_changed(title, starts, lambda letter: letter.lower()[0])
    if words and _is_ordinary(first := words[0][0]) and first[0].islower() and not is_greek(first):
        return _with_letters_changed(title, {words[0].start()}, str.upper)
    return title


def _capitals_of_title_case(text: str, words: list[re.Match[str]]) -> Iterator[re.Match[str]]:
    """The words whose capital may be there only because the title is in Title Case."""
    for number, (before, word) in enumerate(pairwise(words), 1):
        if not (word[0][0].isupper() and _is_ordinary(word[0])):
            continue
        gap = text[before.end() : word.start()]
        follows_abbreviation = gap.startswith(".") and ends_in_abbreviation(text[: before.end()])
        starts_sentence = _SENTENCE_END.search(gap) and not follows_abbreviation
        # As in `Elizabeth L. Eisenstein`, and `St. Louis`.
        is_name = {before[0], word[0]} & _BEFORE_NAME or re.match(
            r" \w\. \w", text[word.end() :][:5]
        )
        # A letter is a symbol or an initial, unless it is the article in `Of A Thing`.
        follows_minor = number > 1 and before[0][1:] and before[0] in map(str.title, _MINOR_WORDS)
        is_article = word[0] == "A" and follows_minor
        if not (starts_sentence or is_name) and (len(word[0]) > 1 or is_article):
            yield word


def _is_in_sentence_case(words: list[re.Match[str]], capitals: list[re.Match[str]]) -> bool:
    """Whether most of a title's longer words are in lower case, so that its capitals are names."""
    lower_case = sum(len(x[0]) > 4 and x[0].islower() and x[0] not in STOP_WORDS for x in words)
    return lower_case > max(len(capitals), 1)


def is_greek(word: str) -> bool:
    """Whether `word` starts with a Greek letter by itself, which is a symbol: `β-blocker`."""
    return bool(re.match("[\u0370-\u03ffµ](?![\u0370-\u03ff\u1f00-\u1fff])", word))


def _is_ordinary(word: str) -> bool:
    """False for a word with a capital or a digit inside it, such as `iPhone` or `L2`."""
    rest = word[1:]
    if rest.isalpha() and rest.islower():
        return True
    return not any(each.isupper() or each.isdigit() for each in rest)
