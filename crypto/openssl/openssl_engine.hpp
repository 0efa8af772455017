// The engine that needs no special processor: OpenSSL, one packet at a time.
#pragma once

#include <cstdint>
#include <memory>

#include "crypto/software/software_engine.hpp"

namespace pcscf::crypto {

std::unique_ptr<SoftwareEngine> make_openssl_engine(uint32_t max_keys);

}  // namespace pcscf::crypto
