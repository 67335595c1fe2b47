# Builds for other systems with Zig's clang and libc++.

# zig_compiler NAME TARGET: writes $work/NAME/c++, since CMake wants a compiler to be one word.
zig_compiler() {
  local zig script
  zig=$("$host/python" -c 'import ziglang; print(ziglang.__path__[0])')/zig
  script=$(printf '#!/bin/sh\nZIG_GLOBAL_CACHE_DIR="%s" exec "%s" c++ -target %s -g0 "$@"' \
    "$work/zig" "$zig" "$2")
  mkdir -p "$work/$1"
  [ "$(cat "$work/$1/c++" 2>/dev/null)" = "$script" ] || echo "$script" >"$work/$1/c++"
  chmod +x "$work/$1/c++"
  unset CMAKE_CXX_COMPILER_LAUNCHER # Zig has a cache of its own
}

# Stands in for macOS on Apple silicon. The extension is compiled and linked, but cannot be run.
macos() {
  ! lacks llvm || debian_packages llvm
  host_tools ziglang
  conda_forge macos/python --platform osx-arm64 python=$host_version
  zig_compiler macos aarch64-macos.11.0
  # Zig's linker cannot make a bundle. Python loads a dynamic library just as well.
  echo 'set(CMAKE_SHARED_MODULE_CREATE_CXX_FLAGS -shared)' >"$work/macos/no_bundle.cmake"
  extension macos -DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_PROCESSOR=arm64 \
    -DCMAKE_PROJECT_INCLUDE="$work/macos/no_bundle.cmake" \
    -DCMAKE_CXX_COMPILER="$work/macos/c++" -DCMAKE_AR="$(command -v llvm-ar)" \
    -DCMAKE_RANLIB="$(command -v llvm-ranlib)" -DCMAKE_INSTALL_NAME_TOOL=true \
    -DPython_INCLUDE_DIR="$work/macos/python/include/python$host_version" \
    -DPYBIND11_USE_CROSSCOMPILING=ON -DPYTHON_MODULE_EXTENSION=.so -DPYTHON_MODULE_DEBUG_POSTFIX= \
    -DPYTHON_IS_DEBUG=OFF
  local module=$work/macos/site/pulseox/_core.so undefined
  llvm-objdump --macho --private-header "$module" | grep ARM64
  llvm-nm --extern-only --defined-only "$module" | grep _PyInit__core
  # A module is linked with its symbols left open, for Python to supply. No other may be open.
  undefined=$(llvm-nm -m --undefined-only "$module" | grep -v '(from libSystem)')
  ! grep -v ' __\?Py' <<<"$undefined" || return 1
}

# A wheel for manylinux2014, which is then run on the real glibc 2.17.
glibc() {
  local folder=$work/glibc
  host_tools ziglang auditwheel patchelf
  zig_compiler glibc x86_64-linux-gnu.2.17
  CXX=$folder/c++ wheel glibc "$host/python"
  rm -rf "$folder/repaired"
  quietly auditwheel repair --plat manylinux_2_17_x86_64 -w "$folder/repaired" "$folder"/dist/*.whl
  ls "$folder/repaired"

  conda_forge glibc/sysroot sysroot_linux-64=2.17
  conda_forge glibc/python python=$host_version libstdcxx # NumPy needs one that is as portable
  local python=$folder/python/bin/python old=$folder/sysroot/x86_64-conda-linux-gnu/sysroot/lib64
  install_for "$python" --python-platform x86_64-manylinux2014 --only-binary :all: \
    --reinstall-package pulseox-dsp "$folder"/repaired/*.whl pytest hypothesis scipy pandas
  local on_old=$python-on-old-glibc
  cp "$python" "$on_old"
  patchelf --set-interpreter "$old/ld-2.17.so" "$on_old"
  patchelf --force-rpath --set-rpath "$old:$folder/python/lib" "$on_old"
  "$on_old" -c 'import os; print(os.confstr("CS_GNU_LIBC_VERSION"))' | grep -x 'glibc 2.17'
  "$on_old" -m pulseox demo >/dev/null
  # libc++, as on macOS, reads numbers by another way than libstdc++: hence the tests of text.
  pytest_with "$on_old" -- tests/dsp tests/io/test_text.py tests/oximetry/test_engine_rules.py
}
