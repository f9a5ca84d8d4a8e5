PYTHON ?= python3
NOTEBOOKS ?= chapters/*.ipynb chapters/solutions/*.ipynb
BIN := .venv/bin
BUILD := $(BIN)/python -m scripts.forking build --warningiserror --keep-going
READY := .venv/.ready
GRADING := .venv-grading
SITE_TOOLS := .venv-site
COPIES := tests/released/test_personal_copies.py
CHECK_PYTHON = @$(PYTHON) scripts/check_python.py

.PHONY: pdf book site test-site test-copies lab labs grading test bench refresh clean

# After a failure Sphinx must forget what it read, or it would not warn a second time.
book: $(READY)
	$(BUILD) . || { rm -rf _build/.doctrees; exit 1; }
	@echo "Open file://$(CURDIR)/_build/html/index.html"

# Its own folder, because the notebooks draw other pictures for print.
pdf: $(READY)
	@$(BIN)/python scripts/typeset.py
	$(BUILD) --builder latex --path-output _build/print . || { rm -rf _build/print; exit 1; }
	@$(BIN)/python scripts/typeset.py _build/print/_build/latex

# The runtime comes first, so that without it nothing else is waited for.
site:
	@$(PYTHON) scripts/website/runtime.py $(if $(PYODIDE),"$(PYODIDE)")
	$(MAKE) book $(SITE_TOOLS)/.ready
	if $(BIN)/python scripts/typeset.py; then $(MAKE) pdf && pdf="--pdf _build/geographic-caching.pdf"; \
	else echo "So the site will have no PDF."; fi && \
	$(BIN)/python -m scripts.website _build/html _build/site $$pdf

test-site: site
	$(SITE_TOOLS)/bin/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(BIN)/pytest -n 2 tests/website

# In a container the user is often root, which JupyterLab refuses unless told.
lab: $(READY)
	$(BIN)/jupyter-lab $(if $(filter 0,$(shell id -u)),--allow-root) chapters/01-why-cache.ipynb

labs: $(READY)
	$(BIN)/python scripts/write_labs.py student-labs

grading: $(GRADING)/.ready

# The browser tests read the built book. Bytecode is kept, as many programs start.
test: export OMP_NUM_THREADS = 1
test: export TQDM_DISABLE = 1
test: export PYTHONDONTWRITEBYTECODE =
test: $(READY) grading
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/oxlint --deny-warnings .
	$(MAKE) book
	$(BIN)/pytest -n 2 --dist loadfile --nbval --nbval-current-env chapters tests geocache --ignore $(COPIES)

# This builds two more books: the personal copies of the earlier editions.
test-copies: $(READY)
	$(BIN)/pytest $(COPIES)

bench: export TQDM_DISABLE = 1
bench: $(READY)
	$(BIN)/pip install --quiet cvxpy==1.9.4 clarabel==0.11.1
	$(BIN)/python -m benchmarks

refresh: $(READY)
	$(BIN)/python scripts/refresh.py $(NOTEBOOKS)

clean:
	rm -rf _build

# The import builds matplotlib's font list now, which a notebook would report as a warning.
$(READY): requirements.txt pyproject.toml
	$(CHECK_PYTHON)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/python -c "import matplotlib.font_manager"
	touch $@

# nbgrader adds menus to JupyterLab, so it stays out of the readers' environment.
$(GRADING)/.ready: requirements-grading.txt requirements.txt pyproject.toml
	$(CHECK_PYTHON)
	test -x $(GRADING)/bin/pip || $(PYTHON) -m venv $(GRADING)
	$(GRADING)/bin/pip install --quiet -r requirements-grading.txt
	$(GRADING)/bin/python -c "import matplotlib.font_manager"
	touch $@

# JupyterLite would add a dead kernel to the readers' JupyterLab, and needs older widgets.
$(SITE_TOOLS)/.ready: requirements-site.txt
	$(CHECK_PYTHON)
	test -x $(SITE_TOOLS)/bin/pip || $(PYTHON) -m venv $(SITE_TOOLS)
	$(SITE_TOOLS)/bin/pip install --quiet -r requirements-site.txt
	touch $@
