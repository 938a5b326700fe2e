file(GLOB_RECURSE test_files CONFIGURE_DEPENDS qa_*.py)
foreach(file ${test_files})
  cmake_path(GET file STEM name)
  add_test(NAME ${name} COMMAND ${Python_EXECUTABLE} -m pytest -q ${file}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # pytest ends with 5 on a file that holds acceptance tests only.
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 5
                       ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endforeach()
