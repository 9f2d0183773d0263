# Another project that uses notecue::matchers: installed, or with -DNOTECUE_GIT=URL, fetched.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(NOTECUE_GIT)
  include(FetchContent)
  FetchContent_Declare(notecue GIT_REPOSITORY ${NOTECUE_GIT} GIT_TAG ${NOTECUE_TAG})
  FetchContent_MakeAvailable(notecue)
else()
  find_package(notecue 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE notecue::matchers)

# As a plug-in would have it.
add_library(plug_in MODULE main.cpp)
target_link_libraries(plug_in PRIVATE notecue::matchers)
