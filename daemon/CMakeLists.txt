pkg_check_modules(daemon_libraries REQUIRED IMPORTED_TARGET jack alsa libmosquitto libcrypto libsystemd)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
# No note waits for these, and they compile sooner so. A file with options of its own stays out of its folder's unit.
set_source_files_properties(cli/main.cpp web/web_server.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>
                            SKIP_PRECOMPILE_HEADERS ON)
add_library(notecue_daemon STATIC ${sources})
target_compile_definitions(notecue_daemon PUBLIC NOTECUE_VERSION="${PROJECT_VERSION}")
target_link_libraries(notecue_daemon PUBLIC notecue_config Boost::headers nlohmann_json::nlohmann_json spdlog::spdlog
                                            CURL::libcurl PkgConfig::daemon_libraries Threads::Threads)
target_include_directories(notecue_daemon SYSTEM PUBLIC ${concurrentqueue_INCLUDE_DIR})
target_precompile_headers(notecue_daemon PRIVATE <algorithm> <chrono> <filesystem> <functional> <future> <map> <set>
                          <thread> <unordered_map> <variant> <fmt/core.h>)
notecue_unite_folders(notecue_daemon)

function(notecue_embed name folder)
  cmake_path(ABSOLUTE_PATH folder)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}/[a-z]*.*)
  list(FILTER files INCLUDE REGEX "\\.(html|css|js|svg|toml|tsv|musicxml)$")
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  add_custom_command(OUTPUT ${name}.cpp DEPENDS ${script} ${files} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DFOLDER=${folder} "-DFILES=${files}" -P ${script})
  target_sources(notecue_daemon PRIVATE ${name}.cpp)
endfunction()
notecue_embed(page_file web/page)
notecue_embed(demo_file ${PROJECT_SOURCE_DIR}/config/examples/demo)

add_executable(notecue cli/main.cpp)
target_link_libraries(notecue PRIVATE notecue_daemon CLI11::CLI11)
# Or the first cue would wait for the loader to look up each function.
target_link_options(notecue PRIVATE LINKER:-z,now)
target_link_options(notecue PRIVATE LINKER:--gc-sections,--as-needed)
set_target_properties(notecue PROPERTIES UNITY_BUILD OFF RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS notecue COMPONENT program)
