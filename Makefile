PYTHON ?= python3
BIN := .venv/bin
# With an NVIDIA driver, `make run` adds the GPU packages.
RUN_EXTRAS := $(shell $(PYTHON) -c "import ctypes; ctypes.CDLL('libcuda.so.1'); print('[gpu]')" 2>/dev/null)

.PHONY: run test format schemas bench gpu-report reproduce

run: .venv/run-installed
	$(BIN)/railgpu solve $(ARGS)

test: .venv/all-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

format: .venv/all-installed
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

schemas: .venv/run-installed
	for kind in instance schedule; do \
	    $(BIN)/python -c "import json, railgpu; print(json.dumps(railgpu.json_schema('$$kind'), indent=1))" \
	        > docs/schema/$$kind.schema.json; \
	done

bench: .venv/all-installed
	$(BIN)/pytest bench $(ARGS)

# Each step goes on after a failure: that is when the report is needed most.
gpu-report: .venv/all-installed
	{ nvidia-smi; $(BIN)/pip list 2>/dev/null | grep -iE 'railgpu|numba|cupy|cuda|numpy'; $(BIN)/railgpu devices; \
	  $(BIN)/pytest -m gpu -rs; $(BIN)/railgpu bench --seconds 1; } 2>&1 | tee gpu-report.txt
	@echo "Please send us gpu-report.txt."

reproduce: .venv/all-installed
	$(BIN)/python -m bench.reproduce $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run-installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".$(RUN_EXTRAS)"
	$(BIN)/python -m compileall -q railgpu kernels cli
	touch $@

.venv/all-installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[gpu,exact,study,cluster,dev]"
	$(BIN)/python -m compileall -q railgpu kernels cli
	touch $@ .venv/run-installed
