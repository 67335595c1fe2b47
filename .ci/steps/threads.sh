# Threads share every kind of object, on free-threaded Python, under ThreadSanitizer. That cannot
# follow the fences of the C library's queue, which Python does not use.
threads() {
  host_tools
  local python runtime wrap=-Wl,--wrap=PyMutex_Lock,--wrap=PyMutex_Unlock
  runtime=$(g++ -print-file-name=libtsan.so)
  cpython 3.14t
  install_for "$python" --constraint .ci/requirements.txt scikit-build-core pybind11
  extension threads -DPython_EXECUTABLE="$python" \
    -DCMAKE_CXX_FLAGS="$quick_flags -g1 -fsanitize=thread -Wno-tsan" \
    -DCMAKE_PROJECT_INCLUDE="$PWD/.ci/steps/quick_bindings.cmake" \
    -DCMAKE_MODULE_LINKER_FLAGS="$PWD/.ci/steps/python_locks.cpp $wrap"
  environment "$work/threads/venv" --only-binary :all: numpy pytest hypothesis
  # Any report makes the exit status 66.
  PYTHONPATH=$work/threads/site TSAN_OPTIONS="ignore_noninstrumented_modules=1" \
    pytest_with env LD_PRELOAD="$runtime" "$work/threads/venv/bin/python" -- --capture=sys \
    tests/test_threads.py
}
