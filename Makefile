PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# Without cached bytecode, each process that the tests start would compile Qiskit again.
unexport PYTHONDONTWRITEBYTECODE

# Every docstring's example, which touches each feature once, and the fast tests of the core.
TESTS ?= grover_qiskit tests/theory tests/circuits/test_builders.py tests/analysis/test_verdict.py

.PHONY: demo quick test test-slow lint wheel-check benchmarks docs site stub pictures

demo: $(VENV)/.installed
	$(BIN)/grover run --marked 101101 --seed 1
	$(BIN)/grover inspect --marked 101101 --iterations 4 --backend fake_kingston

quick: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pytest -q -x $(TESTS)

test: $(VENV)/.installed-dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.installed-dev
	$(PYTEST) -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: $(VENV)/.installed-dev
	$(BIN)/python scripts/check_wheel.py $(if $(WHEEL_PYTHON),--python $(WHEEL_PYTHON))

benchmarks: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks

docs: stub pictures site

# Afresh each time, since Sphinx does not notice a change to the flags or the public names.
site: $(VENV)/.installed-dev
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/site

stub: $(VENV)/.installed-dev
	$(BIN)/python scripts/make_stub.py

pictures: $(VENV)/.installed-dev
	$(BIN)/python scripts/make_pictures.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable ".[dev]"
	touch $@ $(VENV)/.installed
