cmake_minimum_required(VERSION 3.25)
project(notecue VERSION 0.1.0 DESCRIPTION "Recognises phrases in live MIDI and tells other programs" LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

option(NOTECUE_WERROR "Treat warnings as errors" OFF)
option(NOTECUE_TESTS "Offer the tests and benchmarks as targets" ${PROJECT_IS_TOP_LEVEL})
set(NOTECUE_SANITIZE "" CACHE STRING "A value for -fsanitize=, such as address,undefined or thread")

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${NOTECUE_WERROR}>:-Werror>)
if(NOTECUE_SANITIZE)
  # GCC warns that the thread sanitizer does not model the fences in concurrentqueue and Asio.
  add_compile_options(-fsanitize=${NOTECUE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer
                      $<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
  add_link_options(-fsanitize=${NOTECUE_SANITIZE})
endif()

# Sanitizer builds spend most of their time on headers. The others stay plain: clang-tidy reads their commands, and they
# show a missing include.
function(notecue_precompile target)
  if(NOTECUE_SANITIZE)
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <cmath> <functional> <map> <memory>
                              <optional> <span> <string> <unordered_map> <variant> <vector> ${ARGN})
  endif()
endfunction()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Boost 1.81 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(tomlplusplus REQUIRED)

add_subdirectory(matchers)
add_subdirectory(config)
add_subdirectory(daemon)
if(NOTECUE_TESTS)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()
