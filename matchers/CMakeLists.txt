pkg_check_modules(divsufsort REQUIRED IMPORTED_TARGET libdivsufsort)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(notecue_matchers STATIC ${sources})
add_library(notecue::matchers ALIAS notecue_matchers)
target_compile_features(notecue_matchers PUBLIC cxx_std_20)
target_include_directories(notecue_matchers PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(notecue_matchers PRIVATE hwy::hwy PkgConfig::divsufsort)
# A fused multiply-add rounds differently, and every processor must give the same matches.
target_compile_options(notecue_matchers PRIVATE -ffp-contract=off -fno-math-errno)
if(NOTECUE_SANITIZE)
  # Unoptimised vector code is too slow to test, so this library is optimised under the sanitizers too.
  target_compile_options(notecue_matchers PRIVATE -O1)
endif()
notecue_unite_folders(notecue_matchers)
