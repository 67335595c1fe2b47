# Threads share every kind of object, on free-threaded Python, under ThreadSanitizer.
threads() {
  ! lacks clang libclang-rt-dev || debian_packages clang libclang-rt-dev
  host_tools
  local python runtime
  runtime=$(clang++ -print-file-name="libclang_rt.tsan-$(uname -m).so")
  cpython 3.14t
  install_for "$python" --constraint .ci/requirements.txt scikit-build-core pybind11
  extension threads -DPython_EXECUTABLE="$python" -DCMAKE_CXX_COMPILER=clang++ \
    -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -shared-libsan -fsanitize=thread"
  environment "$work/threads/venv" --only-binary :all: numpy pytest hypothesis
  PYTHONPATH=$work/threads/site TSAN_OPTIONS="ignore_noninstrumented_modules=1" \
    pytest_with env LD_PRELOAD="$runtime" "$work/threads/venv/bin/python" -- --capture=sys \
    tests/test_threads.py
}
