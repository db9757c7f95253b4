PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin

.PHONY: demo test lint

demo: .venv/.product  ## Set up, and run a short campaign
	$(BIN)/qualcheck fuzz --time 20s

test: .venv/.tools  ## Set up, and run the tests and the properties
	$(BIN)/pytest --dist worksteal tests
	$(BIN)/pytest properties

lint: .venv/.tools  ## ruff, the import order, and mypy
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

.venv/.product: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.tools: .venv/.product
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[test,lint,types]'
	touch $@
