"""Running pandoc's citeproc, once for all the lists of a run."""

from __future__ import annotations

import json
from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

from refer_core.csl.answer import Answer, read_answer
from refer_core.csl.kept_answers import KeptAnswers
from refer_core.csl.process import CURRENT_API, WITH_FILTER, PandocProcess, find_pandoc
from refer_core.csl.question import (
    Element,
    Job,
    job_bibliography,
    job_blocks,
    job_metadata,
    meta_value,
)
from refer_core.csl.recent_citations import remember
from refer_core.diagnostics import CslError
from refer_core.styles.catalogue import INSTALL

#: pandoc gets this many seconds, and one more for each work, since some styles are quadratic.
TIME_LIMIT = 30.0

_OLD_API = [1, 22]


class _Document(NamedTuple):
    """A pandoc document."""

    meta: dict[str, Element]
    blocks: list[Element]


def run_citeproc(
    jobs: Sequence[Job], cache: str = "", waiting: PandocProcess | None = None
) -> list[Answer]:
    """The answer to each job. The file `cache` keeps the last answers for another run.

    A filter, which has no such file, has a pandoc `waiting`. Its answers go in the user's cache.
    """
    inputs: dict[str, str] = {}
    documents = [_with_files(job, inputs) for job in jobs]
    question = _as_lines(documents)
    kept = KeptAnswers(question, cache, in_user_cache=waiting is not None)
    answers = _from_lines(kept.get())
    if len(answers) != len(jobs):
        seconds = TIME_LIMIT + sum(len(job.works) for job in jobs)
        styles = " or ".join(dict.fromkeys(f"'{job.style.name}'" for job in jobs))
        with waiting or PandocProcess() as process:
            process.write(inputs)
            answers, lines = _Pandoc(process, seconds, styles).format(documents, question)
        kept.put(lines)
    elif waiting:
        waiting.dismiss()
    if waiting and waiting.citations and kept.in_user_cache:
        remember(waiting.citations)
    return [read_answer(job, answer.blocks) for job, answer in zip(jobs, answers, strict=True)]


def _with_files(job: Job, inputs: dict[str, str]) -> _Document:
    """The document for `job`. Its files are added to `inputs`, each named after its checksum."""
    meta = job_metadata(job)
    for setting, text, ending in (
        ("csl", job.style.xml, "csl"),
        ("bibliography", job_bibliography(job), "json"),
        ("citation-abbreviations", job.abbreviations, "json"),
    ):
        if text:
            name = f"{sha256(text.encode()).hexdigest()[:32]}.{ending}"
            inputs[name], meta[setting] = text, meta_value(name)
    return _Document(meta, job_blocks(job))


def _as_lines(documents: Sequence[_Document], api: list[int] = CURRENT_API) -> bytes:
    """A line of JSON for each document."""
    encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
    lines = (encode({"pandoc-api-version": api, **each._asdict()}) + "\n" for each in documents)
    return "".join(lines).encode()


def _from_lines(lines: bytes) -> list[_Document]:
    """The document on each line, or none at all if a line holds something else."""
    try:
        found = map(json.loads, lines.splitlines())
        return [_Document(dict(each["meta"]), list(each["blocks"])) for each in found]
    except (ValueError, KeyError, TypeError):
        return []


def _parts_between_headings(document: _Document) -> list[_Document]:
    """A document for each stretch in which citations start afresh, for a pandoc before 3.9."""
    meta, blocks = document
    stretches: list[list[Element]] = [[]]
    for block in blocks:
        if block["t"] == "Header":
            stretches.append([])
        else:
            stretches[-1].append(block)
    return [_Document(meta, stretch) for stretch in stretches]


def _rejoined(answers: list[_Document]) -> _Document:
    """The marks of all the parts of a document, and the list of the last."""
    marks = [block for answer in answers[:-1] for block in answer.blocks if block["t"] != "Div"]
    return _Document({}, marks + answers[-1].blocks)


class _OtherVersionError(CslError):
    """pandoc does not read this version of its JSON."""


class _Pandoc:
    """Asks pandoc in the way that its release understands."""

    def __init__(self, process: PandocProcess, seconds: float, styles: str) -> None:
        self._path = find_pandoc()
        self._process = process
        self._seconds = seconds
        self._styles = styles

    def format(self, documents: list[_Document], question: bytes) -> tuple[list[_Document], bytes]:
        """Each document after citeproc, and the same as lines. `question` is `documents` as lines.

        The lines are passed along since it is slow to write them twice.
        """
        parts = [_parts_between_headings(document) for document in documents]
        flat = [part for each in parts for part in each]
        try:
            (*answers, last), output = self._run(question, len(documents) + 1, *WITH_FILTER)
            if last.meta.get("can_reset", {}).get("c") or len(flat) == len(documents):
                return answers, b"\n".join(output.splitlines()[:-1])
            (*answers, _), _ = self._run(_as_lines(flat), len(flat) + 1, *WITH_FILTER)
        except _OtherVersionError:
            # The Lua of pandoc 2 may have no citeproc, so there each part takes a process.
            questions = (_as_lines([part], _OLD_API) for part in flat)
            answers = [self._run(each, 1, "--citeproc")[0][0] for each in questions]
        remaining = iter(answers)
        answers = [_rejoined([next(remaining) for _ in each]) for each in parts]
        return answers, _as_lines(answers)

    def _run(self, question: bytes, count: int, *arguments: str) -> tuple[list[_Document], bytes]:
        """The `count` documents that pandoc is to write, and its output."""
        status, output, errors = self._process.run(arguments, question, self._seconds)
        if status and any(x in errors for x in ("API version", "Unknown option")):
            raise _OtherVersionError(
                f"'{self._path}' is too old or too new; we need pandoc 2.17 or later, so {INSTALL}"
            )
        answers = _from_lines(output)
        if status or len(answers) != count:
            reason = " ".join(errors.partition("stack traceback")[0].split())[:300]
            raise CslError(
                f"'{self._path}' failed on the style {self._styles}, with status "
                f"{status}: {reason or 'it gave no reason'}"
            )
        return answers, output
