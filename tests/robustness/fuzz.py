"""Fuzzes one parser with atheris: `python tests/robustness/fuzz.py TARGET -max_total_time=180`.

Install atheris first. Put each input that it finds into test_findings.py.
"""

import sys
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))

with atheris.instrument_imports(include=["refer_core", "sphinx_refer", "pandoc_refer"]):
    from support.programs import scratch
    from support.targets import FRAGMENTS, TARGETS

    import pandoc_refer.formatting
    import refer_core.formats.bibtex_syntax
    import refer_core.formats.importing
    import refer_core.programs.refer_db
    import refer_core.search.indexed  # noqa: F401 - these would otherwise be imported too late

if __name__ == "__main__":
    words = "".join('"' + "".join(f"\\x{byte:02x}" for byte in each) + '"\n' for each in FRAGMENTS)
    findings = f"-artifact_prefix={Path.cwd()}/"
    with scratch({"words": words}):
        atheris.Setup(
            [sys.argv[0], "-dict=words", "-timeout=10", findings, *sys.argv[2:]],
            TARGETS[sys.argv[1]],
        )
        atheris.Fuzz()
