# `cmake --install` and `find_package(pulseox)`, for the C++ interface and for pulseox.h.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# A copy, so that users' include paths do not get the method's private headers with it.
configure_file(cpp/core/pulseox.h include/pulseox.h COPYONLY)
target_include_directories(pulseox INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

file(STRINGS cpp/core/pulseox.h version REGEX "define PULSEOX_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
write_basic_package_version_file(pulseoxConfigVersion.cmake
  VERSION ${version} COMPATIBILITY AnyNewerVersion)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/pulseox)
install(TARGETS pulseox EXPORT pulseox)
install(DIRECTORY cpp/include/pulseox TYPE INCLUDE)
install(FILES cpp/core/pulseox.h TYPE INCLUDE)
install(EXPORT pulseox FILE pulseoxConfig.cmake NAMESPACE pulseox:: DESTINATION ${package})
install(FILES ${PROJECT_BINARY_DIR}/pulseoxConfigVersion.cmake DESTINATION ${package})
