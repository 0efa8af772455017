add_subdirectory(sigcomp)

pkg_check_modules(MNL REQUIRED IMPORTED_TARGET libmnl)
pcscf_library(pcscf_dataplane PUBLIC pcscf_common pcscf_crypto pcscf_sigcomp Threads::Threads PkgConfig::DPDK PkgConfig::MNL
              PRIVATE OpenSSL::SSL)
# DPDK loads its drivers at run time, and they must find the program's setsockopt: see dpdk/packet_sockets.hpp.
target_link_options(pcscf_dataplane INTERFACE "LINKER:--export-dynamic-symbol=setsockopt")
