"""What the commonest of BibLaTeX's keywords, such as `phdthesis`, print in each language."""

from __future__ import annotations

from refer_core.languages.terms import base_language

_KEYWORDS = ("phdthesis", "mathesis", "techreport", "inpress")
_TABLE = {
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


def keyword_in_language(keyword: str, tag: str) -> str:
    """The words for `keyword` in a language other than English, or "" if we have none."""
    words = dict(zip(_KEYWORDS, _TABLE.get(base_language(tag), "").split("|"), strict=False))
    return words.get("mathesis" if keyword == "mastersthesis" else keyword, "")
