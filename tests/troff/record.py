"""Records GNU refer's output into each fixture case, apart from those of the departures.

Run `python tests/troff/record.py` after adding a case.
"""

import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.cases import CONTROLS, FOLDER, parse_case, split_cases
from support.programs import REFERENCE_VERSION, find_gnu, scratch, spawn


def recorded(text, refer):
    case = parse_case("", text)
    with scratch(case.files):
        output = spawn(refer, *case.arguments, stdin=case.stdin).text
    pictures = {code: picture for picture, code in CONTROLS.items()}
    return re.sub(r"(?ms)^--- output\n.*", "", text) + "--- output\n" + output.translate(pictures)


if __name__ == "__main__":
    refer = find_gnu("refer") or sys.exit(f"GNU refer {REFERENCE_VERSION} is not on PATH")
    for path in sorted(FOLDER.glob("*.txt")):
        if path.stem != "departures":
            title, *cases = split_cases(path.read_text("utf-8"))
            path.write_text(title + "".join(recorded(case, refer) for case in cases), "utf-8")
