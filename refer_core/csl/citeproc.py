"""Running pandoc's citeproc, once for all the lists of a run."""

from __future__ import annotations

import json
from collections.abc import Sequence
from hashlib import sha256

from refer_core.csl.answer import Answer, read_answer
from refer_core.csl.kept_answers import KeptAnswers
from refer_core.csl.process import CURRENT_API, PandocProcess, find_pandoc
from refer_core.csl.question import (
    Element,
    Job,
    job_bibliography,
    job_blocks,
    job_metadata,
    meta_value,
)
from refer_core.diagnostics import CslError
from refer_core.styles.catalogue import INSTALL

#: pandoc gets this many seconds, and one more for each work, since some styles are quadratic.
TIME_LIMIT = 30.0

_OLD_API = [1, 22]
#: A document's metadata and blocks.
_Document = tuple[dict[str, Element], list[Element]]


def run_citeproc(
    jobs: Sequence[Job], cache: str = "", waiting: PandocProcess | None = None
) -> list[Answer]:
    """The answer to each job. The file `cache` keeps the last answers for another run.

    A filter, which has no such file, has a pandoc `waiting`. Its answers go in the user's cache.
    """
    inputs: dict[str, str] = {}
    documents = [_with_files(job, inputs) for job in jobs]
    kept = KeptAnswers([inputs, documents], cache, in_user_cache=waiting is not None)
    answers = kept.get()
    if answers is None:
        seconds = TIME_LIMIT + sum(len(job.works) for job in jobs)
        styles = " or ".join(dict.fromkeys(f"'{job.style.name}'" for job in jobs))
        with waiting or PandocProcess() as process:
            process.write(inputs)
            answers = _Pandoc(process, seconds, styles).format(documents)
        kept.put(answers)
    return [read_answer(job, blocks) for job, blocks in zip(jobs, answers, strict=True)]


def _with_files(job: Job, inputs: dict[str, str]) -> _Document:
    """The document for `job`. The files that it names are added to `inputs`."""
    meta = job_metadata(job)
    for setting, text, ending in (
        ("csl", job.style.xml, "csl"),
        ("bibliography", job_bibliography(job), "json"),
        ("citation-abbreviations", job.abbreviations, "json"),
    ):
        if text:
            name = f"{sha256(text.encode()).hexdigest()[:12]}.{ending}"
            inputs[name], meta[setting] = text, meta_value(name)
    return meta, job_blocks(job)


def _parts_between_headings(document: _Document) -> list[_Document]:
    """A document for each stretch in which citations start afresh, for a pandoc before 3.9."""
    meta, blocks = document
    stretches: list[list[Element]] = [[]]
    for block in blocks:
        if block["t"] == "Header":
            stretches.append([])
        else:
            stretches[-1].append(block)
    return [(meta, stretch) for stretch in stretches]


def _rejoined(answers: list[list[Element]]) -> list[Element]:
    """The marks of all the parts of a document, and the list of the last."""
    marks = [block for blocks in answers[:-1] for block in blocks if block["t"] != "Div"]
    return marks + answers[-1]


class _OtherVersionError(CslError):
    """pandoc does not read this version of its JSON."""


class _Pandoc:
    """Asks pandoc in the way that its release understands."""

    def __init__(self, process: PandocProcess, seconds: float, styles: str) -> None:
        self._path = find_pandoc()
        self._process = process
        self._seconds = seconds
        self._styles = styles

    def format(self, documents: Sequence[_Document]) -> list[list[Element]]:
        """The blocks of each document after citeproc."""
        parts = [_parts_between_headings(document) for document in documents]
        flat = [part for each in parts for part in each]
        try:
            answers, can_reset = self._run_together(documents)
            if can_reset or len(flat) == len(documents):
                return answers
            answers, _ = self._run_together(flat)
        except _OtherVersionError:
            # The Lua of pandoc 2 may have no citeproc, so there each part takes a process.
            answers = [self._run(_OLD_API, part, "--citeproc")[1] for part in flat]
        remaining = iter(answers)
        return [_rejoined([next(remaining) for _ in each]) for each in parts]

    def _run_together(self, documents: Sequence[_Document]) -> tuple[list[list[Element]], bool]:
        """The blocks of each document, and whether a heading could make citeproc start afresh."""
        jobs = {"t": "MetaList", "c": [{"t": "MetaMap", "c": meta} for meta, _ in documents]}
        divisions = [{"t": "Div", "c": [["", [], []], blocks]} for _, blocks in documents]
        meta, answers = self._run(
            CURRENT_API, ({"jobs": jobs}, divisions), *PandocProcess.WITH_FILTER
        )
        return [division["c"][1] for division in answers], bool(meta.get("can_reset", {}).get("c"))

    def _run(self, api: list[int], document: _Document, *arguments: str) -> _Document:
        question = {"pandoc-api-version": api, "meta": document[0], "blocks": document[1]}
        data = json.dumps(question, separators=(",", ":"), check_circular=False).encode()
        status, output, errors = self._process.run(arguments, data, self._seconds)
        if status and any(x in errors for x in ("API version", "Unknown option")):
            raise _OtherVersionError(
                f"'{self._path}' is too old or too new; we need pandoc 2.17 or later, so {INSTALL}"
            )
        try:
            answer = json.loads(output)
            meta, blocks = dict(answer["meta"]), list(answer["blocks"])
        except (ValueError, KeyError, TypeError):
            meta, blocks = {}, None
        if status or blocks is None or len(blocks) < len(document[1]):
            reason = " ".join(errors.partition("stack traceback")[0].split())[:300]
            raise CslError(
                f"'{self._path}' failed on the style {self._styles}, with status "
                f"{status}: {reason or 'it gave no reason'}"
            )
        return meta, blocks
