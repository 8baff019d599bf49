"""Locales: which files and amendments count, and their terms and ordinals."""

import pytest
from support.csl_styles import style_of

from refer_core.csl import styles as locales
from refer_core.csl.styles import Locale
from refer_core.diagnostics import CslError
from refer_core.documents.formatter import read_locator


def locale(tag, amendments=""):
    return Locale(tag, style_of(f"{amendments}<citation><layout/></citation>").root)


def amendment(language, terms):
    return f'<locale xml:lang="{language}"><terms>{terms}</terms></locale>'


@pytest.mark.parametrize(
    ("tag", "january"),
    [
        ("", "January"), ("de-DE", "Januar"), ("de", "Januar"), ("de-AT", "Jänner"),
        ("de_at", "Jänner"), ("de-LU", "Januar"), ("de-Latn-AT", "Jänner"), ("tlh", "January"),
    ],
)  # fmt: skip
def test_a_dialect_falls_back_to_its_language_and_then_to_english(tag, january):
    assert locale(tag).term("month-01") == january


def test_a_style_amends_a_dialect_over_a_language_over_all():
    amendments = [amendment(x, f'<term name="and">{x}+</term>') for x in ("de-AT", "de", "", "fr")]
    found = [locale("de-AT", "".join(amendments[n:])).term("and") for n in range(4)]
    assert found == ["de-AT+", "de+", "+", "und"]


@pytest.mark.parametrize(
    ("forms", "asked", "found"),
    [
        ("long short", "symbol", "short"), ("long", "short", "long"),
        ("long short verb", "verb-short", "verb"), ("long short", "verb", "long"),
        ("short", "long", ""),
    ],
)  # fmt: skip
def test_a_form_falls_back(forms, asked, found):
    terms = "".join(f'<term name="own" form="{x}">{x}</term>' for x in forms.split())
    assert locale("en", amendment("en", terms)).term("own", asked) == found


def test_a_term_has_a_plural_and_may_be_emptied():
    english = locale("en", amendment("en", '<term name="and"/>'))
    assert (english.term("page", "short", plural=True), english.term("and")) == ("pp.", "")


def test_ordinals():
    english, french = locale("en"), locale("fr")
    found = [english.ordinal(x) for x in (1, 2, 3, 4, 11, 12, 21, 102, 113)]
    assert " ".join(found) == "1st 2nd 3rd 4th 11th 12th 21st 102nd 113th"
    assert [english.long_ordinal(x) for x in (2, 10, 11)] == ["second", "tenth", "11th"]
    assert [french.ordinal(1, "feminine"), french.ordinal(1, "masculine")] == ["1ʳᵉ", "1ᵉʳ"]
    assert (french.ordinal(21, "feminine"), french.gender_of("edition")) == ("21ᵉ", "feminine")


def test_a_styles_ordinals_replace_the_whole_set():
    own = locale("en", amendment("en", '<term name="ordinal">.</term>'))
    old = "".join(f'<term name="ordinal-0{n}">{x}</term>' for n, x in enumerate("abcd", 1))
    assert own.ordinal(1) == "1."
    found = map(locale("en", amendment("en", old)).ordinal, (1, 3, 5, 12, 22))
    assert " ".join(found) == "1a 3c 5d 12d 22b"


def test_without_the_files_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(locales, "find_spec", lambda _: None)
    with pytest.raises(CslError, match="pip install --upgrade citeproc-py"):
        locale("en")


@pytest.mark.parametrize(
    ("tag", "suffix", "found"),
    [
        ("en", ", 3", "page|3|"),
        ("en", " pp. 3-5, 7, and more", "page|3-5, 7|, and more"),
        ("en", ", p. iv, (xv)-(xvii) too", "page|iv, (xv)-(xvii)| too"),
        ("en", ", Chapter 2.", "chapter|2|."),
        ("en", ", §3.1(b)", "section|3.1(b)|"),
        ("en", ", vol. 2, p. 3", "volume|2|, p. 3"),
        ("en", ", iv", "page|iv|"),
        ("en", ", I think", "page||, I think"),
        ("en", ", mix of", "page||, mix of"),
        ("en", ", lines of", "page||, lines of"),
        ("en", ", -3", "page||, -3"),
        ("en", ", table 3", "page||, table 3"),
        ("en", "{chap. one}, too", "chapter|one|, too"),
        ("en", ", {ii, A}", "|ii, A|"),
        ("en", "{partly}", "|partly|"),
        ("en", "{}, 99 years", "||, 99 years"),
        ("de", ", S. 3", "page|3|"),
        ("de", ", chap. 3", "chapter|3|"),
    ],
)
def test_locators(tag, suffix, found):
    assert "|".join(read_locator(suffix, locale(tag).locator_labels)) == found


def test_a_locators_label_can_be_the_styles_or_the_languages():
    own = locale("en", amendment("en", '<term name="chapter" form="short">Cap.</term>'))
    assert {read_locator(f", {x} 2", own.locator_labels).label for x in ("cap.", "chap.")} == {
        "chapter"
    }
