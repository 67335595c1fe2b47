# What users wrote or stored with a release keeps working, and the package installs as they do it.

# A release's own examples, public names and stored samples, against today's code.
try_release() {
  local commit=$1 old=$work/release-$1 venv=$PWD/.venv-test/bin
  shift
  rm -rf "$old"
  mkdir -p "$old"
  git archive "$commit" README.md pyproject.toml docs examples tests | tar -x -C "$old"

  g++ -std=c++17 -Icpp/include "$old/examples/cpp/stream.cpp" build/dev/libpulseox.a -o "$old/stream"
  "$old/stream" >/dev/null

  # The manual's examples must run. What they print may differ, since the method has improved.
  sed -i '/assert printed/d' "$old/tests/test_docs.py"
  # Today's comparison allows a required argument to become optional, and spells that more simply.
  cp tests/test_public_api.py "$old/tests"
  sed -i 's/ VALUE×?$/ VALUE/' "$old/tests/public_api.txt"
  (cd "$old" && PATH=$venv:$PATH "$venv/pytest" -q --tb=short -rsfE tests/test_examples.py \
    tests/test_docs.py::test_examples \
    tests/test_public_api.py::test_nothing_public_has_gone_or_changed \
    tests/devices/test_teaching.py::test_a_log_from_the_first_release_opens \
    tests/fixed/test_parity.py::test_stored_vectors_and_traces_of_version_1)

  # Its tests of the files that are named used private names, so today's must read the same bytes.
  git diff --exit-code "$commit" -- "$@"
}

release() {
  quietly make engine
  try_release bdaff15 tests/cli/readings-v1.json tests/live/recording-v1.csv \
    tests/calibration/calibration-v1.json
  try_release f25e6e0 tests/live/recording-v2*.csv tests/chip/trace-robust-v1.bin
  # One of these builds the second release's C program against today's library.
  .venv-test/bin/pytest -q --tb=short -rsfE tests/cli tests/live/test_recording.py tests/chip \
    tests/calibration tests/test_pickles.py -k "version_1 or version_2 or test_pickles or release"
}

# Reads a file and gives its SpO2, by the command and from Python.
main_job() {
  bin/pulseox simulate --out finger.csv --duration 30 --spo2 92 2>/dev/null
  bin/pulseox analyze finger.csv --out readings.csv 2>/dev/null | grep SpO2
  bin/python -I -c 'import sys, pulseox
assert pulseox.__file__.startswith(sys.prefix)
assert abs(pulseox.read("finger.csv").analyze().summary().spo2 - 92) < 1'
  # The export needs the C++ sources that the package carries.
  for target in robust max32664 attiny10; do
    quietly bin/pulseox export $target --target $target --fs 100
  done
}

# install_outside FOLDER SOURCE: pip installs SOURCE in a new environment, which then does the job.
install_outside() (
  "$host/python" -m venv "$1"
  cd "$1"
  quietly bin/pip install --no-compile "$2"
  main_job
)

# A wheel made from the sdist, and the last commit by its git URL, each outside the checkout.
installs() (
  host_tools
  outside=$(mktemp -d)
  trap 'rm -rf "$outside"' EXIT
  # What is checked is the packaging, so nothing is optimised. Each build brings its own tools.
  export SKBUILD_CMAKE_BUILD_TYPE=None
  unset CMAKE_CXX_COMPILER_LAUNCHER
  install_outside "$outside/git" "git+file://$PWD@$(git rev-parse HEAD)" &
  git clone --quiet . "$outside/clone"
  quietly uv build --python "$host/python" --out-dir "$outside/dist" "$outside/clone"
  install_outside "$outside/wheel" "$outside"/dist/*.whl
  wait $!
)
