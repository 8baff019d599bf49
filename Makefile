PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
READY = $(VENV)/ready

.PHONY: demo test bench docs clean

demo: $(READY)
	PATH="$(BIN):$$PATH" sh docs/examples/demo.sh "$(CURDIR)/build/demo"

test: $(READY)
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy" --strict
	"$(BIN)/pytest" --numprocesses=auto --cov

bench: $(READY)
	"$(BIN)/python" tests/benchmarks/bench.py $(ROWS)

docs: $(READY)
	"$(BIN)/sphinx-build" -q -W -b html docs build/docs

clean:
	rm -rf build dist

$(READY): pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable ".[dev]"
	touch "$@"
