# Each target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
PIP = -m pip install --disable-pip-version-check

.PHONY: help book slides lab test lint test-browser test-install test-lowest notebooks bench audit

help:
	@echo "make book          build the textbook into _build/html"
	@echo "make slides        make a lecture from each chapter, in _build/slides"
	@echo "make lab           open your own copy of the course in JupyterLab"
	@echo "make test          run the library's tests and check every notebook"
	@echo "make lint          run ruff and mypy"
	@echo "make test-browser  drive the book and JupyterLab in Chromium"
	@echo "make test-install  install a wheel and a git URL, and use them"
	@echo "make test-lowest   test the library on its oldest dependencies"
	@echo "make notebooks     execute and tidy every stored notebook"
	@echo "make bench         time the library beside its peers"
	@echo "make audit         simulate every test's size and every interval's coverage"

book: .venv/course.stamp
	.venv/bin/python -m teachkit book

slides: .venv/course.stamp
	.venv/bin/python -m teachkit slides

lab: .venv/course.stamp
	.venv/bin/python -m teachkit lab

test: .venv/dev.stamp
	.venv/bin/python -m pytest -q -n auto

# The library's tests on the oldest dependencies that pyproject.toml allows.
LOWEST = import tomllib; print(*(need.replace(">=", "==") for need in tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"]))
test-lowest: | .venv-lowest/bin/pip
	.venv-lowest/bin/python $(PIP) -e ".[dev]" $$(.venv-lowest/bin/python -c '$(LOWEST)')
	.venv-lowest/bin/python -m pytest -q -n auto teachkit tests --ignore tests/course

lint: .venv/dev.stamp
	.venv/bin/ruff format --check .
	.venv/bin/ruff check .
	.venv/bin/mypy

test-browser: .venv/dev.stamp
	.venv/bin/python -m pytest -q tests/browser

test-install: .venv/dev.stamp
	.venv/bin/python -m pytest -q tests/course/install

notebooks: .venv/dev.stamp
	.venv/bin/python -m tools.notebook refresh

bench: .venv-peers/peers.stamp
	.venv-peers/bin/python -m benchmarks

audit: .venv/course.stamp
	OMP_NUM_THREADS=1 .venv/bin/python -m benchmarks.audit --afresh

.venv/bin/pip .venv-peers/bin/pip .venv-lowest/bin/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("This needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(@:/bin/pip=)

.venv/course.stamp: pyproject.toml | .venv/bin/pip
	.venv/bin/python $(PIP) -e ".[course]"
	@touch $@

.venv/dev.stamp: pyproject.toml | .venv/bin/pip
	.venv/bin/python $(PIP) -e ".[dev]"
	@touch $@ .venv/course.stamp

# The peers have an environment of their own, because one of them holds pandas back.
.venv-peers/peers.stamp: pyproject.toml benchmarks/requirements.txt | .venv-peers/bin/pip
	.venv-peers/bin/python $(PIP) -r benchmarks/requirements.txt -e .
	@touch $@
