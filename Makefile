PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST := $(BIN)/python -m pytest -n 2 --dist worksteal

BENCHMARKS := $(filter-out harness __init__,$(basename $(notdir $(wildcard benchmarks/*.py))))

.PHONY: install demo test quick lint docs benchmarks

install: .venv/.installed

demo: .venv/.installed
	$(BIN)/guarantee demo --out demo-output

test: .venv/.installed-dev
	$(PYTEST)

quick: .venv/.installed-dev
	GUARANTEE_REAL_DATA= GUARANTEE_TEST_POSTGRES= $(PYTEST) -q -rfE \
	  $$(sed -n 's|^[a-z]|--ignore=tests/&|p' tests/slow.txt)

# Only with -p does mypy take a folder with a hyphen in its name as a package.
lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy guarantee
	$(BIN)/mypy -p rules
	$(BIN)/lint-imports
	@! grep -rnE --include='*.py' '\b(from|import) guarantee\b' rules | grep -v 'from guarantee.formula import' \
	  || { echo 'A built-in pack may import only guarantee.formula, as a user does.' >&2; exit 1; }

docs: .venv/.installed
	$(BIN)/python -m docs.generate

benchmarks: .venv/.installed
	@missed=0; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || missed=1; done; exit $$missed

# pip is the last thing that venv makes, so an attempt that failed half way is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
	  echo "Python 3.11 or later is needed, and '$(PYTHON) -V' says: $$($(PYTHON) -V 2>&1)" >&2; \
	  echo "Name a newer one, for example: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; \
	  exit 1; }
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	@touch .venv/.installed $@

# Two pips must never run at once.
.NOTPARALLEL:
