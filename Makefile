PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test test-bounds test-install test-newest wheel fuzz lint bench bench-threshold bench-presets bench-engines clean

demo: .venv/.base
	$(BIN)/fragchain chain --per strand --emit chains examples/hpylori.mums.gz
	$(BIN)/fragchain chain -a gapcost --overlap --top 5 --emit chains examples/hpylori.mums.gz

# The tests start many processes. None of them should compile bytecode, or start BLAS's threads.
test test-bounds: export OPENBLAS_NUM_THREADS = 1
test: .venv/.extra-test
	$(BIN)/python -m compileall -q fragchain
	$(BIN)/fragchain compile
	$(BIN)/pytest -n auto

# Kernels check no bounds, so this runs the tests again with checks compiled in.
test-bounds: .venv/.extra-test
	$(BIN)/python -m compileall -q fragchain
	NUMBA_BOUNDSCHECK=1 $(BIN)/fragchain compile
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n auto

CASES ?= 100000
fuzz: .venv/.extra-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/fragchain compile
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m tests.fuzz $(CASES)

# This wheel carries the compiled kernels. It is written to dist/.
wheel: .venv/.extra-test
	$(BIN)/python tools/make_wheel.py dist

test-install: .venv/.extra-test
	bash tests/install.sh $(BIN)/python

test-newest:
	bash tests/newest-python.sh

lint: .venv/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench ONLY="peer start" runs only those sections of tests/benchmarks/speed.py.
bench: .venv/.extra-test
	$(BIN)/python -m compileall -q fragchain
	$(BIN)/fragchain compile
	$(BIN)/python -m tests.benchmarks.speed $(ONLY)

bench-threshold bench-presets bench-engines: bench-%: .venv/.extra-test
	$(BIN)/python -m tests.benchmarks.$*

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) .
	$(BIN)/python -m compileall -q fragchain
	touch $@

.venv/.extra-test .venv/.extra-lint: .venv/.extra-%: .venv/.base
	$(PIP) '.[$*]'
	touch $@

clean:
	rm -rf .bench .venv build dist examples/out *.egg-info
