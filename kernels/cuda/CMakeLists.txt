# The module libshakemill_cuda.so. tests/cuda builds the same sources against a host stand-in.
option(SHAKEMILL_CUDA "Build the CUDA back end, where nvcc is found" ON)
if(NOT SHAKEMILL_CUDA)
  return()
endif()

find_package(CUDAToolkit 12.0 QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE OR NOT TARGET CUDA::cufft)
  message(STATUS "No CUDA Toolkit 12 or later with cuFFT was found, so the CUDA back end is left out")
  return()
endif()

# A toolkit that refuses this machine's C++ compiler must not stop the rest of the build.
if(NOT DEFINED CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  set(ENV{CUDACXX} ${CUDAToolkit_NVCC_EXECUTABLE})
endif()
include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER)
  message(WARNING "${CUDAToolkit_NVCC_EXECUTABLE} cannot compile a test program, so the CUDA back end "
                  "is left out. Setting CUDAHOSTCXX to a compiler that it supports may help.")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES OFF CACHE STRING "GPU architectures; OFF is all from 75 on, and PTX")
endif()
enable_language(CUDA)
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)  # CMake before 3.25.2.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
set(CMAKE_CUDA_STANDARD 20)

file(GLOB host_sources CONFIGURE_DEPENDS *.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS device/*.cu)
list(FILTER kernel_sources EXCLUDE REGEX "/algorithms\\.cu$")

# nvcc spends longer on the headers than on our kernels, so they are one unit. Thrust is another.
list(TRANSFORM kernel_sources REPLACE "(.+)" "#include \"\\1\"\n" OUTPUT_VARIABLE includes)
string(JOIN "" includes ${includes})
file(CONFIGURE OUTPUT kernels.cu CONTENT "${includes}")

add_library(shakemill_cuda MODULE ${host_sources} ${CMAKE_CURRENT_BINARY_DIR}/kernels.cu device/algorithms.cu)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/kernels.cu device/algorithms.cu PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(shakemill_cuda PRIVATE shakemill_settings CUDA::cudart_static CUDA::cufft fmt::fmt)
target_compile_definitions(shakemill_cuda PRIVATE SHAKEMILL_CUDA_STANDIN=0 NDEBUG THRUST_FORCE_32_BIT_OFFSET_TYPE)
target_link_options(shakemill_cuda PRIVATE LINKER:--no-undefined LINKER:--exclude-libs,ALL)
set_target_properties(shakemill_cuda PROPERTIES UNITY_BUILD ON
  CXX_VISIBILITY_PRESET hidden CUDA_VISIBILITY_PRESET hidden)

set(nvcc_options -ftz=true -Werror=cross-execution-space-call)
set_target_properties(shakemill_cuda PROPERTIES SHAKEMILL_NVCC_OPTIONS "${nvcc_options}")

if(NOT CMAKE_CUDA_ARCHITECTURES)
  # The code uses nothing newer than sm_75, so one PTX serves all: nvcc's slow front end runs once.
  # Machine code also runs on later cards of its major version, but 86 and 89 have more FP32 units.
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE listing)
  string(REGEX MATCHALL "sm_(75|80|86|89|90|1[0-9]0)" codes "${listing}")
  list(REMOVE_DUPLICATES codes)
  list(TRANSFORM codes PREPEND -gencode=arch=compute_75,code=)
  list(APPEND nvcc_options ${codes} -gencode=arch=compute_75,code=compute_75)
endif()
target_compile_options(shakemill_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")
