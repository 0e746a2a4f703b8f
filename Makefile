PYTHON ?= python3
BIN := .venv/bin

.PHONY: install lab lint quick test notebooks exercises

install: .venv/installed

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@

lab: install
	$(BIN)/kit lab . $(LAB_ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

quick: install
	$(BIN)/pytest -n 2 -m "not slow"

test: lint
	$(BIN)/pytest -n 2 --dist worksteal

# Run the lessons and solutions again and store their outputs. ONLY=02 picks one lesson.
notebooks: install
	$(BIN)/python tools/refresh_notebooks.py $(ONLY)
	$(MAKE) exercises

exercises: install
	$(BIN)/python -m kit.classroom.cutting solutions exercises
