# Libraries that more than one folder uses. A library that only one needs is found in that folder.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(DPDK REQUIRED IMPORTED_TARGET libdpdk>=22.11)
if(PCSCF_TESTS)
  find_package(GTest REQUIRED)
endif()
