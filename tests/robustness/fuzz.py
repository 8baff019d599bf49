"""Fuzzes one parser with atheris: `python tests/robustness/fuzz.py TARGET -max_total_time=180`.

Install atheris first. Make a test of each input that it finds.
"""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))

with atheris.instrument_imports(include=["refer_core", "sphinx_refer", "pandoc_refer"]):
    from support.programs import scratch
    from support.targets import FRAGMENTS, TARGETS

    # The programs would import these too late to be instrumented.
    for package in ("refer_core", "pandoc_refer"):
        for module in pkgutil.walk_packages(import_module(package).__path__, package + "."):
            import_module(module.name)

if __name__ == "__main__":
    words = "".join('"' + "".join(f"\\x{byte:02x}" for byte in each) + '"\n' for each in FRAGMENTS)
    findings = f"-artifact_prefix={Path.cwd()}/"
    with scratch({"words": words}):
        atheris.Setup(
            [sys.argv[0], "-dict=words", "-timeout=10", findings, *sys.argv[2:]],
            TARGETS[sys.argv[1]],
        )
        atheris.Fuzz()
