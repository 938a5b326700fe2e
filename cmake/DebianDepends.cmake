# Run by CPack once the files are in place: only then is it known which Python packages were
# bundled, and which the Debian package has to depend on.
if(EXISTS ${CPACK_RELAY_BUNDLE_DIR}/debian.txt)
  file(READ ${CPACK_RELAY_BUNDLE_DIR}/debian.txt python_packages)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${python_packages}")
endif()
