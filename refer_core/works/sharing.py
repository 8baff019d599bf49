"""What may leave a library inside a finished file: in Word's fields, and in pandoc's metadata.

People keep notes, abstracts and the paths of files beside a work's facts. So a variable leaves only
if it is on the list here, or if the reader sees it on the page anyway.
"""

from refer_core.text.words import loosely
from refer_core.works.work import Work

#: The texts that identify a work, and that any style may need. Names and dates always leave.
SHARED_TEXTS = frozenset(
    """archive archive_collection archive_location archive-place authority chapter-number
    collection-number collection-title container-title container-title-short dimensions division DOI
    edition event-place event-title genre ISBN ISSN issue jurisdiction language medium number
    number-of-pages number-of-volumes original-publisher original-publisher-place original-title
    page part-number part-title PMCID PMID printing-number publisher publisher-place references
    reviewed-genre reviewed-title scale section source status supplement-number title title-short
    URL version volume volume-title
    """.split()  # noqa: SIM905 - a table of words
)


def without_private_texts(work: Work, printed: str) -> Work:
    """A copy of `work` with only what may leave. `printed` is what the page shows of it."""
    seen = f" {' '.join(loosely(printed).split())} "

    def may_leave(variable: str) -> bool:
        if variable in SHARED_TEXTS:
            return True
        words = " ".join(loosely(work.plain(variable)).split())
        return bool(words) and f" {words} " in seen

    shared = work.overridden_by(Work())
    shared.texts = {name: text for name, text in work.texts.items() if may_leave(name)}
    shared.custom = {}
    return shared
