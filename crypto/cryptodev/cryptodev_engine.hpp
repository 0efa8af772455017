// The asynchronous engine: any symmetric DPDK crypto device, such as Intel QAT.
#pragma once

#include <memory>

#include "crypto/engine.hpp"

namespace pcscf::crypto {

/// Throws std::runtime_error with a message for the operator.
std::unique_ptr<EngineFactory> make_cryptodev_factory(const EngineSettings& settings, unsigned shard_count);

/// What one shard's engine takes from the EAL's heap, apart from the sessions of a device that uses DMA.
size_t cryptodev_shard_memory(uint32_t max_keys);

}  // namespace pcscf::crypto
