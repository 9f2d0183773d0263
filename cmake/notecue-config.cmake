# find_package(notecue) gives the target notecue::matchers.
include(CMakeFindDependencyMacro)
find_dependency(hwy CONFIG)
find_dependency(PkgConfig)
pkg_check_modules(divsufsort REQUIRED QUIET IMPORTED_TARGET libdivsufsort)
include(${CMAKE_CURRENT_LIST_DIR}/notecue-targets.cmake)
