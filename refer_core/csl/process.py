"""The pandoc process that runs citeproc for us.

Its first use of citeproc takes a tenth of a second, whatever it is asked, most of it for the tables
by which it sorts. So it can be started early: it formats two works for practice, and then waits
for the real question while we read the library.
"""

from __future__ import annotations

import json
import os
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self

from refer_core.diagnostics import CslError
from refer_core.styles.catalogue import INSTALL

# A run with no CSL style makes a `PandocProcess` too, so the slow imports wait until it is used.
if TYPE_CHECKING:
    import subprocess

#: Runs citeproc on each line of its input, which is a document, and writes a line for each. The
#: last line, which pandoc writes, says whether it obeys the class `reset-citation-positions`.
FILTER = """
function Pandoc(practice)
  pcall(pandoc.utils.citeproc, practice)
  for question in io.stdin:lines() do
    local answer = pandoc.utils.citeproc(pandoc.read(question, "json"))
    answer.meta = {}
    io.stdout:write(pandoc.write(answer, "json"), "\\n")
  end
  io.stdout:flush()
  return pandoc.Pandoc({}, {can_reset = PANDOC_VERSION >= {3, 9}})
end
"""
#: The arguments with which pandoc runs `FILTER`.
WITH_FILTER = ("--lua-filter=jobs.lua", "practice.json")
CURRENT_API = [1, 23]
#: Until pandoc holds this much, it makes no full garbage collection. Those would free next to
#: nothing, and take a fifth of its time.
_RUNTIME_OPTIONS = ("+RTS", "-O256m", "-RTS")
_PRACTICE_STYLE = """<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">
<citation><layout><text variable="title"/></layout></citation>
<bibliography><sort><key variable="title"/></sort><layout><text variable="title"/></layout>
</bibliography></style>"""
_PRACTICE_WORKS = '[{"id": "a", "title": "\\u00c9"}, {"id": "b", "title": "B"}]'
#: pandoc itself is far larger than this, and a program that only stands in for it is smaller.
_LEAST_BYTES = 10_000_000


def find_pandoc() -> str:
    """The pandoc that `$REFER_PANDOC` names, or else that of the extra `csl`, or one on PATH."""
    import shutil

    if named := os.environ.get("REFER_PANDOC"):
        if path := shutil.which(named):
            return os.path.abspath(path)
        raise CslError(f"cannot run '{named}', which $REFER_PANDOC names")
    spec = find_spec("pypandoc")
    bundled = spec and spec.origin and os.path.join(os.path.dirname(spec.origin), "files")
    if path := (bundled and shutil.which("pandoc", path=bundled)) or shutil.which("pandoc"):
        return os.path.abspath(path)
    raise CslError(f"a CSL style needs pandoc; put one on PATH, or {INSTALL}")


def is_pandoc_itself(path: str) -> bool:
    """False for a script or a launcher, behind which pandoc can change with no sign of it."""
    real_path = os.path.realpath(path)
    is_named_so = os.path.basename(real_path).startswith("pandoc")
    return is_named_so and os.path.getsize(real_path) > _LEAST_BYTES


def _practice() -> str:
    """A document that lists two works."""
    citation = {
        "citationId": "*",
        "citationPrefix": [],
        "citationSuffix": [],
        "citationMode": {"t": "NormalCitation"},
        "citationNoteNum": 0,
        "citationHash": 0,
    }
    meta = {
        "csl": {"t": "MetaString", "c": "practice.csl"},
        "bibliography": {"t": "MetaString", "c": "works.json"},
        "nocite": {"t": "MetaInlines", "c": [{"t": "Cite", "c": [[citation], []]}]},
    }
    return json.dumps({"pandoc-api-version": CURRENT_API, "meta": meta, "blocks": []})


class PandocProcess:
    """Runs pandoc in a folder of our own. Leaving its `with` block stops it, and removes that."""

    def __init__(self, citations: str = "") -> None:
        """`citations` is any text that changes with the document's citations and its style."""
        self.citations = citations
        self._folder = ""
        self._waiting: subprocess.Popen[bytes] | None = None
        self._dismissed: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss()
        while self._dismissed:
            with self._dismissed.pop() as process:
                process.wait()
        if self._folder:
            import shutil

            shutil.rmtree(self._folder, ignore_errors=True)
        self._folder = ""

    def start_early(self) -> None:
        """Have pandoc get ready, if it is likely to be needed. A failure is left for `run`."""
        from refer_core.csl.recent_citations import are_recent

        if self._waiting or (self.citations and are_recent(self.citations)):
            return
        with suppress(CslError):
            self._waiting = self._start(WITH_FILTER)

    def dismiss(self) -> None:
        """Stop a pandoc that turns out not to be needed, and go on without waiting for its end."""
        if self._waiting:
            self._waiting.kill()
            self._dismissed.append(self._waiting)
            self._waiting = None

    def write(self, files: dict[str, str]) -> None:
        """Put files, by name, where pandoc will look for them."""
        import tempfile

        try:
            self._folder = self._folder or tempfile.mkdtemp(prefix="refer-")
            for name, text in files.items():
                with open(os.path.join(self._folder, name), "w", encoding="utf-8") as file:
                    file.write(text)
        except OSError as error:
            raise CslError(f"cannot write a temporary file for pandoc: {error.strerror}") from error

    def run(
        self, arguments: tuple[str, ...], question: bytes, seconds: float
    ) -> tuple[int, bytes, str]:
        """pandoc's status, its output and its messages. The first run must be `WITH_FILTER`."""
        import subprocess

        process, self._waiting = self._waiting or self._start(arguments), None
        with process:
            try:
                output, errors = process.communicate(question, seconds)
            except subprocess.TimeoutExpired as error:
                message = f"'{find_pandoc()}' gave no answer in {seconds:.0f} s, so we stopped it"
                raise CslError(message) from error
            finally:
                process.kill()
        return process.returncode, output, errors.decode("utf-8", "replace")

    def _start(self, arguments: tuple[str, ...]) -> subprocess.Popen[bytes]:
        import subprocess

        path, pipe = find_pandoc(), subprocess.PIPE
        practice = {"practice.csl": _PRACTICE_STYLE, "works.json": _PRACTICE_WORKS}
        self.write({"jobs.lua": FILTER, "practice.json": _practice(), **practice})
        # With the user's data folder, pandoc would run any init.lua in it.
        options = ["--from=json", "--to=json", "--quiet", "--data-dir=."]
        command = [path, *_RUNTIME_OPTIONS, *options, *arguments]
        try:
            return subprocess.Popen(command, cwd=self._folder, stdin=pipe, stdout=pipe, stderr=pipe)
        except OSError as error:
            raise CslError(f"cannot run '{path}': {error.strerror}") from error
