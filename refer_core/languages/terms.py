"""The words that the bundled styles print."""

from __future__ import annotations

from functools import cache

from refer_core.text.dates import MONTHS
from refer_core.text.names import Joiners
from refer_core.values import NamedTuple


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
    full_date: str = "{month} {day}, {year}"  #: `{number}` is the month as a number.
    months: tuple[str, ...] = MONTHS


ENGLISH = Terms()

#: Each language's terms in the order of `Terms`, starting with its word for "and".
_TABLE = {
    "de": """und|u. a.|Hrsg.|Hrsg.|hrsg. von {}|übers. von {}|in|S.|S.|o. J.|Anonym|{}. Aufl.
        |Bd. {}|Nr. {}|Kap. {}|Artikel {}|Version {}|Bericht|abgerufen am {}|Literatur|„{}“
        |{day}. {month} {year}
        |Januar Februar März April Mai Juni Juli August September Oktober November Dezember""",
    "fr": """et|et al.|éd.|éds.|éd. par {}|trad. par {}|dans|p.|p.|s. d.|Anonyme|{}e éd.
        |vol. {}|nº {}|chap. {}|article {}|version {}|Rapport|consulté le {}|Références
        |«\xa0{}\xa0»|{day} {month} {year}
        |janvier février mars avril mai juin juillet août septembre octobre novembre décembre""",
    "es": """y|et al.|ed.|eds.|ed. por {}|trad. por {}|en|p.|pp.|s. f.|Anónimo|{}.ª ed.
        |vol. {}|n.º {}|cap. {}|artículo {}|versión {}|Informe|consultado el {}|Referencias|«{}»
        |{day} de {month} de {year}
        |enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre
        diciembre""",
    "it": """e|et al.|cur.|cur.|a cura di {}|trad. di {}|in|p.|pp.|s.d.|Anonimo|{}ª ed.
        |vol. {}|n. {}|cap. {}|articolo {}|versione {}|Rapporto|consultato il {}|Bibliografia|«{}»
        |{day} {month} {year}
        |gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre
        dicembre""",
    "pt": """e|et al.|ed.|eds.|ed. por {}|trad. por {}|em|p.|pp.|s.d.|Anónimo|{}.ª ed.
        |vol. {}|n.º {}|cap. {}|artigo {}|versão {}|Relatório|acesso em {}|Referências|“{}”
        |{day} de {month} de {year}
        |janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro
        dezembro""",
    "nl": """en|e.a.|red.|red.|red. {}|vert. {}|in|p.|pp.|z.d.|Anoniem|{}e dr.
        |dl. {}|nr. {}|hfdst. {}|artikel {}|versie {}|Rapport|geraadpleegd op {}|Referenties|‘{}’
        |{day} {month} {year}
        |januari februari maart april mei juni juli augustus september oktober november december""",
    "sv": """och|m.fl.|red.|red.|red. {}|övers. {}|i|s.|s.|u.å.|Anonym|{} uppl.
        |vol. {}|nr {}|kap. {}|artikel {}|version {}|Rapport|hämtad {}|Referenser|”{}”
        |{day} {month} {year}
        |januari februari mars april maj juni juli augusti september oktober november december""",
    "da": """og|m.fl.|red.|red.|red. af {}|overs. af {}|i|s.|s.|u.å.|Anonym|{}. udg.
        |bd. {}|nr. {}|kap. {}|artikel {}|version {}|Rapport|set {}|Litteratur|»{}«
        |{day}. {month} {year}
        |januar februar marts april maj juni juli august september oktober november december""",
    "nb": """og|mfl.|red.|red.|red. av {}|overs. av {}|i|s.|s.|u.å.|Anonym|{}. utg.
        |bd. {}|nr. {}|kap. {}|artikkel {}|versjon {}|Rapport|lest {}|Referanser|«{}»
        |{day}. {month} {year}
        |januar februar mars april mai juni juli august september oktober november desember""",
    "fi": """ja|ym.|toim.|toim.|toim. {}|käänt. {}|teoksessa|s.|s.|ei pvm.|Tuntematon|{}. p.
        |osa {}|nro {}|luku {}|artikkeli {}|versio {}|Raportti|viitattu {}|Lähteet|”{}”
        |{day}.{number}.{year}
        |tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu
        marraskuu joulukuu""",
    "pl": """i|i in.|red.|red.|red. {}|tłum. {}|w|s.|s.|b.d.|Anonim|wyd. {}
        |t. {}|nr {}|rozdz. {}|artykuł {}|wersja {}|Raport|dostęp {}|Bibliografia|„{}”
        |{day}.{number:02}.{year}
        |styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad
        grudzień""",
    "cs": """a|et al.|ed.|eds.|ed. {}|přel. {}|in|s.|s.|b.r.|Anonym|{}. vyd.
        |sv. {}|č. {}|kap. {}|článek {}|verze {}|Zpráva|cit. {}|Literatura|„{}“
        |{day}. {number}. {year}
        |leden únor březen duben květen červen červenec srpen září říjen listopad prosinec""",
    "hu": """és|és mtsai.|szerk.|szerk.|szerk. {}|ford. {}|in|o.|o.|é. n.|Névtelen|{}. kiad.
        |{}. köt.|{}. sz.|{}. fej.|{}. cikk|{} verzió|Jelentés|elérés: {}|Irodalomjegyzék|„{}”
        |{year}. {month} {day}.
        |január február március április május június július augusztus szeptember október november
        december""",
    "tr": """ve|vd.|ed.|ed.|ed. {}|çev. {}|içinde|s.|ss.|t.y.|Anonim|{}. bs.
        |c. {}|sy. {}|böl. {}|makale {}|sürüm {}|Rapor|erişim {}|Kaynakça|“{}”
        |{day} {month} {year}
        |Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık""",
    "ru": """и|и др.|ред.|ред.|под ред. {}|пер. {}|в|с.|с.|б. д.|Аноним|{}-е изд.
        |т. {}|№ {}|гл. {}|статья {}|версия {}|Отчёт|дата обращения: {}|Литература|«{}»
        |{day:02}.{number:02}.{year}
        |январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь""",
}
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


@cache
def terms_for(tag: str) -> Terms:
    """The terms of a language, or the English ones if we have none for it."""
    row = _TABLE.get(base_language(tag))
    if not row:
        return ENGLISH
    conjunction, et_al, *words, months = (word.strip(" \n") for word in row.split("|"))
    joiners = Joiners(f" {conjunction} ", ", ", f" {conjunction} ")
    return Terms._make([joiners, f" {et_al}", *words, tuple(months.split())])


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
