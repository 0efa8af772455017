find_library(IPSEC_MB_LIBRARY IPSec_MB REQUIRED)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
pcscf_library(pcscf_crypto PUBLIC pcscf_common
              PRIVATE "${IPSEC_MB_LIBRARY}" OpenSSL::Crypto PkgConfig::DPDK PkgConfig::SODIUM)
# Without it, IPsec-MB's header declares its structures with other alignments than the library was built with.
target_compile_definitions(pcscf_crypto PRIVATE LINUX)
# DPDK 22.11 still calls its only way to make a session pool experimental.
target_compile_definitions(pcscf_crypto PRIVATE ALLOW_EXPERIMENTAL_API)
