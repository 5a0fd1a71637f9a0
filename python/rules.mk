# The Python package. Needs Python 3.10 or later (PYTHON=python3.12), and installs the rest into build/python.

PYTHON ?= python3
PY_ENV  = $(CURDIR)/build/python/$(shell $(PYTHON) -c 'import sys; print(sys.implementation.cache_tag)')
PY      = $(PY_ENV)/bin/python
PIP     = $(PY) -m pip --quiet --disable-pip-version-check
WHEEL   = build/packages/genbayes-*.whl

.PHONY: python-tools lint-python package-python install-python test-python bench-python

python-tools:
	@cmp -s python/requirements-dev.txt '$(PY_ENV)/installed.txt' || { \
		$(PYTHON) -m venv '$(PY_ENV)' && $(PIP) install -r python/requirements-dev.txt && \
		cp python/requirements-dev.txt '$(PY_ENV)/installed.txt'; }

lint-python: python-tools
	$(PY) -m ruff check --config python/pyproject.toml python $(wildcard tools/bench/peers/*.py)
	$(PY) -m ruff format --check --config python/pyproject.toml python $(wildcard tools/bench/peers/*.py)
	cd python && $(PY) -m mypy

## package-python: the wheel, in build/packages
package-python: build python-tools
	rm -f $(WHEEL)
	GENBAYES_BUILT=1 $(PIP) wheel --no-deps --no-build-isolation --wheel-dir build/packages ./python

install-python: package-python
	$(PIP) install --no-deps --force-reinstall $(WHEEL)
	$(PIP) install $(WHEEL)

## test-python: lint the Python package, and test its installed wheel (ARGS='-k name')
test-python: lint-python install-python
	cd python && $(PY) -m pytest $(ARGS)
	$(if $(ARGS),,GENBAYES_PYTHON='$(PY)' $(NODE_TEST) js/test/hosts/python.test.mjs)

# For tools/bench/python.ts, which reads the interpreter's path from the last line.
bench-python: install-python
	$(PIP) install numpyro
	@echo $(PY)
