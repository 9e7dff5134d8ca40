PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint soak mutants bench languages pictures wheel-check

demo: $(VENV)/.with-status
	@$(BIN)/hd44780 demo

test: $(VENV)/.with-test
	$(BIN)/python -m pytest -q -rfEs -n 2 --dist loadfile

lint: $(VENV)/.with-test $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict hd44780

soak: $(VENV)/.with-test
	PYTHONPATH=docs/recipes $(BIN)/python tests/soak.py

mutants: $(VENV)/.with-test $(VENV)/.with-mutants
	nice -n 10 $(BIN)/python tools/mutants.py $(ARGS)

bench: $(VENV)/.with-bench
	PYTHONPATH=tests $(BIN)/python tools/bench.py
	$(BIN)/python tools/bench_server.py
	$(BIN)/python tools/bench_status.py
	$(BIN)/python tools/bench_startup.py

languages: $(VENV)/.with-languages
	$(BIN)/python tools/languages.py

pictures: $(VENV)/.with-test
	$(BIN)/python tools/pictures.py
	$(BIN)/python tools/diagrams.py
	PICTURES=docs/images $(BIN)/python -m pytest -q tests/service/test_gallery.py

wheel-check:
	PYTHON=$(PYTHON) sh tools/wheel-check.sh

# System packages are visible because a 32-bit Pi gets its GPIO library from there.
$(BIN)/python:
	$(PYTHON) -m venv --system-site-packages $(VENV)

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --disable-pip-version-check -e '.[$*]'
	@touch $@
