# Threads share every kind of object, on free-threaded Python, under ThreadSanitizer.
threads() {
  host_tools
  local python runtime
  runtime=$(g++ -print-file-name=libtsan.so)
  cpython 3.14t
  install_for "$python" --constraint .ci/requirements.txt scikit-build-core pybind11
  extension threads -DPython_EXECUTABLE="$python" \
    -DCMAKE_CXX_FLAGS="$quick_flags -g1 -fsanitize=thread"
  environment "$work/threads/venv" --only-binary :all: numpy pytest hypothesis
  PYTHONPATH=$work/threads/site TSAN_OPTIONS="ignore_noninstrumented_modules=1" \
    pytest_with env LD_PRELOAD="$runtime" "$work/threads/venv/bin/python" -- --capture=sys \
    tests/test_threads.py
}
