# Each target sets up what it needs. Python 3.11 or later is the only prerequisite.

PYTHON ?= python3
PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),/etc,$(PREFIX)/etc)
DESTDIR ?=
WHEELS ?=
ARGS ?=

BIN := .venv/bin
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check
LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.DEFAULT_GOAL := help
.PHONY: help demo test test-floors test-systemd lint bench soak lock wheels install uninstall

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 14

demo: .venv/.product ## Observe a synthetic sky with a simulated dish
	$(BIN)/dispatcher demo $(ARGS)

test: .venv/.tools ## Run the tests
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

# Between them, these tests use every library.
FLOOR_TESTS := tests/test_packaging.py tests/cli/test_demo.py tests/cli/test_viewing.py \
	tests/console/test_server.py tests/readers/source_lists/formats \
	tests/alerts/test_gcn.py tests/notify/test_delivery.py
FLOORS := .venv/floors

# The simulation compiles the inner loops, which takes longer than a test is willing to wait.
test-floors: export NUMBA_CACHE_DIR := $(abspath $(FLOORS))/numba
test-floors: .venv/.tools ## Test with the oldest libraries that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(FLOORS)
	$(BIN)/uv pip install --quiet --python $(FLOORS) --resolution lowest-direct --only-binary :all: \
		-r pyproject.toml --extra alerts
	$(BIN)/uv pip install --quiet --python $(FLOORS) -e '.[dev]'
	$(FLOORS)/bin/dispatcher simulate --catalog config/sites/southern-sources.csv \
		--start 2027-03-01 --days 1
	$(FLOORS)/bin/pytest $(or $(ARGS),$(FLOOR_TESTS))

test-systemd: .venv/.tools wheels ## Follow the deployment page in a virtual machine
	$(BIN)/pytest -m systemd -x -v --durations=0 tests/systemd $(ARGS)

lint: .venv/.tools ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.tools ## Measure speed and memory
	$(BIN)/python -m benchmarks $(ARGS)

soak: .venv/.tools ## Run the long fault simulations
	$(BIN)/pytest -m soak -s $(ARGS)

lock: $(BIN)/python ## Pin the dependencies again, after a change to pyproject.toml
	$(BIN)/python $(PIP_INSTALL) uv
	$(LOCK) pyproject.toml --extra alerts -o requirements.lock $(ARGS)
	$(LOCK) pyproject.toml --extra dev -c requirements.lock -o requirements-dev.lock $(ARGS)

wheels: $(BIN)/python ## Gather in wheels/ all that an install with no internet needs
	rm -rf wheels
	$(BIN)/python -m pip wheel --quiet --disable-pip-version-check -w wheels -c requirements.lock \
		'.[alerts]'

# The program gets an environment of its own, so that no system upgrade of a library can change it.
ENVIRONMENT := $(PREFIX)/lib/ovro-dispatcher
UNITS := $(PREFIX)/lib/systemd/system
PACKAGE := $(if $(WHEELS),--no-index --find-links "$(WHEELS)" 'ovro-dispatcher[alerts]','.[alerts]')
STAGED := $(abspath $(DESTDIR)$(ENVIRONMENT))

install: ## Install the service (PREFIX, DESTDIR; WHEELS=folder needs no internet)
	umask 022 && $(PYTHON) -m venv "$(STAGED)"
	umask 022 && "$(STAGED)/bin/python" $(PIP_INSTALL) -c requirements.lock $(PACKAGE)
	umask 022 && "$(STAGED)/bin/python" $(PIP_INSTALL) --force-reinstall --no-deps $(PACKAGE)
	umask 022 && "$(STAGED)/bin/python" -I -m dispatcher.install.service \
		"$(DESTDIR)" "$(PREFIX)" "$(SYSCONFDIR)"

uninstall: ## Remove the program and its units; settings and history stay
	rm -rf "$(STAGED)" "$(DESTDIR)$(PREFIX)/bin/dispatcher"
	rm -f $(patsubst systemd/%,"$(DESTDIR)$(UNITS)/%",$(wildcard systemd/*.service))
	rm -f "$(DESTDIR)$(PREFIX)/lib/sysusers.d/dispatcher.conf"

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed; name one, as in: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.product: requirements.lock pyproject.toml | $(BIN)/python
	@echo "Installing the dispatcher into .venv; the first time takes a minute or two."
	$(BIN)/python $(PIP_INSTALL) -c requirements.lock -e .
	@touch $@

.venv/.tools: requirements-dev.lock .venv/.product
	$(BIN)/python $(PIP_INSTALL) -r requirements-dev.lock
	@touch $@
