PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint generated install

# Write the flagship sample's report into out/.
demo: install
	$(BIN)/declarisk run sample_projects/ammonia_terminal.xlsx -o out

test: install .venv/dev-installed
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrite the files that are made from others. The tests fail while one is out of date.
generated: .venv/dev-installed
	$(BIN)/python -m tools.build_samples
	$(BIN)/python -m tools.workbook_reference
	$(BIN)/python -m tools.validation

install: .venv/installed
	$(BIN)/python -m compileall -q core plugins
	$(BIN)/python -m tools.ensure_pango

.venv/installed: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Declarisk needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
