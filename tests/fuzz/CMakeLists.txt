shakemill_test_program(fuzz mutation_test.cpp targets.cpp)

option(SHAKEMILL_FUZZ "Build the libFuzzer program; tests/fuzz/run sets this" OFF)
if(SHAKEMILL_FUZZ)
  # Only the parsers are built, and the linker drops what would need the rest of the engine.
  add_executable(fuzzer main.cpp targets.cpp ../support/files.cpp)
  target_compile_definitions(fuzzer PRIVATE SHAKEMILL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(fuzzer PRIVATE shakemill_settings shakemill_dependencies
    shakemill_support shakemill_formats shakemill_store shakemill_recipe)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer LINKER:--gc-sections)
endif()
