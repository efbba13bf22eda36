find_package(Python 3.10 COMPONENTS Interpreter)
if(NOT Python_FOUND)
  return()
endif()

set(environment SHAKEMILL_PROGRAM=$<TARGET_FILE:shakemill> PYTHONPATH=${PROJECT_BINARY_DIR}/python
                PYTHONPYCACHEPREFIX=${PROJECT_BINARY_DIR}/pycache)
file(GLOB test_files CONFIGURE_DEPENDS test_*.py)
foreach(test_file ${test_files})
  get_filename_component(name ${test_file} NAME_WE)
  string(REGEX REPLACE "^test_" "python: " name ${name})
  add_test(NAME ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/run_under_ctest.py ${test_file})
  # COST starts these long tests first.
  set_tests_properties(${name} PROPERTIES
    LABELS python SKIP_RETURN_CODE 77 TIMEOUT 900 COST 100 ENVIRONMENT "${environment}")
endforeach()
