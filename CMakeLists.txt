cmake_minimum_required(VERSION 3.20)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-relay VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Relay networks for GNU Radio")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON) # a change inside a library relinks no binding
# The last two let complex products and square roots vectorise; NaN still propagates.
add_compile_options(-Wall -Wextra -fno-math-errno
                    $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fcx-limited-range>)

include(cmake/Dependencies.cmake)
include(cmake/Layout.cmake)

add_subdirectory(lib)
add_subdirectory(python)

install(DIRECTORY grc/ DESTINATION ${RELAY_GRC_DIR})
install(DIRECTORY examples/ DESTINATION ${RELAY_EXAMPLES_DIR} PATTERN __pycache__ EXCLUDE)

if(NOT SKBUILD)
  include(cmake/Package.cmake)
  enable_testing()
  add_subdirectory(tests)
endif()
