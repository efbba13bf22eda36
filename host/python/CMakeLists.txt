find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# BUILD/python is an importable copy of the package, which the tests use.
set(package ${PROJECT_BINARY_DIR}/python/shakemill)
file(MAKE_DIRECTORY ${package})
file(GLOB python_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/shakemill shakemill/*.*)
foreach(name ${python_files})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/shakemill/${name} ${package}/${name} SYMBOLIC)
endforeach()

shakemill_sources(.)
nanobind_add_module(shakemill_python NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(shakemill_python PRIVATE shakemill_cli)
set_target_properties(shakemill_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
# h5py and ObsPy bring their own HDF5 and libmseed; nothing of ours may stand in for those.
target_link_options(shakemill_python PRIVATE LINKER:--exclude-libs,ALL)
