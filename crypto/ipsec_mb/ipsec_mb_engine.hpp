// The default engine: Intel's IPsec-MB, which runs packets of different SAs side by side in vector lanes.
#pragma once

#include <cstdint>
#include <memory>

#include "crypto/software/software_engine.hpp"

namespace pcscf::crypto {

/// On a processor without AES-NI, which the library needs, this gives the OpenSSL engine. Throws std::runtime_error.
std::unique_ptr<SoftwareEngine> make_ipsec_mb_engine(uint32_t max_keys);

}  // namespace pcscf::crypto
