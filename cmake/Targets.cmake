set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Include paths and warnings for everything of ours.
add_library(shakemill_settings INTERFACE)
target_include_directories(shakemill_settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(shakemill_settings INTERFACE SHAKEMILL_VERSION="${PROJECT_VERSION}")
target_compile_options(shakemill_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wno-missing-field-initializers;-fno-semantic-interposition>")

# Sets `sources` to the .cpp files in and under a folder.
macro(shakemill_sources folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp)
endmacro()

# A folder of the library, as the object library shakemill_<folder>.
function(shakemill_part folder)
  shakemill_sources(${folder})
  if(sources)
    add_library(shakemill_${folder} OBJECT ${sources})
    target_link_libraries(shakemill_${folder} PRIVATE shakemill_settings shakemill_dependencies)
    set_property(GLOBAL APPEND PROPERTY shakemill_objects $<TARGET_OBJECTS:shakemill_${folder}>)
  endif()
endfunction()
