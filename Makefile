PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
READY = $(VENV)/ready
# Jupyter Book 1 pins an older Sphinx, so its test has an environment of its own.
BOOK = $(VENV)/jupyter-book

.PHONY: demo lint test test-all bench mutations docs clean

demo: $(READY)
	PATH="$(BIN):$$PATH" sh docs/examples/demo.sh "$(CURDIR)/build/demo"

lint: $(READY)
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy" --strict

test: lint
	"$(BIN)/pytest" --numprocesses=auto -m "not slow"

test-all: lint $(BOOK)/ready
	"$(BIN)/pytest" --numprocesses=auto --cov

bench: $(READY)
	"$(BIN)/python" tests/benchmarks/bench.py $(ROWS)

mutations: $(READY)
	"$(BIN)/python" tests/robustness/mutations.py $(SEED)

docs: $(READY)
	"$(BIN)/sphinx-build" -q -W -b html docs build/docs

clean:
	rm -rf build dist

$(READY): pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable ".[dev]"
	touch "$@"

$(BOOK)/ready: pyproject.toml
	$(PYTHON) -m venv "$(BOOK)"
	"$(BOOK)/bin/python" -m pip install --quiet --editable ".[sphinx]" "jupyter-book<2" \
		hypothesis pytest
	touch "$@"
