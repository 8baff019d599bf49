"""The words and the alphabet of each language that the bundled styles know.

Under `language de`, two authors are `Moos und Ried` and pages are `S. 3–9`. Under `language sv`,
Åberg sorts after Zorn. A CSL style takes its words from its locale.
"""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from refer_core.text.dates import MONTHS, SEASONS
from refer_core.text.letters import with_unicode_letters
from refer_core.text.names import Joiners

_KEYWORDS = ("phdthesis", "mathesis", "techreport", "inpress")
_KEYWORD_TABLE = {
    "de": "Dissertation|Masterarbeit|Technischer Bericht|im Druck",
    "fr": "thèse de doctorat|mémoire de master|rapport technique|sous presse",
    "es": "Tesis doctoral|Tesis de maestría|informe técnico|en prensa",
    "it": "tesi di dottorato|tesi di laurea magistrale|rapporto tecnico|in stampa",
    "pt": "tese de doutorado|dissertação de mestrado|relatório técnico|no prelo",
    "nl": "proefschrift|masterscriptie|technisch rapport|ter perse",
    "sv": "doktorsavhandling|masteruppsats|teknisk rapport|under tryckning",
    "da": "ph.d.-afhandling|speciale|teknisk rapport|i trykken",
    "nb": "doktoravhandling|masteroppgave|teknisk rapport|i trykk",
    "fi": "tohtorinväitöskirja|tutkielma|tekninen raportti|painossa",
    "pl": "rozprawa doktorska|praca magisterska|raport techniczny|w druku",
    "cs": "disertační práce|diplomová práce|technická zpráva|v tisku",
    "hu": "doktori értekezés|diplomamunka|műszaki jelentés|megjelenés alatt",
    "tr": "doktora tezi|yüksek lisans tezi|teknik rapor|baskıda",
    "ru": "диссертация|магистерская диссертация|технический отчёт|в печати",
}


class Terms(NamedTuple):
    """One language's words. `{}` stands for a number, a name or a date."""

    joiners: Joiners = Joiners()
    et_al: str = " et al."
    editor: str = "ed."  #: After one editor's name.
    editors: str = "eds."
    edited_by: str = "ed. {}"
    translated_by: str = "trans. {}"
    within: str = "in"
    page: str = "p."
    pages: str = "pp."
    no_date: str = "n.d."
    anonymous: str = "Anon."
    edition: str = "{} ed."
    volume: str = "vol. {}"
    number: str = "no. {}"
    chapter: str = "ch. {}"
    article: str = "article {}"
    version: str = "version {}"
    report: str = "Report"
    accessed: str = "accessed {}"
    heading: str = "References"
    quotes: str = "“{}”"


ENGLISH = Terms()

#: Each language's terms in the order of `Terms`, starting with its word for "and".
_TABLE = {
    "de": """und|u. a.|Hrsg.|Hrsg.|hrsg. von {}|übers. von {}|in|S.|S.|o. J.|Anonym|{}. Aufl.
        |Bd. {}|Nr. {}|Kap. {}|Artikel {}|Version {}|Bericht|abgerufen am {}|Literatur|„{}“""",
    "fr": """et|et al.|éd.|éds.|éd. par {}|trad. par {}|dans|p.|p.|s. d.|Anonyme|{}e éd.
        |vol. {}|nº {}|chap. {}|article {}|version {}|Rapport|consulté le {}|Références
        |«\xa0{}\xa0»""",
    "es": """y|et al.|ed.|eds.|ed. por {}|trad. por {}|en|p.|pp.|s. f.|Anónimo|{}.ª ed.
        |vol. {}|n.º {}|cap. {}|artículo {}|versión {}|Informe|consultado el {}|Referencias|«{}»""",
    "it": """e|et al.|cur.|cur.|a cura di {}|trad. di {}|in|p.|pp.|s.d.|Anonimo|{}ª ed.
        |vol. {}|n. {}|cap. {}|articolo {}|versione {}|Rapporto|consultato il {}|Bibliografia
        |«{}»""",
    "pt": """e|et al.|ed.|eds.|ed. por {}|trad. por {}|em|p.|pp.|s.d.|Anónimo|{}.ª ed.
        |vol. {}|n.º {}|cap. {}|artigo {}|versão {}|Relatório|acesso em {}|Referências|“{}”""",
    "nl": """en|e.a.|red.|red.|red. {}|vert. {}|in|p.|pp.|z.d.|Anoniem|{}e dr.
        |dl. {}|nr. {}|hfdst. {}|artikel {}|versie {}|Rapport|geraadpleegd op {}|Referenties
        |‘{}’""",
    "sv": """och|m.fl.|red.|red.|red. {}|övers. {}|i|s.|s.|u.å.|Anonym|{} uppl.
        |vol. {}|nr {}|kap. {}|artikel {}|version {}|Rapport|hämtad {}|Referenser|”{}”""",
    "da": """og|m.fl.|red.|red.|red. af {}|overs. af {}|i|s.|s.|u.å.|Anonym|{}. udg.
        |bd. {}|nr. {}|kap. {}|artikel {}|version {}|Rapport|set {}|Litteratur|»{}«""",
    "nb": """og|mfl.|red.|red.|red. av {}|overs. av {}|i|s.|s.|u.å.|Anonym|{}. utg.
        |bd. {}|nr. {}|kap. {}|artikkel {}|versjon {}|Rapport|lest {}|Referanser|«{}»""",
    "fi": """ja|ym.|toim.|toim.|toim. {}|käänt. {}|teoksessa|s.|s.|ei pvm.|Tuntematon|{}. p.
        |osa {}|nro {}|luku {}|artikkeli {}|versio {}|Raportti|viitattu {}|Lähteet|”{}”""",
    "pl": """i|i in.|red.|red.|red. {}|tłum. {}|w|s.|s.|b.d.|Anonim|wyd. {}
        |t. {}|nr {}|rozdz. {}|artykuł {}|wersja {}|Raport|dostęp {}|Bibliografia|„{}”""",
    "cs": """a|et al.|ed.|eds.|ed. {}|přel. {}|in|s.|s.|b.r.|Anonym|{}. vyd.
        |sv. {}|č. {}|kap. {}|článek {}|verze {}|Zpráva|cit. {}|Literatura|„{}“""",
    "hu": """és|és mtsai.|szerk.|szerk.|szerk. {}|ford. {}|in|o.|o.|é. n.|Névtelen|{}. kiad.
        |{}. köt.|{}. sz.|{}. fej.|{}. cikk|{} verzió|Jelentés|elérés: {}|Irodalomjegyzék|„{}”""",
    "tr": """ve|vd.|ed.|ed.|ed. {}|çev. {}|içinde|s.|ss.|t.y.|Anonim|{}. bs.
        |c. {}|sy. {}|böl. {}|makale {}|sürüm {}|Rapor|erişim {}|Kaynakça|“{}”""",
    "ru": """и|и др.|ред.|ред.|под ред. {}|пер. {}|в|с.|с.|б. д.|Аноним|{}-е изд.
        |т. {}|№ {}|гл. {}|статья {}|версия {}|Отчёт|дата обращения: {}|Литература|«{}»""",
}
#: The name of a link from an entry to its mark. Pages in any style have those.
_BACK_TO_CITATION = {
    "en": "Back to citation", "de": "Zurück zum Zitat", "fr": "Retour à la citation",
    "es": "Volver a la cita", "it": "Torna alla citazione", "pt": "Voltar à citação",
    "nl": "Terug naar verwijzing", "sv": "Tillbaka till hänvisning",
    "da": "Tilbage til henvisning", "nb": "Tilbake til henvisning", "fi": "Takaisin viitteeseen",
    "pl": "Powrót do cytowania", "cs": "Zpět k citaci", "hu": "Vissza a hivatkozáshoz",
    "tr": "Atfa geri dön", "ru": "Вернуться к ссылке", "uk": "Повернутися до посилання",
    "zh": "返回引用", "ja": "引用箇所に戻る", "ko": "인용으로 돌아가기",
}  # fmt: skip
ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_SAME_AS = {"no": "nb", "nn": "nb"}


def base_language(tag: str) -> str:
    """The language of a tag without its region: `pt` of `pt-BR`."""
    language = tag.partition("-")[0].lower()
    return _SAME_AS.get(language, language)


def is_american(tag: str) -> bool:
    """Whether `tag` is the English that puts a full stop inside quotes. So is no tag at all."""
    return tag.lower() in ("", "en", "en-us")


def is_english(tag: str) -> bool:
    """Whether `tag` is English. So is no tag at all."""
    return base_language(tag) in ("", "en")


def is_french(tag: str) -> bool:
    """Whether `tag` is French, in which the call of a note comes before the stop."""
    return base_language(tag) == "fr"


@cache
def is_language_tag(text: str) -> bool:
    """Whether `text` has the form of one, such as `de`, `pt-BR` or `sr@latin`."""
    return bool(re.fullmatch("[A-Za-z]{2,3}(?:[-_@][A-Za-z0-9]{1,8})*", text))


def terms_for(tag: str) -> Terms:
    """The terms of a language, or the English ones if we have none for it."""
    row = _TABLE.get(base_language(tag))
    if not row:
        return ENGLISH
    conjunction, et_al, *words = (word.strip(" \n") for word in row.split("|"))
    joiners = Joiners(f" {conjunction} ", ", ", f" {conjunction} ")
    return Terms._make([joiners, f" {et_al}", *words])


def back_to_citation(tag: str) -> str:
    """The name of a link from an entry to its mark, in English if we do not know the language."""
    return _BACK_TO_CITATION.get(base_language(tag), _BACK_TO_CITATION["en"])


def english_ordinal(number: str) -> str:
    """`1st` for `1`, `12th` for `12`."""
    is_teen = number[-2:-1] == "1"
    return number + ("th" if is_teen else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th"))


def edition_of(number: str, tag: str) -> str:
    """The edition that has this number: `2nd ed.`, `2. Aufl.`."""
    terms, language = terms_for(tag), base_language(tag)
    if terms is ENGLISH:
        number = english_ordinal(number)
    elif language == "sv":
        number += ":a" if english_ordinal(number).endswith(("st", "nd")) else ":e"
    elif language == "fr" and number == "1":
        number = "1r"
    return terms.edition.format(number)


def keyword_in_language(keyword: str, tag: str) -> str:
    """The words for `keyword` in a language other than English, or "" if we have none."""
    words = dict(
        zip(_KEYWORDS, _KEYWORD_TABLE.get(base_language(tag), "").split("|"), strict=False)
    )
    return words.get("mathesis" if keyword == "mastersthesis" else keyword, "")


class DateTerms(NamedTuple):
    """How one language writes a date."""

    full_date: str = "{month} {day}, {year}"  #: `{number}` is the month as a number.
    year_bc: str = "{} BC"
    circa: str = "ca."
    seasons: tuple[str, ...] = SEASONS
    months: tuple[str, ...] = MONTHS


ENGLISH_DATES = DateTerms()
#: Each language's terms, in the order of `DateTerms`.
_DATE_TABLE = {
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
    row = _DATE_TABLE.get(base_language(tag))
    if not row:
        return ENGLISH_DATES
    full_date, year_bc, circa, seasons, months = row.split("|")
    return DateTerms(full_date, year_bc, circa, tuple(seasons.split()), tuple(months.split()))


def is_calendar_word(word: str) -> bool:
    """Whether a word in lower case is a month or a season in any language, or starts one."""
    return word in ("fall", "de", "st", "nd", "rd", "th") or word in _calendar_words()


@cache
def _calendar_words() -> frozenset[str]:
    tables = [ENGLISH_DATES, *map(date_terms_for, _DATE_TABLE)]
    names = [name.lower() for terms in tables for name in (*terms.months, *terms.seasons)]
    return frozenset(name[:length] for name in names for length in range(3, len(name) + 1))


# Each language's alphabetical order. refer sorts an accented letter with its base letter. Where a
# language has a letter of its own, we respell it before sorting, with the help of `þ`, which sorts
# after `z`. So Czech `č` becomes `cþ`, which comes after `cz` and before `d`.

#: Each word is a letter and then, in order, the letters that follow it. Those joined by `=` tie.
_ALPHABETS = {
    "sv": "z,å,ä=æ,ö=ø y=ü",
    "fi": "z,å,ä=æ,ö=ø y=ü",
    "da": "z,æ=ä,ø=ö,å=aa y=ü",
    "nb": "z,æ=ä,ø=ö,å=aa y=ü",
    "es": "n,ñ",
    "pl": "a,ą c,ć e,ę l,ł n,ń o,ó s,ś z,ź,ż",
    "cs": "c,č h,ch r,ř s,š z,ž",
    "hu": "c,cs d,dz,dzs g,gy l,ly n,ny o,ö=ő s,sz t,ty u,ü=ű z,zs",
    "tr": "c,ç g,ğ h,ı o,ö s,ş u,ü",
}


@cache
def collation_transform(tag: str) -> Callable[[str], str]:
    """The function that respells troff text so that it sorts as the language `tag` has it."""
    language = base_language(tag)
    if language == "zh":
        return partial(re.compile("[\u3400-\u9fff]").sub, lambda found: _by_pinyin(found[0]))
    if language not in _ALPHABETS:
        return str
    spellings = {
        letter: word[0] + "þ" * rank
        for word in _ALPHABETS[language].split()
        for rank, tied in enumerate(word.split(","))
        for letter in tied.split("=")
    }
    # An escape is matched too, so that the letters of its name are left alone.
    letters = "|".join(sorted(spellings, key=len, reverse=True))
    pattern = re.compile(rf"\\f?(?:\[[^]]*]|\(..|.)|{letters}")

    def respell(text: str) -> str:
        text = with_unicode_letters(text)
        if language == "tr":
            text = text.replace("I", "ı").replace("İ", "i")
        return pattern.sub(lambda found: spellings.get(found[0], found[0]), text.lower())

    return respell


@cache
def _by_pinyin(character: str) -> str:
    """Words that sort a Chinese character by its sound and its tone, and before other letters."""
    try:
        from pypinyin import Style, lazy_pinyin
    except ImportError:
        # The 3,755 commonest characters have their codes in that order in GB 2312.
        code = character.encode("gb2312", "ignore")
        sound = str(int.from_bytes(code or b"\xff\xff"))
    else:
        sound = lazy_pinyin(character, Style.TONE3, neutral_tone_with_five=True)[0]
    return f" aaaa {sound} {character} "
