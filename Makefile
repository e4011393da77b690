PYTHON ?= python3
BIN := .venv/bin
EXTRAS := bench,cluster,dev,formats,stats
# The tests start many short processes, two at a time: let them keep bytecode, and not fight for cores.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

.PHONY: run test pytest lint test-long test-lowest bench trials docs format

# make run ARGS="scenario=mismatched_env n_mc=199"
run: .venv/.core
	$(BIN)/python -m experiments.run $(ARGS)

test: .venv/.all
	$(MAKE) --no-print-directory -j 2 lint pytest

pytest: .venv/.all
	$(PYTEST)

lint: .venv/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Also every page of the manual, the slower tests, and three times the statistical trials.
test-long: .venv/.all
	$(PYTEST) --long

# The same tests, with the oldest release of each dependency that pyproject.toml allows.
test-lowest: .venv/.core
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct \
		--editable '.[$(EXTRAS)]'
	$(subst $(BIN),.venv/lowest/bin,$(PYTEST))

bench: .venv/.all
	$(BIN)/python -m pip install --quiet --editable '.[jax]'
	$(BIN)/python -m benchmarks

# make trials ARGS="--commands compare --scale 0.2"
trials: .venv/.all
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.trials $(ARGS)

docs: .venv/.all
	$(BIN)/python docs/generate.py

format: .venv/.all
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.all: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$(EXTRAS)]'
	touch $@ .venv/.core
