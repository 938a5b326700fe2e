# First, because it defines Python's targets and fails if they exist.
find_package(Gnuradio 3.10 REQUIRED)

# The first python3 on PATH is often not the one that GNU Radio was built for.
if(NOT Python_EXECUTABLE)
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/tools/find-python
                  OUTPUT_VARIABLE found_python OUTPUT_STRIP_TRAILING_WHITESPACE
                  COMMAND_ERROR_IS_FATAL ANY)
  set(Python_EXECUTABLE ${found_python} CACHE FILEPATH "The Python that imports GNU Radio")
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
# An installation outlives the virtual environment that it was built in.
execute_process(COMMAND ${Python_EXECUTABLE} -c "import sys; print(sys._base_executable)"
                OUTPUT_VARIABLE RELAY_SYSTEM_PYTHON OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)

# Types cross between extension modules only if one pybind11 built them all, so take the
# distribution's, as GNU Radio did.
find_package(pybind11 CONFIG REQUIRED)
find_package(UHD 4.0 CONFIG REQUIRED)
find_package(Volk REQUIRED)
find_package(hwy 1.0 CONFIG REQUIRED)
find_package(Eigen3 3.4 CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(fftw3f REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW3F_THREADS_LIBRARY fftw3f_threads HINTS ${fftw3f_LIBDIR} REQUIRED) # the planner's lock
pkg_check_modules(zmq REQUIRED IMPORTED_TARGET libzmq)
pkg_check_modules(xxhash REQUIRED libxxhash>=0.8) # only its header
