# The build tree gets a package that can be imported: links to the Python sources beside the
# compiled bindings. So edits to Python need no build, and nothing is written into the sources.
set(source ${CMAKE_CURRENT_SOURCE_DIR}/gr_relay)
set(staged ${CMAKE_CURRENT_BINARY_DIR}/gr_relay)

file(GLOB old_entries ${staged}/*)
foreach(entry ${old_entries})
  if(IS_SYMLINK ${entry} AND NOT EXISTS ${entry})
    file(REMOVE ${entry})
  endif()
endforeach()
file(MAKE_DIRECTORY ${staged}/bindings)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${source} ${source}/[a-z]* ${source}/*.py)
list(REMOVE_ITEM entries bindings)
foreach(entry ${entries} bindings/__init__.py)
  file(CREATE_LINK ${source}/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()
install(DIRECTORY gr_relay/ DESTINATION ${RELAY_PACKAGE_DIR}
        FILES_MATCHING PATTERN *.py PATTERN *.pyi PATTERN py.typed PATTERN __pycache__ EXCLUDE)

# One extension module per file. Only those named *_blocks load GNU Radio.
file(GLOB bindings CONFIGURE_DEPENDS ${source}/bindings/*.cc)
foreach(file ${bindings})
  cmake_path(GET file STEM name)
  set(target bindings-${name})
  pybind11_add_module(${target} NO_EXTRAS ${file})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>) # glue: build it quickly
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name}
                                             LIBRARY_OUTPUT_DIRECTORY ${staged}/bindings)
  if(name MATCHES "_blocks$")
    target_link_libraries(${target} PRIVATE gnuradio-relay)
  else()
    target_link_libraries(${target} PRIVATE gnuradio-relay-kernels)
  endif()
  relay_install_library(${target} ${RELAY_PACKAGE_DIR}/bindings)
endforeach()
target_link_libraries(bindings-air PRIVATE relay-air-server)

# layout.json tells gr_relay.paths where the files outside the package are.
set(grc_dir ${PROJECT_SOURCE_DIR}/grc)
set(examples_dir ${PROJECT_SOURCE_DIR}/examples)
set(uhd_dir ${PROJECT_BINARY_DIR}/uhd)
configure_file(layout.json.in ${staged}/layout.json)
relay_relative_path(grc_dir ${RELAY_PACKAGE_DIR} ${RELAY_GRC_DIR})
relay_relative_path(examples_dir ${RELAY_PACKAGE_DIR} ${RELAY_EXAMPLES_DIR})
relay_relative_path(uhd_dir ${RELAY_PACKAGE_DIR} ${RELAY_UHD_DIR})
configure_file(layout.json.in install/layout.json)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/install/layout.json DESTINATION ${RELAY_PACKAGE_DIR})

if(NOT SKBUILD) # pip writes a wheel's command itself
  set(interpreter ${Python_EXECUTABLE})
  set(site_dir ../python)
  configure_file(gr-relay.in ${PROJECT_BINARY_DIR}/bin/gr-relay)
  set(interpreter ${RELAY_SYSTEM_PYTHON})
  relay_relative_path(site_dir ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
  configure_file(gr-relay.in install/gr-relay)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/install/gr-relay TYPE BIN)
endif()
