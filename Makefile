PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --only-binary :all:

.PHONY: demo test test-peers test-deep test-lowest lint docs bench

demo: $(VENV)/demo-installed
	$(BIN)/blotto solve examples/market-entry.toml

test: $(VENV)/installed
	$(BIN)/pytest -n auto

# The tests against Gambit and OpenSpiel. They stand apart, since not every platform has their wheels.
test-peers: $(VENV)/installed
	$(INSTALL) --no-compile --editable ".[peers]"
	$(BIN)/pytest -k "gambit_reads or open_spiel"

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

docs: $(VENV)/installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs
	@echo "The manual is in build/docs/index.html"

bench: $(VENV)/installed
	$(BIN)/python -m benchmarks.run $(ROWS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# The package and all that it depends on, as `pip install .` gives them.
$(VENV)/demo-installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	touch $@
