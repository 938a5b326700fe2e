function(relay_add_library target kind folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(folder STREQUAL "air")
    list(FILTER sources EXCLUDE REGEX "/air/server/[^/]+$")
  endif()
  add_library(${target} ${kind} ${sources} version.cc)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
endfunction()

relay_add_library(gnuradio-relay-kernels SHARED kernels)
target_link_libraries(gnuradio-relay-kernels
  PRIVATE ${FFTW3F_THREADS_LIBRARY} PkgConfig::fftw3f
          Volk::volk hwy::hwy Eigen3::Eigen ZLIB::ZLIB Threads::Threads)

# Shared by the air's blocks and the UHD plug-in, which must not pull in GNU Radio.
relay_add_library(relay-air-client STATIC air)
target_link_libraries(relay-air-client PUBLIC PkgConfig::zmq Threads::Threads)

relay_add_library(relay-air-server STATIC air/server)
target_link_libraries(relay-air-server PUBLIC relay-air-client gnuradio-relay-kernels)
target_include_directories(relay-air-server SYSTEM PRIVATE ${xxhash_INCLUDE_DIRS})

relay_add_library(gnuradio-relay SHARED blocks)
target_link_libraries(gnuradio-relay
  PUBLIC gnuradio-relay-kernels gnuradio::gnuradio-runtime
  PRIVATE relay-air-client Volk::volk)

foreach(library gnuradio-relay-kernels gnuradio-relay)
  if(NOT SKBUILD) # a wheel cannot hold the symbolic links
    set_target_properties(${library} PROPERTIES VERSION ${PROJECT_VERSION}
                                                SOVERSION ${PROJECT_VERSION_MAJOR})
  endif()
  relay_install_library(${library} ${RELAY_LIBRARY_DIR} EXPORT gnuradio-relayTargets)
endforeach()

# UHD loads every file of a plug-in folder, so the plug-in has a folder to itself.
relay_add_library(relay-virtual-usrp MODULE uhd)
target_include_directories(relay-virtual-usrp SYSTEM PRIVATE ${UHD_INCLUDE_DIRS})
target_link_libraries(relay-virtual-usrp PRIVATE relay-air-client ${UHD_LIBRARIES})
set_target_properties(relay-virtual-usrp PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd)
relay_install_library(relay-virtual-usrp ${RELAY_UHD_DIR})
