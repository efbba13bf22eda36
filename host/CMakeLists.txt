foreach(folder support formats store recipe schemes pipeline tables report)
  shakemill_part(${folder})
endforeach()
shakemill_embed_recipes(shakemill_recipe)

# The whole engine, with its internal headers, for the programs, tests and benchmarks.
get_property(objects GLOBAL PROPERTY shakemill_objects)
add_library(shakemill_core STATIC ${objects})
target_link_libraries(shakemill_core PUBLIC shakemill_settings shakemill_dependencies)

# The commands and their frame, which shakemill-mpi and the Python package use too.
shakemill_sources(cli)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(shakemill_cli OBJECT ${sources})
target_link_libraries(shakemill_cli PUBLIC shakemill_core)
set_source_files_properties(cli/frame/parser.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(shakemill cli/main.cpp)
target_link_libraries(shakemill PRIVATE shakemill_cli)
