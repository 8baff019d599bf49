"""Timing whole processes, in turn with their peer."""

import os
import statistics
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

#: Rounds go on until this many seconds are spent, within these bounds.
BUDGET, FEWEST, MOST = 30, 3, 61


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes


def once(folder, command, stdin=os.devnull, *, keep=True):
    """Run a command.

    A child's peak memory starts at ours, so do not `keep` a large output that is not needed.
    """
    output = Path(folder, "output")
    with output.open("wb") as sink, open(Path(folder, stdin)) as source:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdin=source, stdout=sink)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = status
    if status:
        raise SystemExit(f"{command} failed")
    return Measure(seconds, usage.ru_maxrss / 1024, output.read_bytes() if keep else b"")


def in_turn(*runs):
    """The median time, peak memory and last output of each of `runs`, which are functions."""
    rounds, start = [], time.monotonic()
    while len(rounds) < FEWEST or (len(rounds) < MOST and time.monotonic() - start < BUDGET):
        rounds.append([run() for run in runs])
        if len(rounds) > 1:
            rounds[-2] = [each._replace(output=b"") for each in rounds[-2]]
    return [
        Measure(
            statistics.median(x.seconds for x in each),
            max(x.megabytes for x in each),
            each[-1].output,
        )
        for each in zip(*rounds, strict=True)
    ]
