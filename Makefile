# Each target does its own set-up. All that it needs is Python 3.11 or later, and make.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint bench docs pictures gallery speech-model setup system-packages

demo: setup
	@mkdir -p demo
	$(BIN)/irforge render concert-hall -o demo/concert-hall.wav
	$(BIN)/irforge audition demo/concert-hall.wav -o demo/audition.wav
	@echo
	@echo "The IR is demo/concert-hall.wav. Play demo/audition.wav to hear it."

test: lint system-packages
	@$(BIN)/python -m compileall -q irforge generators
	@# More workers than a small machine has cores: the live-audio tests mostly wait.
	$(BIN)/pytest -n 4 --dist worksteal $(if $(THOROUGH),-m "") $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --quiet
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno check --quiet irforge/studio/page
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --quiet --check

bench: setup system-packages
	$(BIN)/uv sync --frozen --inexact --quiet --python .venv --group bench
	$(BIN)/python benchmarks/run.py $(ARGS)

docs: setup
	$(BIN)/python scripts/reference_tables.py

pictures: setup system-packages
	$(BIN)/python scripts/gallery.py
	$(BIN)/python scripts/screenshot.py

gallery: setup
	$(BIN)/python scripts/gallery.py ../irforge-gallery

speech-model: setup
	$(BIN)/python -m training "$(SPEECH)" $(ARGS)

setup: .venv/.synced

system-packages:
	@sh scripts/system-packages.sh

.venv/.synced: pyproject.toml uv.lock
	@$(BIN)/python scripts/check_python.py 2>/dev/null || { $(PYTHON) scripts/check_python.py && rm -rf .venv; }
	test -e $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/python -m pip install --quiet uv; }
	$(BIN)/uv sync --frozen --inexact --quiet --python .venv
	@touch $@
