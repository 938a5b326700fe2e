# The fuzzers are a project of their own, which tools/fuzz builds with Clang. The sanitizers need
# the code under test compiled afresh, so this takes only what a parser reaches.
cmake_minimum_required(VERSION 3.20)
project(gr-relay-fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(lib ${PROJECT_SOURCE_DIR}/..)
include_directories(${lib} ${lib}/../include)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined
                    -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)

find_package(hwy CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

add_executable(fuzz-wire wire.cc ${lib}/air/wire.cc)

file(GLOB receiver CONFIGURE_DEPENDS ${lib}/kernels/*.cc ${lib}/kernels/coding/*.cc
                                     ${lib}/kernels/frame/*.cc ${lib}/kernels/waveform/*.cc)
add_executable(fuzz-frames frames.cc ${receiver})
target_link_libraries(fuzz-frames PRIVATE fftw3f_threads fftw3f hwy::hwy Eigen3::Eigen ZLIB::ZLIB)
