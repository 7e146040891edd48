PYTHON ?= python3
VENV ?= .venv
# More than two cores would suggest, as the browser tests spend much of their time waiting.
WORKERS ?= 3
BIN = $(VENV)/bin

.PHONY: run test lint bench results

# For example: make run ARGS="--port 8000"
run: $(VENV)/.run
	$(BIN)/python -m nrcal serve $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n $(WORKERS) --dist loadgroup $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ARGS)

results: $(VENV)/.run
	$(BIN)/python -m benchmarks.results $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ $(VENV)/.run
