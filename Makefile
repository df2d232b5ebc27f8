PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet $(PIP_ARGS) --editable

# Adds gpu or gpu13: the one that is there already, else the one for the driver, else $(1) if that is given.
add_gpu_extra = extra=$$($(BIN)/python -m railgpu.backends.cuda.probe $(1)) && \
    { [ -z "$$extra" ] || $(MAKE) --silent $(VENV)/$$extra-installed; }

.PHONY: run test lint pytest test-cuda13 test-oldest format schemas docs bench gpu-kit gpu-report reproduce for-users for-developers

run: for-users
	$(BIN)/railgpu solve $(ARGS)

test: lint
	@$(MAKE) --no-print-directory pytest

lint: for-developers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# In their own order, the long GPU tests do not come last and leave a core idle.
pytest: for-developers
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

# These two test other ends of the allowed versions, each in a new environment. PYTHON chooses the interpreter.
test-cuda13:
	rm -rf .venv-cuda13
	EVERY_TEST=1 $(MAKE) .venv-cuda13/gpu13-installed pytest VENV=.venv-cuda13

test-oldest:
	rm -rf .venv-oldest && mkdir .venv-oldest
	sed -n 's/.*"\([a-z][a-z0-9-]*\)[][a-z0-9]*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml | sort -u > .venv-oldest/pins.txt
	EVERY_TEST=1 $(MAKE) pytest VENV=.venv-oldest PIP_ARGS="--constraint .venv-oldest/pins.txt"

format: for-developers
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

schemas: $(VENV)/run-installed
	for kind in instance schedule day day-schedule; do \
	    $(BIN)/python -c "import json, railgpu; print(json.dumps(railgpu.json_schema('$$kind'), indent=1))" \
	        > docs/schema/$$kind.schema.json; \
	done

docs: schemas
	$(BIN)/python -m tools.reference > docs/python.md

bench: for-developers
	$(BIN)/pytest bench $(ARGS)

# As in `make gpu-kit HOST_PYTHON=3.12`; add HOST_MACHINE=aarch64 for an Arm host.
HOST_MACHINE := x86_64
gpu-kit: | $(BIN)/python
	$(BIN)/python -m tools.gpu_kit gather "$(HOST_PYTHON)" $(HOST_MACHINE)

gpu-report: for-users
	$(BIN)/python -m bench.gpu_report $(ARGS)

reproduce: for-developers
	$(BIN)/python -m bench.reproduce $(ARGS)

# Where the GPU packages cannot be had, railgpu says so itself, and goes on with the CPU.
for-users: $(VENV)/run-installed
	-@$(call add_gpu_extra)

for-developers: $(VENV)/all-installed
	@$(call add_gpu_extra,gpu)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/run-installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	$(BIN)/python -m compileall -q railgpu kernels cli
	touch $@

$(VENV)/all-installed: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[exact,study,cluster,dev]"
	$(BIN)/python -m compileall -q railgpu kernels cli
	touch $@ $(VENV)/run-installed

$(VENV)/gpu-installed $(VENV)/gpu13-installed: $(VENV)/%-installed: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@
