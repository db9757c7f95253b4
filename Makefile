PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin
LOWEST ?= tests/test_plugin.py tests/test_dependencies.py tests/shared/test_solver.py

.PHONY: demo test lint lowest

demo: .venv/.product  ## Set up; sound rules pass, and one changed rule is caught
	@sh examples/demo.sh $(BIN)/qualcheck examples/gallery/affine.rules \
		examples/gallery/affine-pair.rules qualcheck-out/demo

test: .venv/.tools  ## Set up, and run the tests and the properties
	$(BIN)/pytest --dist worksteal tests
	$(BIN)/pytest properties

lint: .venv/.tools  ## ruff, the import order, and mypy
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

lowest: build/lowest/.ready  ## A few tests of each dependency, at the lowest version declared
	build/lowest/bin/python -m pytest $(LOWEST)

build/lowest/.ready: pyproject.toml
	$(PYTHON) -m venv --clear build/lowest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml >build/lowest/pins.txt
	build/lowest/bin/pip install --quiet --disable-pip-version-check --no-compile \
		-c build/lowest/pins.txt -e .
	touch $@

.venv/.product: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	QUALCHECK_INTERPRETED=1 $(BIN)/pip install --quiet --disable-pip-version-check -e '.[parallel]'
	touch $@

.venv/.tools: .venv/.product
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[test,lint,types]'
	touch $@
