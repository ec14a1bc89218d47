PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
BUILD := $(BIN)/jupyter-book build . --warningiserror --nitpick

.PHONY: help book test lint lab labs mutants keys bench record seeds pins clean

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-8s %s\n", $$1, $$2}' Makefile

book: $(READY) ## build the book into _build/html
	$(BUILD)
	@echo "To read the book, open $(CURDIR)/_build/html/index.html in a browser,"
	@echo "or serve it: $(BIN)/python -m http.server --bind 127.0.0.1 --directory _build/html"

test: lint ## lint, build the book afresh, then run every test and notebook
	rm -rf _build
	$(BUILD) --quiet
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 $(ARGS)

lint: $(READY) ## run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# .jupyter turns off nbgrader's menus. Binder finds it by itself, as the repository is its home.
# Jupyter refuses to start as root, the only user in many containers, unless told to.
lab: $(READY) ## open the chapters in JupyterLab
	JUPYTER_CONFIG_PATH="$(CURDIR)/.jupyter" $(BIN)/jupyter lab --ServerApp.root_dir=book \
		--LabApp.default_url=/lab/tree/chapters/01-first-simulations.ipynb \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

bench: $(READY) ## measure speed, memory and page weight against their budgets
	$(BIN)/python -m pip install --quiet --constraint requirements.txt \
		--requirement tests/benchmarks/peers.txt
	$(BIN)/python -m tests.benchmarks $(ARGS)

record: $(READY) ## re-record the outputs of all notebooks, or of NOTEBOOKS="..."
	$(BIN)/python -m booktools.record $(NOTEBOOKS)

labs: $(READY) ## remake the students' copies of the labs from book/labs/source
	$(BIN)/python -m booktools.labs $(NOTEBOOKS)

mutants: $(READY) ## see that the labs' checks fail small wrong changes to the solutions
	$(BIN)/python -m booktools.mutation $(ARGS)

keys: $(READY) ## see that right answers to the labs pass under several keys
	$(BIN)/python -m tests.labs.keys $(ARGS)

seeds: $(READY) ## run the chapters' checks under other seeds
	$(BIN)/python -m booktools.seeds $(NOTEBOOKS) $(ARGS)

# One NumPy for every Python: between versions, the same seed can give other draws.
pins: ## rewrite requirements.txt from pyproject.toml (needs uv)
	uv pip compile pyproject.toml --universal --python-version 3.11 --all-extras --no-annotate \
		--fork-strategy fewest --custom-compile-command "make pins" --quiet \
		--output-file requirements.txt $(ARGS)

clean: ## remove the built book
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed. Name one: make PYTHON=python3.12 $(MAKECMDGOALS)"; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing the pinned packages into .venv. The first time, this takes a few minutes."
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
