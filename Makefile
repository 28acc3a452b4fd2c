PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: run test check

run: .venv/installed
	@exec $(BIN)/sondeval serve --demo --port $(PORT)

test: .venv/installed
	$(BIN)/pytest $(TESTS)

check: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the dependencies takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable '.[dev]'
	@touch $@
