# Arithmetic is optimised in every build type: tests and sanitizer runs are too slow otherwise.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:$<IF:$<CONFIG:Sanitize>,-O1,-O2>>")
shakemill_part(reference)
target_sources(shakemill_reference PRIVATE fftw.cpp)

shakemill_part(cpu)
target_compile_options(shakemill_cpu PRIVATE $<$<NOT:$<CONFIG:Sanitize>>:-O3> -fno-math-errno -fno-trapping-math -fopenmp-simd)
# Highway includes each of these once per SIMD target, by its own name.
file(GLOB per_target cpu/*_loops.cpp)
set_source_files_properties(${per_target} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(cuda)
