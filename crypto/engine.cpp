#include "crypto/engine.hpp"

#include "crypto/cryptodev/cryptodev_engine.hpp"
#include "crypto/ipsec_mb/ipsec_mb_engine.hpp"
#include "crypto/openssl/openssl_engine.hpp"

namespace pcscf::crypto {
namespace {

/// Software engines share nothing.
class SoftwareFactory final : public EngineFactory {
 public:
  using Make = std::unique_ptr<SoftwareEngine> (*)(uint32_t max_keys);

  SoftwareFactory(Make make, uint32_t max_keys) : make_(make), max_keys_(max_keys) {}
  std::unique_ptr<Engine> make_engine(unsigned /*shard*/) override { return make_(max_keys_); }

 private:
  Make make_;
  uint32_t max_keys_;
};

}  // namespace

std::unique_ptr<EngineFactory> make_engine_factory(const EngineSettings& settings, unsigned shard_count) {
  if (settings.kind == EngineKind::cryptodev) return make_cryptodev_factory(settings, shard_count);
  return std::make_unique<SoftwareFactory>(
      settings.kind == EngineKind::openssl ? make_openssl_engine : make_ipsec_mb_engine, settings.max_keys);
}

size_t eal_memory_needed(const EngineSettings& settings, unsigned shard_count) {
  return settings.kind == EngineKind::cryptodev ? shard_count * cryptodev_shard_memory(settings.max_keys) : 0;
}

}  // namespace pcscf::crypto
