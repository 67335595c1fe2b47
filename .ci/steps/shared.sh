# What the slow steps share. All that they install or build stays in $work, for the next run.

work=$PWD/build/platforms
host=$work/tools/bin
host_version=3.12 # CMake wants the same version of Python on the host as on the target
headers=$work/tools/lib/python$host_version/site-packages/pythran
# -O1 is quicker to build. At that level gcc warns, wrongly, about pocketfft.
quick_flags="-O1 -Wno-maybe-uninitialized -Wno-unknown-warning-option"

# lacks PACKAGE...: whether any of these Debian packages is not installed.
lacks() {
  [ "$(dpkg-query -W -f '${db:Status-Abbrev}\n' "$@" 2>/dev/null | grep -c '^ii')" != $# ]
}

# conda_forge FOLDER ARGUMENT...: makes an environment in $work, unless it is there.
conda_forge() {
  local folder=$work/$1
  shift
  [ "$(cat "$folder/.made" 2>/dev/null)" != "$*" ] || return 0
  command -v micromamba >/dev/null || { echo "This step needs micromamba on the PATH." && return 1; }
  rm -rf "$folder"
  quietly micromamba create --yes --prefix "$folder" --override-channels -c conda-forge "$@"
  echo "$*" >"$folder/.made"
}

host_tools() {
  ! lacks g++ ccache doctest-dev || debian_packages g++ ccache doctest-dev
  conda_forge tools python=$host_version pip uv
  quietly "$host/uv" pip install --python "$host/python" --constraint .ci/requirements.txt \
    cmake ninja pybind11 pythran scikit-build-core "$@"
  export PATH=$host:$PATH CCACHE_BASEDIR=$PWD CMAKE_CXX_COMPILER_LAUNCHER=ccache
}

# install_for PYTHON ARGUMENT...: pip's install, but quicker.
install_for() {
  quietly uv pip install --python "$@"
}

# extension NAME CMAKE_ARGUMENT...: builds the package, and puts it in $work/NAME/site.
extension() {
  local folder=$work/$1
  shift
  quietly cmake -S . -B "$folder/build" -G Ninja -DPULSEOX_PYTHON=ON -DPULSEOX_WERROR=ON \
    -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="$quick_flags" -DPython_EXECUTABLE="$host/python" \
    -DPULSEOX_XSIMD_DIR="$headers" -DPULSEOX_POCKETFFT_DIR="$headers/pythonic/numpy/fft" "$@"
  quietly cmake --build "$folder/build" --parallel "$(nproc)"
  rm -rf "$folder/site"
  mkdir "$folder/site"
  git ls-files --cached --others --exclude-standard python | tar -cT - |
    tar -x --strip-components 1 -C "$folder/site"
  quietly cmake --install "$folder/build" --prefix "$folder/site"
}

# wheel NAME PYTHON ARGUMENT...: builds a wheel in $work/NAME/dist, with the tools that PYTHON has.
# Every build takes the same headers, so that ccache compiles the engine only once.
wheel() {
  local folder=$work/$1 python=$2
  shift 2
  quietly uv build --wheel --clear --no-build-isolation --python "$python" --out-dir "$folder/dist" \
    -C build-dir="$folder/build" -C cmake.build-type=None -C cmake.define.CMAKE_CXX_FLAGS="$quick_flags" \
    -C cmake.define.PULSEOX_WERROR=ON -C cmake.define.PULSEOX_XSIMD_DIR="$headers" \
    -C cmake.define.PULSEOX_POCKETFFT_DIR="$headers/pythonic/numpy/fft" "$@"
}

# Runs pytest with a Python that may be a command of several words, up to `--`.
pytest_with() {
  local python=()
  while [ "$1" != -- ]; do python+=("$1") && shift; done
  shift
  env -u PULSEOX_REQUIRE_TOOLS "${python[@]}" -m pytest -q -p no:cacheprovider -rfE --tb=short \
    "$@" ${PYTEST_ARGS:-}
}
