PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test test-browser benchmark

demo: .venv/.app
	$(BIN)/bufopt optimize configs/engine-line.yaml

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q --numprocesses 2 --dist loadfile

# Uses a Chromium on the PATH, or else fetches Playwright's own.
test-browser: .venv/.dev .venv/.browser
	command -v chromium || command -v chromium-browser || $(BIN)/playwright install --with-deps chromium \
		|| (apt-get update && apt-get install --yes chromium)
	$(BIN)/pytest -q -m browser

benchmark: .venv/.benchmark
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.optimality

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev,cluster]'
	touch $@

.venv/.browser .venv/.benchmark: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
