PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --only-binary :all:

.PHONY: demo test test-deep test-lowest lint bench

demo: $(VENV)/demo-installed
	$(BIN)/blotto solve examples/market-entry.toml

test: $(VENV)/installed
	$(BIN)/pytest -n auto

test-deep: $(VENV)/installed
	$(BIN)/pytest -n auto --hypothesis-profile deep

# The tests on the lowest version of each dependency that pyproject.toml declares.
test-lowest: $(VENV)/installed
	$(PYTHON) -m venv --clear $(VENV)/lowest
	sed -n -E 's/.*"([a-z0-9-]+)(\[.*\])?>=([0-9.]+)".*/\1==\3/p' pyproject.toml \
		| grep -v hatchling > $(VENV)/lowest/versions.txt
	$(VENV)/lowest/bin/pip install --quiet --only-binary :all: \
		--constraint $(VENV)/lowest/versions.txt --editable ".[dask]" pytest pytest-xdist
	$(VENV)/lowest/bin/pytest -n auto

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed
	$(BIN)/python -m benchmarks.run $(ROWS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# Only what a small `blotto solve` imports. Any other target installs the rest.
$(VENV)/demo-installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) --no-compile click highspy numpy rich
	$(INSTALL) --no-deps --editable .
	touch $@

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	touch $@
