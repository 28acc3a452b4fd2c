PYTHON ?= python3
PORT ?= 8000
# More than two cores would need, since the tests of running services mostly wait.
PROCESSES ?= 3
BIN := .venv/bin
# Modules are compiled as they are first used. Unless that is kept, each process takes seconds more.
unexport PYTHONDONTWRITEBYTECODE

PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(BIN)/pytest -n $(PROCESSES) --dist loadfile --no-loadscope-reorder

.PHONY: run manual test test-all check

run: manual
	@exec $(BIN)/sondeval serve --demo --port $(PORT)

manual: reports/manual/index.html

reports/manual/index.html: .venv/installed mkdocs.yml \
		$(shell find docs tools/manual_theme sondeval -type f ! -path '*/__pycache__/*')
	@$(BIN)/mkdocs build --quiet

test: .venv/installed
	$(PYTEST) -m "not slow" $(TESTS)

test-all: .venv/installed
	$(PYTEST) $(TESTS)

check: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the dependencies takes a minute or two."
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check --constraint requirements.txt --editable '.[dev]'
	@# Compiled here, the forward model is not compiled by several processes at once.
	@$(BIN)/python -c 'import sondeval, sondeval.simulation.sodankyla as demo; sondeval.assess(demo.truth(), demo.spectrum())'
	@touch $@
