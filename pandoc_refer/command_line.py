"""Whether the pandoc that runs us was also told to run citeproc.

pandoc does not tell a filter, and a citeproc after us would overwrite each of our marks with one in
Chicago's style. So we look at the command line of the process above ours.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

#: A version manager or a launcher may stand between pandoc and us.
_MOST_ANCESTORS = 3
_ASKS_FOR_CITEPROC = re.compile(r"--citep(?:r(?:oc?)?)?(?:=true)?|-[sN]*C[sN]*")
#: In a defaults file: `citeproc: true`, or `citeproc` among the filters.
_CITEPROC_IN_DEFAULTS = re.compile(r"(?m)^[^#\n]*(?<![\w./-])citeproc(?![\w./-]|\W*(?:false|no))")


def runs_citeproc(data_folder: str) -> bool | None:
    """Whether pandoc has `--citeproc`, or a defaults file that asks for it; None if unknown."""
    arguments = _pandocs_arguments()
    if arguments is None:
        return None
    if any(map(_ASKS_FOR_CITEPROC.fullmatch, arguments)):
        return True
    names = re.findall(r"\0(?:--defaults[=\0]|-d\0?)([^\0]+)", "\0".join(arguments))
    return any(_CITEPROC_IN_DEFAULTS.search(_defaults(name, data_folder)) for name in names)


def _defaults(name: str, data_folder: str) -> str:
    file = name if os.path.splitext(name)[1] else name + ".yaml"
    for path in (Path(file), Path(data_folder, "defaults", file)):
        if path.is_file() and os.access(path, os.R_OK):
            return path.read_text("utf-8", "replace")
    return ""


def _pandocs_arguments() -> list[str] | None:
    """They are empty if no pandoc runs us, and None if this system does not let us see."""
    process = os.getppid()
    for generation in range(_MOST_ANCESTORS):
        try:
            process, arguments = _parent_and_arguments(process)
            program = os.path.basename(arguments[0])
        except (OSError, ValueError, IndexError):
            return [] if generation else None
        if program.startswith("pandoc") and not program.startswith("pandoc-refer"):
            return arguments
    return []


def _parent_and_arguments(process: int) -> tuple[int, list[str]]:
    """Linux has them in /proc, and macOS and the BSDs have `ps`."""
    if os.path.isdir("/proc/self"):
        status = Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()
        command = os.fsdecode(Path(f"/proc/{process}/cmdline").read_bytes())
        return int(status[1]), command.split("\0")
    import subprocess

    command_line = ["/bin/ps", "-ww", "-o", "ppid=", "-o", "args=", "-p", str(process)]
    answer = subprocess.run(command_line, capture_output=True, check=False)
    parent, *arguments = os.fsdecode(answer.stdout).split()
    return int(parent), arguments
