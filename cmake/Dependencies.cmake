find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(LibArchive REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
find_library(MSEED_LIBRARY mseed REQUIRED)

add_library(shakemill_dependencies INTERFACE)
target_link_libraries(shakemill_dependencies INTERFACE
  HDF5::HDF5 TBB::tbb fmt::fmt SQLite::SQLite3 LibArchive::LibArchive pugixml::pugixml
  PkgConfig::fftw PkgConfig::highway PkgConfig::deflate PkgConfig::xxhash PkgConfig::toml
  ${MSEED_LIBRARY} ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS})
