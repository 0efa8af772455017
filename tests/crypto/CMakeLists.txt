pcscf_test(crypto_tests pcscf_crypto PkgConfig::DPDK OpenSSL::Crypto)
