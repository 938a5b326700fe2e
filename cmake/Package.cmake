# Headers and CMake files for find_package(gnuradio-relay).
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-relay)
write_basic_package_version_file(gnuradio-relayConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT gnuradio-relayTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-relayConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-relayConfigVersion.cmake
        DESTINATION ${config_dir})
