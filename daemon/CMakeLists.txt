pkg_check_modules(daemon_libraries REQUIRED IMPORTED_TARGET rtmidi jack alsa liblo libmosquitto libcrypto)
# Loaded when a show needs it, so not linked.
pkg_check_modules(libcurl REQUIRED libcurl)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(notecue_daemon STATIC ${sources})
target_compile_definitions(notecue_daemon PUBLIC NOTECUE_VERSION="${PROJECT_VERSION}")
target_link_libraries(notecue_daemon PUBLIC notecue_config Boost::headers nlohmann_json::nlohmann_json spdlog::spdlog
                                            PkgConfig::daemon_libraries Threads::Threads)
target_include_directories(notecue_daemon SYSTEM PRIVATE ${libcurl_INCLUDE_DIRS})
target_link_libraries(notecue_daemon PRIVATE ${CMAKE_DL_LIBS})
notecue_unite_folders(notecue_daemon)

add_executable(notecue cli/main.cpp)
target_link_libraries(notecue PRIVATE notecue_daemon CLI11::CLI11)
# Or the first cue would wait for the loader to look up each function.
target_link_options(notecue PRIVATE LINKER:-z,now)
set_target_properties(notecue PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
