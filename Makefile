PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-deep lint bench

demo: $(VENV)/installed
	$(BIN)/blotto solve examples/market-entry.toml

test: $(VENV)/installed
	$(BIN)/pytest -n auto

test-deep: $(VENV)/installed
	$(BIN)/pytest -n auto --hypothesis-profile deep

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed
	$(BIN)/python -m benchmarks.run $(ROWS)

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --only-binary :all: --editable ".[dev]"
	touch $@
