# Each target makes its own virtual environment, and builds the package again when a source changes.
PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt $(shell find cmake cpp python -type f ! -name '*.pyc')

.PHONY: demo test bench clean
.SECONDARY:

demo: .venv-demo/installed
	@.venv-demo/bin/pulseox demo

test: .venv-test/installed
	.venv-test/bin/pytest -n auto --maxprocesses 4 $(ARGS)

bench: .venv-bench/installed
	.venv-bench/bin/pytest bench $(ARGS)

clean:
	rm -rf .venv-* build dist

.venv-%/installed: $(SOURCES)
	test -x .venv-$*/bin/pip || $(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip install --quiet --prefer-binary --disable-pip-version-check ".$(if $(filter demo,$*),,[$*])"
	touch $@
