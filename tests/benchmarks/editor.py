"""Completion in `refer-lsp` and in panache, from the start of the server."""

import contextlib
import re
import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.language_client import Client
from timing import Measure

FRONT_MATTER = "---\nbibliography: refs.bib\n---\n\n"
#: A writer types these, one request for each.
TYPED = ("", "k", "k7", "k77", "k777", "k1234", "k4321", "k999", "k55")


def completing(folder, command):
    """The measures of the first completion, and of the median one after it."""
    start, times = time.perf_counter(), []
    with contextlib.chdir(folder), Client(*command, seconds=600) as client:
        for typed in ("k777", *TYPED):
            reply = client.ask_at("completion", "doc.md", f"{FRONT_MATTER}See [@{typed}|]")
            times.append(time.perf_counter() - start)
            offers = reply["items"] if isinstance(reply, dict) else reply
            assert any(offer["label"].startswith(typed) for offer in offers)
            start = time.perf_counter()
        status = Path(f"/proc/{client.process.pid}/status").read_text()
    megabytes = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
    return Measure(times[0], megabytes, b""), Measure(statistics.median(times[1:]), megabytes, b"")
