cmake_minimum_required(VERSION 3.18...3.31)
project(pulseox LANGUAGES CXX)

option(PULSEOX_PYTHON "Build the Python extension" OFF)
option(PULSEOX_CHECKS "Build the C++ example and tests" OFF)
option(PULSEOX_WERROR "Treat warnings as errors" OFF)
option(PULSEOX_UNITY "Compile many files as one: quicker from scratch, slower after an edit" ON)

if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(SKBUILD)
  set(PULSEOX_PYTHON ON)
endif()
if(PULSEOX_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
include(cmake/Headers.cmake)

function(pulseox_compile_options target)
  if(MSVC)
    # The older way with lambdas refuses a constant that is not captured.
    target_compile_options(${target} PRIVATE /W3 /permissive- /utf-8 /Zc:lambda)
  else()
    # Only the fused multiply-adds that we write, so that every code path rounds alike.
    target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno
      -Wall -Wextra -Wshadow $<$<BOOL:${PULSEOX_WERROR}>:-Werror>)
  endif()
endfunction()

file(GLOB sources CONFIGURE_DEPENDS cpp/core/*.cpp cpp/src/*.cpp cpp/src/*/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cpp/src/simd/")
add_library(pulseox STATIC ${sources})
add_library(pulseox::pulseox ALIAS pulseox)
target_compile_features(pulseox PUBLIC cxx_std_17)
target_include_directories(pulseox PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  PRIVATE cpp/src cpp/core)
target_compile_definitions(pulseox PRIVATE PULSEOX_CONTRACT_IS_OFF)
target_include_directories(pulseox SYSTEM PRIVATE ${PULSEOX_XSIMD_DIR} ${PULSEOX_POCKETFFT_DIR})
set_target_properties(pulseox PROPERTIES POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD ${PULSEOX_UNITY} UNITY_BUILD_BATCH_SIZE 0)
pulseox_compile_options(pulseox)
include(cmake/Simd.cmake)
include(cmake/Install.cmake)

if(PULSEOX_PYTHON)
  execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
    OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(pybind11 CONFIG REQUIRED HINTS ${pybind11_hint})
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  target_link_libraries(_core PRIVATE pulseox)
  target_include_directories(_core PRIVATE cpp/core)
  target_compile_definitions(_core PRIVATE PULSEOX_CONTRACT_IS_OFF)
  pulseox_compile_options(_core)
  set_target_properties(_core PROPERTIES UNITY_BUILD ${PULSEOX_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  # Nearly all of it is conversion, which -O3 makes no faster.
  if(NOT MSVC)
    target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>)
    set_source_files_properties(cpp/bindings/fixed_loop.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
      COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3;-funroll-loops>")
  endif()
  install(TARGETS _core DESTINATION pulseox COMPONENT python)
  # `pulseox export` hands out the very files that the extension was compiled from.
  install(DIRECTORY cpp/include/pulseox/fixed DESTINATION pulseox/_cpp/include/pulseox
    COMPONENT python)
  install(DIRECTORY cpp/core cpp/firmware DESTINATION pulseox/_cpp COMPONENT python)
  install(FILES LICENSE DESTINATION pulseox/_cpp COMPONENT python)
endif()

if(PULSEOX_CHECKS)
  enable_testing()
  file(GLOB checks CONFIGURE_DEPENDS cpp/tests/*.cpp examples/cpp/*.cpp)
  find_package(Threads REQUIRED)
  foreach(source ${checks})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE pulseox Threads::Threads)
    target_include_directories(${name} PRIVATE cpp/src)
    target_include_directories(${name} SYSTEM PRIVATE ${PULSEOX_XSIMD_DIR})
    pulseox_compile_options(${name})
    add_test(NAME ${name} COMMAND ${name})
  endforeach()
  add_subdirectory(cpp/tests/core)
endif()
