pkg_check_modules(daemon_libraries REQUIRED IMPORTED_TARGET rtmidi jack alsa liblo libmosquitto libcrypto)
# Loaded when a show needs it, so not linked.
pkg_check_modules(libcurl REQUIRED libcurl)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
file(GLOB page CONFIGURE_DEPENDS web/page/*.html web/page/*.css web/page/*.js web/page/*.svg)
add_custom_command(OUTPUT page_files.cpp DEPENDS web/embed.cmake ${page} VERBATIM COMMAND
  ${CMAKE_COMMAND} "-DFILES=${page}" -DOUTPUT=page_files.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/web/embed.cmake)
# More would double the time that Beast takes to compile, and no note waits for it.
set_source_files_properties(web/web_server.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
add_library(notecue_daemon STATIC ${sources})
target_compile_definitions(notecue_daemon PUBLIC NOTECUE_VERSION="${PROJECT_VERSION}")
target_link_libraries(notecue_daemon PUBLIC notecue_config Boost::headers nlohmann_json::nlohmann_json spdlog::spdlog
                                            PkgConfig::daemon_libraries Threads::Threads)
target_include_directories(notecue_daemon SYSTEM PRIVATE ${libcurl_INCLUDE_DIRS})
target_link_libraries(notecue_daemon PRIVATE ${CMAKE_DL_LIBS})
notecue_unite_folders(notecue_daemon)
target_sources(notecue_daemon PRIVATE page_files.cpp)

add_executable(notecue cli/main.cpp)
target_link_libraries(notecue PRIVATE notecue_daemon CLI11::CLI11)
# Or the first cue would wait for the loader to look up each function.
target_link_options(notecue PRIVATE LINKER:-z,now)
set_target_properties(notecue PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
