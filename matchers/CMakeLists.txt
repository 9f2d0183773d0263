pkg_check_modules(divsufsort REQUIRED IMPORTED_TARGET libdivsufsort)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(notecue_matchers STATIC ${sources})
add_library(notecue::matchers ALIAS notecue_matchers)
target_compile_features(notecue_matchers PUBLIC cxx_std_20)
target_include_directories(notecue_matchers PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/notecue>)
target_link_libraries(notecue_matchers PRIVATE hwy::hwy PkgConfig::divsufsort)
# A fused multiply-add rounds differently, and every processor must give the same matches.
target_compile_options(notecue_matchers PRIVATE -ffp-contract=off -fno-math-errno)
# So that it can be linked into a plug-in. The option keeps calls within it as direct as in a program.
set_target_properties(notecue_matchers PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(notecue_matchers PRIVATE -fno-semantic-interposition)
if(NOTECUE_SANITIZE)
  # Unoptimised vector code is too slow to test, so this library is optimised under the sanitizers too.
  target_compile_options(notecue_matchers PRIVATE -O1)
endif()
notecue_unite_folders(notecue_matchers)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(notecue-config-version.cmake COMPATIBILITY SameMajorVersion)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/notecue)
set_target_properties(notecue_matchers PROPERTIES EXPORT_NAME matchers)
install(TARGETS notecue_matchers EXPORT notecue-targets COMPONENT library)
install(EXPORT notecue-targets NAMESPACE notecue:: DESTINATION ${package} COMPONENT library)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/notecue-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/notecue-config-version.cmake
        DESTINATION ${package} COMPONENT library)
install(DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/notecue COMPONENT library
        FILES_MATCHING PATTERN "*.hpp")
