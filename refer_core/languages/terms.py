"""The words that the bundled styles print."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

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


def is_signal(prefix: str) -> bool:
    """Whether the writer's words before a citation are just `see`, `cf.` or the like.

    Those speak of all the works that follow. Other words, such as `contra`, are about one.
    """
    signal = r"(?:see(?:\s+also)?|e\.\s?g\.|cf\.)[,:]?\s*"
    return bool(re.fullmatch(rf"(?i)\s*(?:but\s+)?(?:{signal}){{1,2}}", prefix))
