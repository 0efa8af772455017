pcscf_library(pcscf_sigcomp PUBLIC pcscf_common PRIVATE OpenSSL::Crypto)
