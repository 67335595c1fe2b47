# Each target makes its own virtual environment.
#
# `test`, `docs` and `bench` run the package in place: Python files are used as they are, and only the
# C++ files that changed are compiled again. `demo` installs it as a user would.
PYTHON ?= python3
PIP_INSTALL := install --quiet --prefer-binary --disable-pip-version-check
SOURCES := pyproject.toml CMakeLists.txt $(shell find cmake cpp python -type f ! -name '*.pyc')
TOOLS := $(CURDIR)/.venv-test/bin
CCACHE := $(if $(shell command -v ccache),-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)

.PHONY: demo engine test test-cpp docs bench train clean
.SECONDARY:

demo: .venv-demo/installed
	@.venv-demo/bin/pulseox demo

# Compiles the extension, and puts it beside the Python files.
engine: .venv-test/installed build/dev/build.ninja
	@"$(TOOLS)/cmake" --build build/dev --target _core
	@"$(TOOLS)/cmake" --install build/dev --prefix python --component python >/dev/null

test: engine test-cpp
	.venv-test/bin/pytest -n auto --maxprocesses 4 $(ARGS)

test-cpp: engine
	@"$(TOOLS)/cmake" --build build/dev
	@"$(TOOLS)/ctest" --test-dir build/dev --output-on-failure --no-tests=error --parallel 4

# Reads every page afresh, since a warning is given only when its page is read.
docs: engine .venv-docs/installed
	.venv-docs/bin/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs
	@echo "The site starts at build/docs/index.html"

bench: engine .venv-bench/installed
	.venv-bench/bin/pytest -c bench/pytest.ini bench $(ARGS)

# Writes the tracker's weights afresh; see docs/training.md.
train: engine .venv-train/installed
	.venv-train/bin/python -m bench.training $(ARGS)

# CMSIS-DSP's source, which one test compiles an exported filter against.
build/cmsis-dsp: | .venv-test/installed
	.venv-test/bin/pip download --quiet --disable-pip-version-check --no-deps --no-binary cmsisdsp \
	  --dest build cmsisdsp==1.10.3
	tar -xzf build/cmsisdsp-1.10.3.tar.gz -C build
	mv build/cmsisdsp-1.10.3 $@

clean:
	rm -rf .venv-* build dist python/pulseox/_cpp python/pulseox/_core.*.so

build/dev/build.ninja: Makefile | .venv-test/installed
	"$(TOOLS)/cmake" -S . -B build/dev -G Ninja --log-level=WARNING \
	  -DCMAKE_MAKE_PROGRAM="$(TOOLS)/ninja" -DPython_EXECUTABLE="$(TOOLS)/python" \
	  -DPULSEOX_PYTHON=ON -DPULSEOX_CHECKS=ON -DPULSEOX_UNITY=OFF $(CCACHE) $(CMAKE_ARGS)
	touch $@

.venv-demo/installed: $(SOURCES)
	test -x .venv-demo/bin/pip || $(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip $(PIP_INSTALL) .
	touch $@

.venv-%/installed: pyproject.toml
	test -x .venv-$*/bin/pip || $(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip $(PIP_INSTALL) --editable ".[$*]" \
	  --config-settings editable.mode=inplace --config-settings wheel.cmake=false
	touch $@
