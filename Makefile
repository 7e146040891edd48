PYTHON ?= python3
VENV ?= .venv
# More than two cores would suggest, as the browser tests spend much of their time waiting.
WORKERS ?= 3
BIN = $(VENV)/bin
# The test files that take a few seconds each. None starts a browser or a cluster.
QUICK = tests/test_imports.py tests/test_project.py tests/test_saved_formats.py \
	$(addprefix tests/nrcal/,model files test_departures.py test_interface.py test_invariants.py) \
	$(addprefix tests/nrcal/,calibration/test_slp.py rates/test_methods.py rates/test_method_table.py) \
	$(addprefix tests/nrcal/,measured/test_array_calibration.py own/test_grids.py own/test_own_schemes.py) \
	$(addprefix tests/widgets/,test_lessons.py test_links.py test_session.py test_teaching_aids.py)

.PHONY: run test quick lint lint-python lint-scripts bench results

# For example: make run ARGS="--port 8000"
run: $(VENV)/.run
	$(BIN)/python -m nrcal serve $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n $(WORKERS) --dist loadgroup $(ARGS)

quick: lint
	$(BIN)/python -m pytest -n 2 $(QUICK) $(ARGS)

lint: lint-python lint-scripts

lint-python: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-scripts: node_modules/.package-lock.json
	npm run --silent lint

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(ARGS)

results: $(VENV)/.run
	$(BIN)/python -m benchmarks.results $(ARGS)

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ $(VENV)/.run
