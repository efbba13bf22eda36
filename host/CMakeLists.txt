foreach(folder support formats store recipe schemes pipeline tables report)
  shakemill_part(${folder})
endforeach()
shakemill_embed_recipes(shakemill_recipe)

# The whole engine, with its internal headers, for the programs, tests and benchmarks.
get_property(objects GLOBAL PROPERTY shakemill_objects)
add_library(shakemill_core STATIC ${objects})
target_link_libraries(shakemill_core PUBLIC shakemill_settings shakemill_dependencies)
