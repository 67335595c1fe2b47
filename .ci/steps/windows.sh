# Stands in for Windows: MinGW compiles, and Wine runs a Windows build of Python.

windows_python() {
  local folder=$work/windows/python
  conda_forge windows/python --platform win-64 python=$host_version
  # Wine cannot answer WMI's queries. And `lib`, which conda made on this host, would hide `Lib`.
  rm -rf "$folder/DLLs/_wmi.pyd" "$folder/lib"
  install_for "$host/python" --python-platform windows --target "$folder/Lib/site-packages" \
    --requirements pyproject.toml --extra files --extra report --extra serial \
    pytest hypothesis openpyxl
  echo 'Z:'"$work/windows/site" >"$folder/Lib/site-packages/pulseox.pth"
}

# Wine's own C library lacks functions that NumPy needs, so Python's copy of Microsoft's is used.
# Wine's folder links to /, so it stays out of the checkout, where building an sdist would follow it.
in_wine() {
  WINEPREFIX=${TMPDIR:-/tmp}/pulseox-wine-$UID WINEDEBUG=-all \
    WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml=' \
    WINEPATH="Z:$work/windows/python/Library/bin" "$@"
}

windows_build() {
  local packages=(g++-mingw-w64-x86-64-posix wine wine64) python=$work/windows/python
  ! lacks "${packages[@]}" || debian_packages "${packages[@]}"
  host_tools
  windows_python
  extension windows -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_SYSTEM_PROCESSOR=AMD64 \
    -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix -DCMAKE_MODULE_LINKER_FLAGS=-static \
    -DPython_INCLUDE_DIR="$python/include" -DPython_LIBRARY="$python/python${host_version/./}.dll" \
    -DPYBIND11_USE_CROSSCOMPILING=ON -DPYTHON_MODULE_EXTENSION=.pyd -DPYTHON_MODULE_DEBUG_POSTFIX= \
    -DPYTHON_IS_DEBUG=OFF
}

# Python under Wine cannot start unless each of its standard streams is a pipe or a terminal.
windows_tests() {
  true | in_wine pytest_with wine "$work/windows/python/python.exe" -- "$@" 2>&1 | cat
}

# The tests are those of the compiled code, and of files, pipes, clocks and threads.
windows() {
  windows_build
  # Wine 8 can neither list serial ports nor load the library that reads workbooks.
  windows_tests -k "not (no-such-port or xlsx or sheets or contents_tell or dask or scheduler)" \
    -o faulthandler_timeout=100 \
    tests/live/test_{readings,recording}.py tests/cli/test_{shells,analyze,analyze_many}.py \
    tests/io/test_{text,formats,timestamps}.py tests/test_{files,pickles,threads}.py \
    tests/dsp/test_{filters,spectra}.py tests/oximetry/test_engine_rules.py \
    tests/fixed/test_pipelines.py tests/calibration/test_file.py
}
