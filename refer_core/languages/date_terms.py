"""The words of a date, and their order, in each language."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from refer_core.languages.terms import base_language
from refer_core.text.dates import MONTHS, SEASONS


class DateTerms(NamedTuple):
    """How one language writes a date."""

    full_date: str = "{month} {day}, {year}"  #: `{number}` is the month as a number.
    year_bc: str = "{} BC"
    circa: str = "ca."
    seasons: tuple[str, ...] = SEASONS
    months: tuple[str, ...] = MONTHS


ENGLISH_DATES = DateTerms()
#: Each language's terms, in the order of `DateTerms`.
_TABLE = {
    "de": """{day}. {month} {year}|{} v. Chr.|ca.|Frühjahr Sommer Herbst Winter
        |Januar Februar März April Mai Juni Juli August September Oktober November Dezember""",
    "fr": """{day} {month} {year}|{} av. J.-C.|v.|printemps été automne hiver
        |janvier février mars avril mai juin juillet août septembre octobre novembre décembre""",
    "es": """{day} de {month} de {year}|{} a. C.|c.|primavera verano otoño invierno
        |enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre
        diciembre""",
    "it": """{day} {month} {year}|{} a.C.|ca.|primavera estate autunno inverno
        |gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre
        dicembre""",
    "pt": """{day} de {month} de {year}|{} a.C.|c.|primavera verão outono inverno
        |janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro
        dezembro""",
    "nl": """{day} {month} {year}|{} v.Chr.|ca.|lente zomer herfst winter
        |januari februari maart april mei juni juli augustus september oktober november december""",
    "sv": """{day} {month} {year}|{} f.Kr.|ca|våren sommaren hösten vintern
        |januari februari mars april maj juni juli augusti september oktober november december""",
    "da": """{day}. {month} {year}|{} f.Kr.|ca.|forår sommer efterår vinter
        |januar februar marts april maj juni juli august september oktober november december""",
    "nb": """{day}. {month} {year}|{} f.Kr.|ca.|våren sommeren høsten vinteren
        |januar februar mars april mai juni juli august september oktober november desember""",
    "fi": """{day}.{number}.{year}|{} eKr.|n.|kevät kesä syksy talvi
        |tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu
        marraskuu joulukuu""",
    "pl": """{day}.{number:02}.{year}|{} p.n.e.|ok.|wiosna lato jesień zima
        |styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad
        grudzień""",
    "cs": """{day}. {number}. {year}|{} př. n. l.|asi|jaro léto podzim zima
        |leden únor březen duben květen červen červenec srpen září říjen listopad prosinec""",
    "hu": """{year}. {month} {day}.|i. e. {}|kb.|tavasz nyár ősz tél
        |január február március április május június július augusztus szeptember október november
        december""",
    "tr": """{day} {month} {year}|MÖ {}|yak.|İlkbahar Yaz Sonbahar Kış
        |Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık""",
    "ru": """{day:02}.{number:02}.{year}|{} до н. э.|ок.|весна лето осень зима
        |январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь""",
}


@cache
def date_terms_for(tag: str) -> DateTerms:
    """The terms of a language, or the English ones if we have none for it."""
    row = _TABLE.get(base_language(tag))
    if not row:
        return ENGLISH_DATES
    full_date, year_bc, circa, seasons, months = row.split("|")
    return DateTerms(full_date, year_bc, circa, tuple(seasons.split()), tuple(months.split()))


def is_calendar_word(word: str) -> bool:
    """Whether a word in lower case is a month or a season in any language, or starts one."""
    return word in ("fall", "de", "st", "nd", "rd", "th") or word in _calendar_words()


@cache
def _calendar_words() -> frozenset[str]:
    tables = [ENGLISH_DATES, *map(date_terms_for, _TABLE)]
    names = [name.lower() for terms in tables for name in (*terms.months, *terms.seasons)]
    return frozenset(name[:length] for name in names for length in range(3, len(name) + 1))
