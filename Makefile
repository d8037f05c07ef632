PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
QUICK := pumpreport/hydraulics pumpreport/analyses tests/sheet tests/ingest tests/reduction tests/analyses

.PHONY: demo quick test lint bench accuracy manual pictures reference catalogue pango

demo: pango
	$(BIN)/pumpreport run data --out out

# What needs no server, browser or PDF, without the samples of the simulations.
quick: .venv/installed
	$(BIN)/pytest -q -n 2 --dist loadfile -k "not sample and not simulat and not ranges" $(QUICK)

test: .venv/installed pango
	$(BIN)/pytest -q -n 2 --dist loadfile

# mypy and the import rules read the unpacked wheel, where flows/ and schemas/ have their installed names.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/wheel
	$(BIN)/hatchling build --target wheel --directory build/wheel
	$(BIN)/python -m zipfile -e build/wheel/*.whl build/wheel/unpacked
	cd build/wheel/unpacked && ../../../$(BIN)/mypy --config-file ../../../pyproject.toml --cache-dir ../../mypy -p pumpreport
	cd build/wheel/unpacked && ../../../$(BIN)/lint-imports --config ../../../pyproject.toml --no-cache

bench: .venv/installed pango
	$(BIN)/python -m benchmarks $(ARGS)

# The simulations behind docs/accuracy.md. ARGS may give their count, seed and names.
accuracy: .venv/installed
	PYTHONPATH=tests OPENBLAS_NUM_THREADS=1 $(BIN)/python -m simulation $(ARGS)

# The manual as a site with search, in build/manual. A broken link or anchor fails it.
manual: .venv/installed
	$(BIN)/zensical build --clean --strict

pictures: .venv/installed pango
	$(BIN)/python docs/pictures.py

# Rewrites the files that are generated from the models: the list of settings and the JSON Schemas.
reference: .venv/installed
	$(BIN)/python docs/generate.py

# Brings new and changed texts into the Chinese catalogue, to be translated there.
catalogue: .venv/installed
	$(BIN)/python -W ignore -m babel.messages.frontend -q extract -F pyproject.toml -k tr -k later --no-location --sort-output -o build/messages.pot .
	$(BIN)/pybabel -q update -i build/messages.pot -o pumpreport/base/locale/zh.po -l zh_CN --no-wrap --no-fuzzy-matching \
		--ignore-obsolete --ignore-pot-creation-date

pango: .venv/product
	@$(BIN)/python -c "import sys, pumpreport.report.pdf as pdf; sys.tracebacklimit = 0; pdf.weasyprint()"

.venv/product: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

# The tools for tests and lint, which the demo does without.
.venv/installed: .venv/product
	$(INSTALL) ".[dev]"
	mkdir -p build
	touch $@
