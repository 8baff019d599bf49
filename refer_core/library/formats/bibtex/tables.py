"""What BibTeX's and BibLaTeX's types, fields and keywords mean in CSL's terms."""

from refer_core.library.imported import meanings
from refer_core.regexes import lazy_regex
from refer_core.text.dates import MONTHS, SEASONS

#: The CSL type of each type of entry. The first for each CSL type is the one that we write.
TYPES = meanings("""
    document: misc
    article-journal: article, suppperiodical
    article-newspaper: newsarticle
    book: book, proceedings, collection, mvbook, mvcollection, mvproceedings, mvreference
    book: reference, manual, commentary
    chapter: incollection, inbook, bookinbook, suppbook, suppcollection
    paper-conference: inproceedings, conference
    report: techreport, report
    thesis: phdthesis, mastersthesis, thesis
    manuscript: unpublished
    pamphlet: booklet
    webpage: online, www, electronic
    entry-encyclopedia: inreference
    patent: patent
    software: software
    dataset: dataset, data
    standard: standard
    periodical: periodical
    graphic: artwork, image
    song: audio, music
    motion_picture: movie, video
    legal_case: jurisdiction
    legislation: legislation, constitution
    regulation: legadminmaterial
    bill: legmaterial
    treaty: legal
    personal_communication: letter
    speech: presentation, performance
    review: review
""")
SUBTYPES = meanings("""
    article-magazine: magazine, nonacademic
    article-newspaper: newspaper
""")
#: The last word of a `titleaddon` that says what kind of thing a work is.
KINDS_OF_WORK = frozenset(
    """abstract audiobook brief broadcast dataset editorial film grant interview lecture letter
    memorandum obituary photograph podcast poster preprint presentation release score session slides
    speech symposium talk video webinar""".split()  # noqa: SIM905 - a table of words
)
#: The `pages` of a whole book that only say how long it is, as in `207` and `xii + 207 pp.`.
LENGTH = lazy_regex(r"(?:1-)?((?:[ivxlc]+ ?[+,] ?)?[0-9]+)\s*(?:pp?\.?|pages|S\.)?")
WITH_LENGTH = ("book", "thesis")
#: The fields that BibLaTeX's standard styles print, and for which CSL may have no place.
PRINTED_BY_BIBLATEX = frozenset(
    """authortype booktitle editortype editoratype editorbtype editorctype isan ismn isrn issuetitle
    journal language nameaddon number origlanguage related""".split()  # noqa: SIM905
)
#: The CSL variable of each field that needs no more than that. We write the first for each.
VARIABLES = meanings("""
    edition: edition
    chapter-number: chapter
    version: version
    number-of-volumes: volumes
    number-of-pages: pagetotal
    title-short: shorttitle
    container-title-short: shortjournal, journal-iso, abbrev_source_title
    original-title: origtitle
    original-publisher: origpublisher
    original-publisher-place: origlocation
    event-place: venue
    ISBN: isbn
    ISSN: issn
    PMID: pmid
    PMCID: pmcid
    call-number: library
    keyword: keywords, author_keywords
    abstract: abstract
    annote: annote, annotation
""")
ROLES = meanings("""
    author: author
    editor: editor
    translator: translator
    director: director
    narrator: narrator
    illustrator: illustrator
    interviewer: interviewer
    composer: composer
    producer: producer
    executive-producer: execproducer
    container-author: bookauthor
    contributor: annotator, commentator, introduction, foreword, afterword
""")
#: The role of an editor whose `editortype` is not itself the name of a role.
EDITOR_TYPES = meanings("""
    editor: continuator, founder, redactor, reviser
    contributor: collaborator, none
    script-writer: writer
    executive-producer: execproducer
""") | {"": "editor"}
#: Each date's variable, by what stands before `date` and `year` in the names of its fields.
DATES = {"": "issued", "url": "accessed", "orig": "original-date", "event": "event-date"}
#: BibLaTeX's name for each of these fields of BibTeX's.
BIBLATEX_FIELDS = {"journal": "journaltitle", "address": "location", "school": "institution"}
PUBLISHERS = ("school", "institution", "organization", "howpublished", "publisher")
#: What a record does not take from the one that it cross-references.
OWN_FIELDS = frozenset(
    """title subtitle titleaddon shorttitle sorttitle abstract keywords doi url urldate pages ids
    eprint pmid label shorthand options annotation file""".split()  # noqa: SIM905 - a table of words
)
#: The start of the address of an eprint, by its archive.
ARCHIVES = {
    "arxiv": "https://arxiv.org/abs/",
    "jstor": "https://www.jstor.org/stable/",
    "pubmed": "https://www.ncbi.nlm.nih.gov/pubmed/",
    "googlebooks": "https://books.google.com?id=",
    "hdl": "https://hdl.handle.net/",
}

_COUNTRIES = {
    "de": ("Germany", "German"), "eu": ("European Union", "European"), "fr": ("France", "French"),
    "ep": ("European Union", "European"), "uk": ("United Kingdom", "British"),
    "us": ("United States of America", "U.S."),
}  # fmt: skip
#: BibLaTeX's keywords, which a field can hold in place of words.
KEYWORDS = {
    "phdthesis": "PhD thesis", "mathesis": "Master’s thesis", "mastersthesis": "Master’s thesis",
    "bathesis": "Bachelor’s thesis", "candthesis": "Candidate thesis",
    "resreport": "research report", "techreport": "technical report",
    "software": "computer software", "datacd": "CD-ROM", "audiocd": "audio CD",
    "newseries": "new series", "oldseries": "old series", "patreq": "patent request",
    "inpreparation": "in preparation", "inpress": "in press", "prepublished": "pre-published",
    "manunpub": "unpublished manuscript", "maninprep": "manuscript in preparation",
    "mansub": "manuscript submitted for publication",
    **{f"country{code}": name for code, (name, _) in _COUNTRIES.items()},
    **{f"patent{code}": f"{name} patent" for code, (_, name) in _COUNTRIES.items()},
    **{f"patreq{code}": f"{name} patent request" for code, (_, name) in _COUNTRIES.items()},
}  # fmt: skip
#: The values of `entrysubtype` that are words for a reader. Others in lower case are for a style.
SUBTYPE_WORDS = {
    **{word: word for word in (*KINDS_OF_WORK, "album", "map", "painting", "song")},
    "tvepisode": "TV series episode", "tvseries": "TV series", "podcastepisode": "podcast episode",
}  # fmt: skip
#: The tag of each of babel's names for a language.
LANGUAGES = meanings("""
    en-US: english, american, usenglish
    en: eng
    en-GB: british, ukenglish
    en-CA: canadian
    en-AU: australian
    en-NZ: newzealand
    de-DE: german, ngerman
    de-AT: austrian, naustrian
    fr-FR: french, francais
    es-ES: spanish
    it-IT: italian
    pt-PT: portuguese, portuges
    pt-BR: brazil, brazilian
    nl-NL: dutch
    sv-SE: swedish
    da-DK: danish
    nb-NO: norsk, norwegian
    fi-FI: finnish
    pl-PL: polish
    cs-CZ: czech
    hu-HU: magyar, hungarian
    tr-TR: turkish
    ru-RU: russian
    el-GR: greek
    la: latin
    ja-JP: japanese
    zh-CN: chinese
""")
#: The words that a converted record can have though its source has not.
ADDED_WORDS = (
    *KEYWORDS.values(), *ARCHIVES.values(), *MONTHS, *SEASONS, *TYPES.values(), *SUBTYPES.values(),
    "Collaboration ca BC series char44 rs", *map(str, range(1, 32)),
)  # fmt: skip
