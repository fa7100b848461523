PYTHON ?= python3
PORT ?= 8000
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo serve test test-slow lint docs experiments bench

$(VENV)/installed: pyproject.toml
	@echo "Installing into $(VENV), which takes a few minutes the first time"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

demo: $(VENV)/installed
	mkdir -p out
	$(BIN)/decide example advice-family | $(BIN)/decide solve - --plot out/advice.png --report out/advice.html
	$(BIN)/decide example negotiation | $(BIN)/decide solve - --plot out/pareto.png
	@echo "Wrote out/advice.html, out/advice.png and out/pareto.png"

serve: $(VENV)/installed
	$(BIN)/decide serve --port $(PORT)

test: $(VENV)/installed
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not slow"

test-slow: $(VENV)/installed
	$(BIN)/pytest -q -n 2 -m slow

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed
	$(BIN)/sphinx-build -q -W --keep-going -E -c docs -d out/doctrees . out/docs
	@echo "Open out/docs/index.html"

experiments: $(VENV)/installed
	$(BIN)/python -m experiments

# pystmomo is GPL and pins an old pandas, so it gets an environment of its own.
.venv-pystmomo/installed:
	$(PYTHON) -m venv .venv-pystmomo
	.venv-pystmomo/bin/python -m pip install --quiet pystmomo
	touch $@

bench: $(VENV)/installed .venv-pystmomo/installed
	$(BIN)/python -m experiments.benchmarks
