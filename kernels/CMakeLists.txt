# Arithmetic is optimised in every build type: tests and sanitizer runs are too slow otherwise.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-O2>")
shakemill_part(reference)
target_sources(shakemill_reference PRIVATE fftw.cpp)

shakemill_part(cpu)
if(TARGET shakemill_cpu)
  target_compile_options(shakemill_cpu PRIVATE -O3 -fno-math-errno -fno-trapping-math -fopenmp-simd)
  # Highway includes each source once per SIMD target, by its own name.
  set_target_properties(shakemill_cpu PROPERTIES UNITY_BUILD OFF)
endif()

add_subdirectory(cuda)
