# Every target makes its own venv. To use one that exists: make VENV=path/to/venv test
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: help demo test test-runners lint check-install models bench reproduce clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

demo: $(VENV)/.installed ## Annotate examples/sample.txt, and show the result
	$(BIN)/persian-nlp annotate examples/sample.txt --output out/demo --overwrite
	@head -n 1 examples/sample.txt | $(BIN)/persian-nlp show
	@$(BIN)/persian-nlp report out/demo
	@echo "The Parquet is in out/demo:" out/demo/part-*.parquet

test: $(VENV)/.installed-dev ## Run the tests; ARGS go to pytest
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

# In a venv of their own, because the cloud libraries slow every `import apache_beam`.
test-runners: $(VENV)-runners/.installed ## Test Dask, S3 and the Dataflow request, on this machine
	$(VENV)-runners/bin/python -m pytest $(addprefix tests/jobs/test_,dask.py s3.py dataflow.py) $(ARGS)

lint: $(VENV)/.installed-dev ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check-install: $(VENV)/.installed-dev ## Install from a wheel and from git, and run both outside the checkout
	bash .ci/check-install $(BIN)/python

models: $(VENV)/.installed ## Rebuild the bundled models from the public corpora
	set -e; for lang in fa ar en; do $(BIN)/python -m pipelines.bundled $$lang; done

bench: $(VENV)/.installed-dev ## Measure speed, memory and accuracy beside the peers; ARGS name sections
	$(BIN)/python -m benchmarks $(ARGS)

reproduce: $(VENV)/.installed-dev ## Rerun the papers' experiments; ARGS name some
	$(BIN)/python -m benchmarks.reproduce $(ARGS)

clean: ## Remove build products and the demo's output
	rm -rf build dist out/demo

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,dev]'
	@touch $@ $(VENV)/.installed

$(VENV)-runners/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)-runners
	$(VENV)-runners/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[test,runner-tests]'
	@touch $@
