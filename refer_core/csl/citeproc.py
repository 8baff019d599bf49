"""Running pandoc's citeproc, once for all the lists of a run."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

from refer_core.csl.answer import Answer, read_answer
from refer_core.csl.question import (
    Element,
    Job,
    job_bibliography,
    job_blocks,
    job_metadata,
    meta_value,
)
from refer_core.diagnostics import CslError
from refer_core.sources import files
from refer_core.styles.catalogue import INSTALL

#: pandoc gets this many seconds, and one more for each work, since some styles are quadratic.
TIME_LIMIT = 30.0

#: Runs citeproc on each Div, with the metadata of the same number. It also tells us whether this
#: pandoc obeys a heading of the class `reset-citation-positions`.
_FILTER = """
function Pandoc(doc)
  local answers = {}
  for number, job in ipairs(doc.blocks) do
    local done = pandoc.utils.citeproc(pandoc.Pandoc(job.content, doc.meta.jobs[number]))
    answers[number] = pandoc.Div(done.blocks)
  end
  return pandoc.Pandoc(answers, {can_reset = PANDOC_VERSION >= {3, 9}})
end
"""
_CURRENT_API, _OLD_API = [1, 23], [1, 22]

#: A document's metadata and blocks.
_Document = tuple[dict[str, Element], list[Element]]


def find_pandoc() -> str:
    """The pandoc that `$REFER_PANDOC` names, or else that of the extra `csl`, or one on PATH."""
    if named := os.environ.get("REFER_PANDOC"):
        if path := shutil.which(named):
            return os.path.abspath(path)
        raise CslError(f"cannot run '{named}', which $REFER_PANDOC names")
    spec = find_spec("pypandoc")
    bundled = spec and spec.origin and os.path.join(os.path.dirname(spec.origin), "files")
    if path := (bundled and shutil.which("pandoc", path=bundled)) or shutil.which("pandoc"):
        return os.path.abspath(path)
    raise CslError(f"a CSL style needs pandoc; put one on PATH, or {INSTALL}")


def run_citeproc(jobs: Sequence[Job], cache: str = "") -> list[Answer]:
    """The answer to each job. The file `cache` keeps the last answers for another run."""
    pandoc = find_pandoc()
    inputs: dict[str, str] = {}
    documents = [_with_files(job, inputs) for job in jobs]
    question = json.dumps([pandoc, os.stat(pandoc).st_mtime, inputs, documents]) if cache else ""
    digest = sha256(question.encode()).hexdigest()
    answers = _cached(cache, digest) if cache else None
    if answers is None:
        with tempfile.TemporaryDirectory(prefix="refer-") as folder:
            for name, text in (inputs | {"jobs.lua": _FILTER}).items():
                Path(folder, name).write_text(text, "utf-8")
            seconds = TIME_LIMIT + sum(len(job.works) for job in jobs)
            styles = " or ".join(dict.fromkeys(f"'{job.style.name}'" for job in jobs))
            answers = _Pandoc(pandoc, folder, seconds, styles).format(documents)
        if cache:
            _save(cache, digest, answers)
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


def _cached(path: str, digest: str) -> list[list[Element]] | None:
    try:
        answers = json.loads(Path(path).read_bytes())[digest]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return list(answers)


def _save(path: str, digest: str, answers: list[list[Element]]) -> None:
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        files.write_atomically(path, json.dumps({digest: answers}).encode())
    except OSError:
        return  # The next run only takes longer.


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
    """A pandoc, and the folder that holds the files which it is to read."""

    def __init__(self, path: str, folder: str, seconds: float, styles: str) -> None:
        self._path = path
        self._folder = folder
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
            _CURRENT_API, ({"jobs": jobs}, divisions), "--lua-filter=jobs.lua"
        )
        return [division["c"][1] for division in answers], bool(meta.get("can_reset", {}).get("c"))

    def _run(self, api: list[int], document: _Document, option: str) -> _Document:
        question = {"pandoc-api-version": api, "meta": document[0], "blocks": document[1]}
        try:
            done = subprocess.run(
                # With the user's data folder, pandoc would run any init.lua in it.
                [self._path, "--from=json", "--to=json", "--quiet", "--data-dir=.", option],
                input=json.dumps(question, check_circular=False).encode(),
                capture_output=True,
                cwd=self._folder,
                timeout=self._seconds,
                check=False,
            )
        except subprocess.TimeoutExpired as error:
            message = f"'{self._path}' gave no answer in {self._seconds:.0f} s, so we stopped it"
            raise CslError(message) from error
        except OSError as error:
            raise CslError(f"cannot run '{self._path}': {error.strerror}") from error
        errors = done.stderr.decode("utf-8", "replace")
        if done.returncode and any(x in errors for x in ("API version", "Unknown option")):
            raise _OtherVersionError(
                f"'{self._path}' is too old or too new; we need pandoc 2.17 or later, so {INSTALL}"
            )
        try:
            answer = json.loads(done.stdout)
            meta, blocks = dict(answer["meta"]), list(answer["blocks"])
        except (ValueError, KeyError, TypeError):
            meta, blocks = {}, None
        if done.returncode or blocks is None or len(blocks) < len(document[1]):
            reason = " ".join(errors.partition("stack traceback")[0].split())[:300]
            raise CslError(
                f"'{self._path}' failed on the style {self._styles}, with status "
                f"{done.returncode}: {reason or 'it gave no reason'}"
            )
        return meta, blocks
