# Finds xsimd and pocketfft: system copies if there are any, else those in the pythran wheel.
# Sets PULSEOX_XSIMD_DIR and PULSEOX_POCKETFFT_DIR, which a caller may also set.

# Before version 13, xsimd does not ask whether the operating system saves the AVX registers.
find_package(xsimd 13...99 CONFIG QUIET)
if(NOT Python_EXECUTABLE)
  find_package(Python QUIET COMPONENTS Interpreter)
endif()
execute_process(
  COMMAND ${Python_EXECUTABLE} -c
    "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
  OUTPUT_VARIABLE pythran OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
file(TO_CMAKE_PATH "${pythran}" pythran)

# pip deletes its build environment, so a cached folder may be gone.
foreach(folder PULSEOX_XSIMD_DIR PULSEOX_POCKETFFT_DIR)
  if(NOT EXISTS "${${folder}}")
    unset(${folder} CACHE)
  endif()
endforeach()

find_path(PULSEOX_XSIMD_DIR xsimd/xsimd.hpp PATHS ${xsimd_INCLUDE_DIRS} ${pythran}
  NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
find_path(PULSEOX_POCKETFFT_DIR NAMES pocketfft.hpp pocketfft_hdronly.h
  HINTS ${pythran}/pythonic/numpy/fft NO_CMAKE_FIND_ROOT_PATH)

if(NOT PULSEOX_XSIMD_DIR OR NOT PULSEOX_POCKETFFT_DIR)
  message(FATAL_ERROR "pulseox needs the headers of xsimd (13 or later) and pocketfft. "
    "`pip install pythran==0.19.0` brings both; or set PULSEOX_XSIMD_DIR and PULSEOX_POCKETFFT_DIR.")
endif()
