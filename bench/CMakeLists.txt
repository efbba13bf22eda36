find_package(benchmark REQUIRED)

file(GLOB programs CONFIGURE_DEPENDS *_bench.cpp)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE shakemill_core benchmark::benchmark)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} UNITY_BUILD OFF)
endforeach()

target_sources(kernels_bench PRIVATE fma_peak.cpp)
set_source_files_properties(fma_peak.cpp PROPERTIES COMPILE_OPTIONS -O3)
