find_package(pugixml REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
find_library(libcsv csv REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(notecue_config STATIC ${sources})
target_link_libraries(notecue_config PUBLIC notecue::matchers fmt::fmt ${libcsv}
                                     PRIVATE nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus pugixml::pugixml
                                             CURL::libcurl PkgConfig::libzip PkgConfig::xxhash)
notecue_unite_folders(notecue_config)
