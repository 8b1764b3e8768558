PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test test-bounds test-install lint bench bench-threshold bench-presets bench-engines clean

demo: $(INSTALLED)
	$(BIN)/fragchain chain --per strand --emit chains examples/hpylori.mums.gz
	$(BIN)/fragchain chain -a gapcost --overlap --top 5 --emit chains examples/hpylori.mums.gz

test: $(INSTALLED)
	$(BIN)/pytest -n auto

# Kernels check no bounds, so this runs the tests again with checks compiled in.
test-bounds: $(INSTALLED)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n auto

test-install: $(INSTALLED)
	bash tests/install.sh $(BIN)/python

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make bench ONLY="peer start" runs only those sections of tests/benchmarks/speed.py.
bench: $(INSTALLED)
	$(BIN)/python -m compileall -q fragchain
	$(BIN)/python -m tests.benchmarks.speed $(ONLY)

bench-threshold bench-presets bench-engines: bench-%: $(INSTALLED)
	$(BIN)/python -m tests.benchmarks.$*

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/python -m compileall -q fragchain
	touch $@

clean:
	rm -rf .bench .venv build dist examples/out *.egg-info
