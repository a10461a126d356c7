PYTHON ?= $(shell command -v python3.11 || command -v python3)
PORT ?= 8000
SEED ?= 1
MINUTES ?= 10
BIN := .venv/bin
CATALOGUE := locale/es/LC_MESSAGES/django.po

.PHONY: run install test test-processes bench torture torture-market lint messages pins record-release

run: install
	@exec $(BIN)/rueda demo --port $(PORT)

install: .venv/installed

# Installing the project also compiles the translations.
.venv/installed: requirements.txt pyproject.toml $(CATALOGUE)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Rueda needs Python 3.11 or later. Install it, or name it: make run PYTHON=/path/to/python3.11"; exit 1; }
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv \
		|| { echo "Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt-get install python3-venv"; exit 1; }
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not processes"

# The installed command, Chromium, workers on Redis, and a short run of faults.
test-processes: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m processes

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks.speed

torture: .venv/installed-dev torture-market
	$(BIN)/python -m benchmarks.torture

# Seeded histories of a small market: make torture-market SEED=7 MINUTES=30
torture-market: .venv/installed-dev
	$(BIN)/python -m tests.market --seed $(SEED) --minutes $(MINUTES)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tools/one_idea.py
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/rueda check --fail-level WARNING
	$(BIN)/python -W ignore manage.py makemigrations --check --dry-run
	$(BIN)/python tools/catalogue.py --check

# Brings the Spanish catalogue up to date with the source. Needs GNU gettext.
messages: .venv/installed-dev
	$(BIN)/python tools/catalogue.py

# Adds a released commit to those that the tests hold later code to: its names, and a market that it stored.
record-release: .venv/installed-dev
	$(BIN)/python -m tests.releases.record $(or $(COMMIT),HEAD)

# Rewrites both requirements files from pyproject.toml, at the installed versions.
pins:
	$(BIN)/python tools/pins.py
