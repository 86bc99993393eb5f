# Finds all libraries that sisq is built with.
include(${CMAKE_CURRENT_LIST_DIR}/PublicDependencies.cmake)

pkg_search_module(SISQ_HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5)
pkg_check_modules(SISQ_HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0)
pkg_search_module(SISQ_NAUTY REQUIRED IMPORTED_TARGET nauty libnauty)
# The pkg-config file of matio would bring in the serial HDF5 beside the parallel one.
find_path(SISQ_MATIO_DIR matio.h REQUIRED)
find_library(SISQ_MATIO_LIBRARY matio REQUIRED)
pkg_check_modules(SISQ_ZIP REQUIRED IMPORTED_TARGET libzip)
find_path(SISQ_RANDOM123_DIR Random123/philox.h REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(nlohmann_json 3.9 REQUIRED)
