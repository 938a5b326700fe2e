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

option(RELAY_BUNDLE_PACKAGES "Install private copies of the Python packages that are missing" ON)
set(bundle_dir ${PROJECT_BINARY_DIR}/bundle)
if(RELAY_BUNDLE_PACKAGES)
  install(CODE "execute_process(COMMAND \"${RELAY_SYSTEM_PYTHON}\" -I
                                \"${PROJECT_SOURCE_DIR}/tools/packaging/bundle_packages.py\"
                                \"${bundle_dir}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(DIRECTORY ${bundle_dir}/packages/ DESTINATION ${RELAY_PACKAGE_DIR}/_bundled
          USE_SOURCE_PERMISSIONS MESSAGE_NEVER PATTERN __pycache__ EXCLUDE)
endif()

# `cpack` makes a Debian package.
math(EXPR next_python_minor "${Python_VERSION_MINOR} + 1")
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-relay contributors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio (>= 3.10), python3 (>= 3.${Python_VERSION_MINOR}~), \
python3 (<< 3.${next_python_minor})")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, uhd-host")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Simulate a relay scheme, run it on a virtual air, and put it on USRPs.")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/debian/postinst
                                       ${PROJECT_BINARY_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
# Byte code is compiled on installing and cleared on removal, as for Debian's own packages.
file(CONFIGURE OUTPUT debian/postinst CONTENT
     "#!/bin/sh\nset -e\nldconfig\npy3compile -p gr-relay /usr/${RELAY_PACKAGE_DIR}\n")
file(CONFIGURE OUTPUT debian/prerm CONTENT "#!/bin/sh\nset -e\npy3clean -p gr-relay\n")
set(CPACK_RELAY_BUNDLE_DIR ${bundle_dir})
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/DebianDepends.cmake)
set(CPACK_VERBATIM_VARIABLES ON)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/gr-relay RENAME copyright)
include(CPack)
