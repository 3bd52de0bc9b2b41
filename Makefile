# `make run ARGS="--port 9000"` and `make test ARGS="-k jobs"` pass their arguments on.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet --disable-pip-version-check
KERNEL_TESTS := tests/solvers/test_random_models.py tests/solvers/chains \
	$(addprefix tests/solvers/networks/,markov multiclass single_class) \
	$(addprefix tests/solvers/simulation/,events test_recursions.py)

.PHONY: run test test-bounds lint bench

run: .venv/has-service
	exec $(BIN)/sojourn serve $(ARGS)

test: .venv/has-test
	$(BIN)/python -m compileall -q solvers workers service client
	$(BIN)/python -c "from solvers.operations import warm; warm()"
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder -q -rs $(ARGS)

# Kernels run without bounds checks. This compiles them apart, with the checks on.
test-bounds: .venv/has-test
	NUMBA_BOUNDSCHECK=1 SOJOURN_CACHE_DIR=.venv/checked-kernels OPENBLAS_NUM_THREADS=1 \
		$(BIN)/python -m pytest -q $(KERNEL_TESTS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-service .venv-peers/has-peers
	$(BIN)/python -m benchmarks --peer-python .venv-peers/bin/python $(ARGS)

.venv/has-service: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Sojourn needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python $(INSTALL) -c constraints.txt -e .
	touch $@

.venv/has-test .venv/has-lint: .venv/has-%: .venv/has-service
	$(BIN)/python $(INSTALL) -c constraints.txt -e ".[$*]"
	touch $@

.venv-peers/has-peers: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python $(INSTALL) -r benchmarks/peers.txt
	touch $@

# A stock OpenAPI generator, whose pins differ from ours.
.venv-generator/has-generator:
	$(PYTHON) -m venv .venv-generator
	.venv-generator/bin/python $(INSTALL) openapi-python-client==0.29.1
	touch $@
