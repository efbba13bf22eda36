# Reads what nvcc makes of our own kernels: none may spill registers, use local memory or hold a
# double-precision instruction. Prints each kernel's registers. A planted kernel proves the checks.
#   cmake -DNVCC=... -DOPTIONS=... -DSOURCE=kernels.cu -DFOLDER=... -P check_kernels.cmake

set(architectures 75 80 89)
get_filename_component(tools ${NVCC} DIRECTORY)
find_program(ptxas ptxas HINTS ${tools} REQUIRED)
file(MAKE_DIRECTORY ${FOLDER})
file(WRITE ${FOLDER}/checked.cu "#include \"${SOURCE}\"\n" [[
extern "C" __global__ void planted_kernel(float* x, int n) {
  float local[64];
  for (int i = 0; i < n; ++i) local[i] = x[i] * 0.1;
  x[0] = local[n / 2];
}
]])
execute_process(COMMAND ${NVCC} ${OPTIONS} -ptx -arch=compute_75 -o checked.ptx checked.cu
                WORKING_DIRECTORY ${FOLDER} COMMAND_ERROR_IS_FATAL ANY)

# The kernel's own name, from a line that holds its mangled one.
function(kernel_name line)
  string(REGEX MATCH "([a-z][a-z_]*_kernel)(ILb1E)?(I|E|\\(|')" found "${line}")
  set(name ${CMAKE_MATCH_1})
  if(CMAKE_MATCH_2)
    string(APPEND name "<true>")
  endif()
  set(kernel ${name} PARENT_SCOPE)
endfunction()

set(faults "")
file(STRINGS ${FOLDER}/checked.ptx lines REGEX "\\.entry|\\.func|\\.f64")
foreach(line IN LISTS lines)
  if(line MATCHES "\\.entry")
    kernel_name("${line}")
  elseif(line MATCHES "\\.func")
    set(kernel "a called function")
  else()
    list(APPEND faults "${kernel} uses double precision")
  endif()
endforeach()

set(kernels "")
foreach(architecture ${architectures})
  execute_process(COMMAND ${ptxas} -v -arch=sm_${architecture} -o checked.cubin checked.ptx
                  WORKING_DIRECTORY ${FOLDER} ERROR_VARIABLE report COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" lines "${report}")
  foreach(line IN LISTS lines)
    if(line MATCHES "Compiling entry function")
      kernel_name("${line}")
      list(APPEND kernels ${kernel})
    elseif(line MATCHES "Used ([0-9]+) registers")
      string(MAKE_C_IDENTIFIER ${kernel} key)
      string(APPEND registers_${key} " ${CMAKE_MATCH_1}")
    elseif(line MATCHES "[1-9][0-9]* bytes (stack frame|spill)")
      list(APPEND faults "${kernel} uses local memory")
    endif()
  endforeach()
endforeach()

list(REMOVE_DUPLICATES kernels)
list(REMOVE_ITEM kernels planted_kernel)
list(SORT kernels)
message(STATUS "Registers on architectures ${architectures}")
foreach(kernel ${kernels})
  string(MAKE_C_IDENTIFIER ${kernel} key)
  message(STATUS "${kernel}:${registers_${key}}")
endforeach()

list(REMOVE_DUPLICATES faults)
if(NOT kernels OR NOT faults STREQUAL "planted_kernel uses double precision;planted_kernel uses local memory")
  list(JOIN faults "\n  " faults)
  message(FATAL_ERROR "Exactly the planted kernel should have both faults, but:\n  ${faults}")
endif()
