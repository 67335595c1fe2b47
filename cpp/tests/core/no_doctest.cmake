# Stands in for the tests where doctest is missing.
if(NOT "$ENV{PULSEOX_REQUIRE_TOOLS}" STREQUAL "")
  message(FATAL_ERROR "The tests of cpp/core need doctest; install doctest-dev.")
endif()
message("Skipped, since doctest.h was not found.")
