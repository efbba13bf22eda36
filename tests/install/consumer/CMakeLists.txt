cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(SHAKEMILL_URL)
  include(FetchContent)
  FetchContent_Declare(shakemill GIT_REPOSITORY ${SHAKEMILL_URL} GIT_TAG ${SHAKEMILL_COMMIT})
  FetchContent_MakeAvailable(shakemill)
else()
  find_package(shakemill 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE shakemill::shakemill)
