# The bindings are compiled once for each Python, and only convert, so they go unoptimised.
add_compile_options("$<$<STREQUAL:$<TARGET_PROPERTY:NAME>,_core>:-O0>")
