# A CMake package and an ESP-IDF component. Zephyr has its own file, in zephyr/.
cmake_minimum_required(VERSION 3.16...3.31)
include(${CMAKE_CURRENT_LIST_DIR}/flags.cmake)

if(ESP_PLATFORM AND COMMAND idf_component_register)
  idf_component_register(SRC_DIRS src INCLUDE_DIRS src)
  target_compile_options(${COMPONENT_LIB} PRIVATE ${PULSEOX_FLAGS})
  return()
endif()

project(pulseox VERSION @VERSION@ LANGUAGES C CXX)
if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release)
endif()

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(pulseox STATIC ${sources})
add_library(pulseox::pulseox ALIAS pulseox)
include(GNUInstallDirs)
target_include_directories(pulseox PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(pulseox PRIVATE cxx_std_17)
# Compiled as one unit, the library is smaller.
set_target_properties(pulseox PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_options(pulseox PRIVATE ${PULSEOX_FLAGS})
  target_link_libraries(pulseox INTERFACE m)
endif()

include(CMakePackageConfigHelpers)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/pulseox)
write_basic_package_version_file(pulseoxConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS pulseox EXPORT pulseox)
install(FILES src/pulseox.h src/pulseox_settings.h TYPE INCLUDE)
install(EXPORT pulseox FILE pulseoxConfig.cmake NAMESPACE pulseox:: DESTINATION ${package})
install(FILES ${PROJECT_BINARY_DIR}/pulseoxConfigVersion.cmake DESTINATION ${package})
