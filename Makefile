PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
NBGRADER := .venv/nbgrader/.installed
REVEAL := node_modules/reveal.js/package.json
# The handouts are made from the book's build. BUILT is "book" if that is missing or out of date.
STAMP := _build/html/.built
SOURCES := _config.yml _toc.yml requirements.txt book ckm_core notebooks
CHANGED = find $(SOURCES) -type f -newer $(STAMP) ! -name '*.pyc'
BUILT := $(shell test -f $(STAMP) && test -z "$$($(CHANGED))" || echo book)
# The tests and the build run in one process for each core, so the linear algebra must not spread as well.
JOBS ?= auto
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1
# Notebook kernels are started as "python", so this environment has to come first.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book pdf tex test lint-js released lab student site student-site quizzes slides
.PHONY: refresh study benchmark

book: $(READY)  ## build the site into _build/html
	rm -rf _build/html _build/.doctrees _build/jupyter_execute _build/print
	$(ONE_THREAD) $(BIN)/jupyter-book build . --warningiserror --keep-going
	touch $(STAMP)

pdf: tex $(READY) $(BUILT)  ## typeset the book as _build/book.pdf
	$(BIN)/python scripts/build_pdf.py

tex:  ## say what the PDF lacks, before any chapter is run
	@$(PYTHON) scripts/printed_book/engine.py

test: $(READY) $(NBGRADER) lint-js  ## lint, type-check, and test the library, the notebooks and the site
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(ONE_THREAD) $(BIN)/pytest -n $(JOBS) --maxprocesses 4 --nbval --nbval-current-env ckm_core tests notebooks

lint-js:  ## lint the JavaScript of the figures, where there is npm
ifeq ($(shell command -v npm),)
	@echo "The JavaScript is not linted: that needs npm, which comes with Node.js."
else
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	node_modules/.bin/biome ci --error-on-warnings
endif

released: $(READY)  ## run the notebooks of earlier releases on today's library
	$(ONE_THREAD) $(BIN)/python scripts/run_released.py

lab: $(READY)  ## open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks

student: $(READY)  ## write the notebooks without solutions into _build/student
	$(BIN)/python scripts/student_edition.py

site: pdf slides student $(READY) $(BUILT)  ## gather the site, the PDF, the slides and the student edition in _build/site
	$(BIN)/python scripts/full_site.py

student-site: $(READY) $(BUILT) student  ## build the site without solutions into _build/student-site
	$(BIN)/python scripts/student_site.py

quizzes: $(READY)  ## write the chapters' questions for Moodle into _build/quizzes.xml
	$(BIN)/python scripts/export_quizzes.py

slides: $(REVEAL) $(READY) $(BUILT)  ## write the lectures' slides into _build/slides
	$(BIN)/python scripts/build_slides.py

refresh: $(READY)  ## run the notebooks and store their outputs
	$(ONE_THREAD) $(BIN)/python scripts/refresh_notebooks.py

study: $(READY)  ## recompute the tables of the study
	$(BIN)/python -m ckm_core.study ckm_core/study/tables

benchmark: $(READY)  ## race Kriging against its peers, and time large surveys and the searches
	$(BIN)/python scripts/benchmark.py
	$(BIN)/python scripts/benchmark_size.py
	$(BIN)/python scripts/benchmark_search.py

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) scripts/check_python.py
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

$(NBGRADER): requirements-nbgrader.txt $(READY)
	rm -rf $(@D)
	$(BIN)/python -m pip install --quiet --no-deps --target $(@D) -r $<
	touch $@

$(REVEAL): package.json
	@command -v npm >/dev/null || { echo "The slides need npm, to fetch reveal.js. It comes with Node.js: see nodejs.org, or run 'sudo apt install npm' or 'brew install node'."; exit 1; }
	npm install --no-package-lock --no-audit --no-fund --loglevel=error
	touch $@
