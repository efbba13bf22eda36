set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)  # A unity build makes one unit of each target.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Include paths and warnings for everything of ours.
add_library(shakemill_settings INTERFACE)
target_include_directories(shakemill_settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(shakemill_settings INTERFACE SHAKEMILL_VERSION="${PROJECT_VERSION}")
target_compile_options(shakemill_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wshadow;-Wno-missing-field-initializers;-fno-semantic-interposition>")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # At -O3 these versions warn about "literal" + std::string, wrongly.
  target_compile_options(shakemill_settings INTERFACE $<$<AND:$<COMPILE_LANGUAGE:CXX>,$<CONFIG:Release>>:-Wno-restrict>)
endif()
if(CMAKE_UNITY_BUILD)
  # GCC takes a unity build's sources for headers.
  target_compile_options(shakemill_settings INTERFACE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
endif()

# A target that stands for those of the given targets that this machine can build.
function(shakemill_group name)
  add_custom_target(${name})
  foreach(member ${ARGN})
    if(TARGET ${member})
      add_dependencies(${name} ${member})
    endif()
  endforeach()
endfunction()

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
