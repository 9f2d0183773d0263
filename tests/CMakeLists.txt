find_package(Catch2 REQUIRED)
pkg_check_modules(liblo REQUIRED IMPORTED_TARGET liblo)

# Reading the headers is most of the work of compiling a test, so a dozen files share that. Each file of test cases or
# benchmarks has a namespace of its own name, and is free to give its helpers the same names as another.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
if(CMAKE_UNITY_BUILD)
  add_compile_options(-Wno-shadow $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp oracles/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(main|allocations)\\.cpp$")
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC notecue::matchers)
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "NOTECUE_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";NOTECUE_PROGRAM=\"${PROJECT_BINARY_DIR}/notecue\"")

# Unoptimised, its brute force takes minutes under the sanitizers.
set_source_files_properties(oracles/models.cpp oracles/similarity.cpp PROPERTIES COMPILE_OPTIONS -O2)

add_library(test_main OBJECT support/main.cpp support/allocations.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2 test_support)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_include_directories(test_main SYSTEM PUBLIC support/catch3)
endif()
set(skipped 77)
target_compile_definitions(test_main PRIVATE NOTECUE_SKIPPED=${skipped})
# Optimising the test cases takes longer than running them.
target_compile_options(test_main PUBLIC -O0)
# Not the thread sanitizer: the linker may take shared_ptr's counting from this file, and that must be seen.
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=address,undefined)

add_custom_target(tests)
add_test(NAME lint.floors COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/lint/check-floors-test)

# One program for each folder. LABELS "threads" marks those that the thread sanitizer has something to say about.
# ctest runs each file apart, several at a time.
function(notecue_suite folder)
  cmake_parse_arguments(PARSE_ARGV 1 suite "" "LABELS" "LINK")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_main ${suite_LINK})
  target_precompile_headers(${folder}_tests PRIVATE <catch2/catch.hpp> <filesystem> <functional> <map> <random> <span>
                            <thread> <unordered_map>)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} cases REGEX "TEST_CASE")
    if(cases)
      cmake_path(GET source STEM name)
      add_test(NAME ${folder}.${name} COMMAND ${folder}_tests --filenames-as-tags "[#${name}]")
      set_tests_properties(${folder}.${name} PROPERTIES TIMEOUT 900 LABELS "${suite_LABELS}" SKIP_RETURN_CODE ${skipped}
                           FAIL_REGULAR_EXPRESSION "No test cases matched")
    endif()
  endforeach()
  add_dependencies(tests ${folder}_tests)
endfunction()

notecue_suite(matchers LINK hwy::hwy)
notecue_suite(config LINK notecue_config)

file(GLOB sources CONFIGURE_DEPENDS fit/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(fitting STATIC ${sources})
target_link_libraries(fitting PUBLIC notecue_config test_support)
add_executable(fit fit/main.cpp)
target_link_libraries(fit PRIVATE fitting)
set_target_properties(fit PROPERTIES OUTPUT_NAME notecue_fit)
notecue_suite(accuracy LINK fitting)

file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(fuzzed_parsers STATIC ${sources})
target_link_libraries(fuzzed_parsers PUBLIC notecue_daemon test_support PRIVATE PkgConfig::xxhash)
if(CMAKE_CXX_FLAGS_DEBUG MATCHES fuzzer)
  add_executable(fuzz fuzz/main.cpp)
  target_link_libraries(fuzz PRIVATE fuzzed_parsers)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzz PROPERTIES OUTPUT_NAME notecue_fuzz)
else()
  # So that it is linted.
  add_library(fuzz_main OBJECT fuzz/main.cpp)
  target_link_libraries(fuzz_main PRIVATE fuzzed_parsers)
endif()
add_library(consumer OBJECT consumer/main.cpp)
target_link_libraries(consumer PRIVATE notecue::matchers)

notecue_suite(daemon LINK notecue_daemon fuzzed_parsers PkgConfig::liblo LABELS threads)

notecue_suite(e2e LINK notecue_daemon PkgConfig::liblo LABELS threads)
add_dependencies(e2e_tests notecue)

file(GLOB sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(bench ${sources})
target_link_libraries(bench PRIVATE test_support fitting notecue_daemon hwy::hwy)
# The peers. Without them the tests still configure, and only the benchmarks fail to build. Hyperscan is x86-64's alone.
pkg_check_modules(peers QUIET IMPORTED_TARGET edlib-1 parasail-1)
pkg_check_modules(hyperscan QUIET IMPORTED_TARGET libhs)
target_link_libraries(bench PRIVATE $<TARGET_NAME_IF_EXISTS:PkgConfig::peers> $<TARGET_NAME_IF_EXISTS:PkgConfig::hyperscan>)
target_compile_definitions(bench PRIVATE NOTECUE_HYPERSCAN=$<BOOL:${hyperscan_FOUND}>)
set_target_properties(bench PROPERTIES OUTPUT_NAME notecue_bench)
add_dependencies(bench notecue)

get_directory_property(targets BUILDSYSTEM_TARGETS)
set_target_properties(${targets} PROPERTIES
                      UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
