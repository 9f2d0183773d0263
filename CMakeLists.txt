cmake_minimum_required(VERSION 3.25)
project(notecue VERSION 0.1.0 DESCRIPTION "Recognises phrases in live MIDI and tells other programs" LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

option(NOTECUE_WERROR "Treat warnings as errors" OFF)
option(NOTECUE_PROGRAM "Build the program, and not only the library notecue::matchers" ${PROJECT_IS_TOP_LEVEL})
option(NOTECUE_TESTS "Offer the tests and benchmarks as targets" ${PROJECT_IS_TOP_LEVEL})
set(NOTECUE_SANITIZE "" CACHE STRING "A value for -fsanitize=, such as address,undefined or thread")

add_compile_options(-ffunction-sections -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${NOTECUE_WERROR}>:-Werror>)
if(NOTECUE_SANITIZE)
  # GCC warns that the thread sanitizer does not model the fences in concurrentqueue and Asio.
  add_compile_options(-fsanitize=${NOTECUE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer
                      $<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
  # These are slow to compile, and the address sanitizer sees nearly all that they would.
  add_compile_options(-fno-sanitize=null,alignment,vptr,pointer-overflow,object-size)
  add_link_options(-fsanitize=${NOTECUE_SANITIZE})
endif()

# With CMAKE_UNITY_BUILD each folder of a library is one unit, so its headers are read once. The debug preset alone keeps
# the files apart, and is the one to show a missing include or a shadowed name.
function(notecue_unite_folders target)
  if(NOT CMAKE_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP
                        UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  target_compile_options(${target} PRIVATE -Wno-shadow $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    # Highway includes a file of kernels once for each target, and the kernel's tcp.h clashes with the C library's.
    file(STRINGS ${source} stays_apart REGEX "^#include <(hwy/foreach_target|linux/tcp)\\.h>")
    if(NOT stays_apart)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(hwy CONFIG REQUIRED)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  # Highway 1.0 takes a processor without AES, such as a Raspberry Pi 4's, for one without NEON. Every arm64 has NEON,
  # so that is compiled in and nothing is detected.
  add_compile_definitions(HWY_COMPILE_ONLY_STATIC)
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
endif()
add_subdirectory(matchers)
if(NOT NOTECUE_PROGRAM)
  return()
endif()

find_package(Threads REQUIRED)
find_package(Boost 1.81 CONFIG REQUIRED)
# Debian 13 has it a folder further down.
find_path(concurrentqueue_INCLUDE_DIR concurrentqueue.h PATH_SUFFIXES concurrentqueue concurrentqueue/moodycamel REQUIRED)
find_package(CLI11 REQUIRED)
# Not by pkg-config, whose flags for it CMake orders differently the second time, and so rebuilds everything.
find_package(CURL REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(tomlplusplus REQUIRED)

add_subdirectory(config)
add_subdirectory(daemon)
add_subdirectory(systemd)
if(NOTECUE_TESTS)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()
