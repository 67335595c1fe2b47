# The tests of the default method's stages, as one program.

find_path(PULSEOX_DOCTEST_DIR doctest.h PATHS /usr/include PATH_SUFFIXES doctest
  NO_CMAKE_FIND_ROOT_PATH)
if(NOT PULSEOX_DOCTEST_DIR)
  message(WARNING "The tests of cpp/core will be skipped, since doctest.h was not found. Install "
    "doctest (doctest-dev on Debian) or set PULSEOX_DOCTEST_DIR, and then touch CMakeLists.txt.")
  add_test(NAME core_needs_doctest
    COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/no_doctest.cmake)
  set_tests_properties(core_needs_doctest PROPERTIES SKIP_REGULAR_EXPRESSION "Skipped")
  return()
endif()

# doctest's own runner needs neither optimising nor linting.
add_library(core_runner OBJECT main.cpp)
target_compile_features(core_runner PRIVATE cxx_std_17)
target_include_directories(core_runner SYSTEM PUBLIC ${PULSEOX_DOCTEST_DIR})
target_compile_definitions(core_runner PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_target_properties(core_runner PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

file(GLOB stages CONFIGURE_DEPENDS *_test.cpp)
add_executable(core_tests signals.cpp ${stages})
target_link_libraries(core_tests PRIVATE pulseox core_runner)
target_include_directories(core_tests PRIVATE
  ${PROJECT_SOURCE_DIR}/cpp/core ${PROJECT_SOURCE_DIR}/cpp/src)
target_compile_definitions(core_tests PRIVATE PULSEOX_CONTRACT_IS_OFF
  $<$<BOOL:${PULSEOX_X86}>:PULSEOX_X86>)
set_target_properties(core_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
pulseox_compile_options(core_tests)
if(NOT MSVC)
  target_compile_options(core_runner PRIVATE -O0)
  target_compile_options(core_tests PRIVATE -O1)
endif()
add_test(NAME core COMMAND core_tests)
