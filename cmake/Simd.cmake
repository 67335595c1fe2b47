# One translation unit for each instruction set. Only that file gets the set's flags.

function(pulseox_instruction_set name gnu_flags msvc_flags)
  set(source ${PROJECT_SOURCE_DIR}/cpp/src/simd/${name}.cpp)
  target_sources(pulseox PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  if(MSVC)
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${msvc_flags}")
  else()
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS "${gnu_flags}")
  endif()
endfunction()

# Asks the compiler: the host's processor says nothing about a cross build.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("#if !defined(__x86_64__) && !defined(_M_X64)\n#error\n#endif
  int main() {}" PULSEOX_X86)
check_cxx_source_compiles("#if !defined(__aarch64__) && !defined(_M_ARM64)\n#error\n#endif
  int main() {}" PULSEOX_ARM)

target_sources(pulseox PRIVATE cpp/src/simd/dispatch.cpp)
pulseox_instruction_set(scalar "" "")
if(PULSEOX_X86)
  target_compile_definitions(pulseox PRIVATE PULSEOX_X86)
  pulseox_instruction_set(sse2 "" "")
  pulseox_instruction_set(avx2 "-mavx2;-mfma" "/arch:AVX2")
  set(core_flags -mavx2 -fno-trapping-math)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Its many short sums are a tenth quicker when they are inlined.
    list(APPEND core_flags --param=max-inline-insns-auto=200 --param=max-inline-insns-single=400
      --param=inline-unit-growth=300)
    # A vector that is read soon after it was copied in halves stalls the processor.
    if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
      list(APPEND core_flags -mmove-max=256 -mstore-max=256)
    endif()
  endif()
  # All of the core but its C interface, whose names can exist only once.
  file(GLOB core_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/cpp/core cpp/core/*.cpp)
  list(FILTER core_sources EXCLUDE REGEX "^(pulseox|self_test)")
  list(TRANSFORM core_sources REPLACE ".+" "#include \"\\0\"\n")
  list(JOIN core_sources "" core_includes)
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/generated/core_sources.hpp CONTENT "${core_includes}")
  target_include_directories(pulseox PRIVATE ${PROJECT_BINARY_DIR}/generated)
  pulseox_instruction_set(avx2_core "${core_flags}" "/arch:AVX2")
  pulseox_instruction_set(avx512 "-mavx512f;-mfma" "/arch:AVX512")
elseif(PULSEOX_ARM)
  target_compile_definitions(pulseox PRIVATE PULSEOX_ARM)
  pulseox_instruction_set(neon "" "")
endif()
