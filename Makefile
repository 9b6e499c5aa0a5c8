PYTHON ?= python3
BIN := .venv/bin
# pip does not byte-compile an editable install, and the service starts many processes.
COMPILE := $(BIN)/python -m compileall -q rdif service workers migrations

# The tests' many libraries are compiled only as they are used, which needs Python to keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test lint types-linux types-win32

demo: .venv/installed
	$(BIN)/rdif demo

install: .venv/installed

# tests/conftest.py groups the tests and puts them in order.
test: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 4 --dist loadgroup --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(MAKE) --no-print-directory --jobs 2 types-linux types-win32
	$(BIN)/lint-imports --no-cache
	$(BIN)/deptry rdif service workers migrations

# Each platform has its own cache, so that the two can run side by side and neither empties the other's.
types-linux types-win32: types-%:
	$(BIN)/mypy --platform $* --cache-dir .mypy_cache/$*

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "rdif needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	$(COMPILE)
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	$(COMPILE)
	touch $@ .venv/installed
