# Wheels for each CPython, and the ends of the range of each dependency.

quick_bindings=cmake.define.CMAKE_PROJECT_INCLUDE=$PWD/.ci/steps/quick_bindings.cmake

# wheel_for NAME: makes that CPython as $python, and builds its wheel in $work/NAME/dist.
wheel_for() {
  cpython "$1"
  install_for "$python" --constraint .ci/requirements.txt scikit-build-core pybind11
  wheel "$1" "$python" -C "$quick_bindings"
}

# cpython NAME: makes CPython 3.12, say, or the free-threaded 3.14t, as $python.
cpython() {
  local version=${1%t} spec=python=$1
  [[ $1 != *t ]] || spec="python=$version.*=*_cp${version/./}t"
  conda_forge "$1/python" "$spec"
  python=$work/$1/python/bin/python
}

# environment FOLDER ARGUMENT...: installs packages in a new virtual environment of $python.
environment() {
  local folder=$1
  shift
  quietly uv venv --clear --python "$python" "$folder"
  install_for "$folder/bin/python" "$@"
}

# The tests are those of the border between Python and C++, which is what differs.
try_wheel() {
  local python venv=$work/$1/venv
  wheel_for "$1"
  environment "$venv" --only-binary :all: "$work/$1"/dist/*.whl pytest hypothesis
  "$venv/bin/pulseox" demo >/dev/null
  basename "$work/$1"/dist/*.whl
  pytest_with "$venv/bin/python" -- tests/test_{copying,pickles,public_api,threads}.py
}

# One compiles the engine for all, and the rest go in pairs.
pythons() {
  host_tools
  local first rest
  read -r first rest <<<"${PYTHONS:-3.10 3.11 3.12 3.13 3.14 3.14t 3.15}"
  try_wheel "$first"
  set -- $rest
  while [ $# -gt 0 ]; do
    try_wheel "$1" >"$work/$1.log" 2>&1 &
    [ $# = 1 ] || try_wheel "$2"
    wait $! || { cat "$work/$1.log" && return 1; }
    cat "$work/$1.log"
    shift $(($# > 1 ? 2 : 1))
  done
}

# dependencies NAME ARGUMENT...: installs NAME's wheel with every extra, and tests their users.
dependencies() {
  local venv=$work/$1/all
  # Old libraries use what new ones have deprecated. Warnings that are our doing stay errors.
  local their_warnings=(-o "filterwarnings=error
    ignore::DeprecationWarning:(?!pulseox|test)")
  environment "$venv" --only-binary numpy,scipy,pandas,pyarrow,h5py,matplotlib "${@:2}" \
    --requirements pyproject.toml --extra files --extra report --extra serial --extra ble --extra dask
  uv pip freeze --quiet --python "$venv/bin/python" >"$work/$1/versions.txt"
  install_for "$venv/bin/python" --constraint "$work/$1/versions.txt" "$work/$1"/dist/*.whl \
    pytest pytest-xdist hypothesis openpyxl bumble flask
  grep -iE '^(numpy|scipy|pandas|pyarrow|edfio|wfdb|h5py|python-calamine|matplotlib|jinja2|pyserial|bleak|dask)=' \
    "$work/$1/versions.txt" | xargs
  pytest_with "$venv/bin/python" -- -n 2 "${their_warnings[@]}" tests/model \
    tests/io/test_{formats,in_memory,timestamps,clocks}.py tests/cli/test_analyze{,_many}.py \
    tests/calibration/test_{fit,statistics}.py tests/live/test_{bluetooth,serial}.py \
    tests/report/test_{recording,study}.py \
    tests/test_{examples,pickles}.py tests/oximetry/test_vitals.py tests/fixed/test_primitives.py
}

# The oldest Python, and the lowest version that pyproject.toml allows of all that it names.
lowest() {
  host_tools
  local python
  cpython 3.10
  environment "$work/lowest/tools" --resolution lowest-direct "cmake>=3.18" \
    $("$host/python" -c 'import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"])')
  PATH=$work/lowest/tools/bin:$PATH wheel lowest "$work/lowest/tools/bin/python" -C "$quick_bindings"
  dependencies lowest --resolution lowest-direct
}

# h5py has no wheel for 3.15.
newest() {
  host_tools
  local python
  wheel_for 3.14
  dependencies 3.14 --upgrade
}
