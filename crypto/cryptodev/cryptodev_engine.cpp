#include "crypto/cryptodev/cryptodev_engine.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "common/memory/pool.hpp"
#include "crypto/cryptodev/device.hpp"
#include "crypto/cryptodev/queue_pair.hpp"
#include "crypto/cryptodev/session_pool.hpp"
#include "crypto/cryptodev/transforms.hpp"
#include "crypto/ipsec_mb/ipsec_mb_engine.hpp"

namespace pcscf::crypto {
namespace {

constexpr uint32_t sessions_per_key = 2;

std::string pool_name(const char* purpose, const Device& device, uint16_t shard) {
  return std::string(purpose) + std::to_string(device.id()) + "_" + std::to_string(shard);
}

class CryptodevEngine final : public Engine {
 public:
  CryptodevEngine(const Device& device, uint16_t shard, uint32_t max_keys)
      : device_(device.id()),
        sessions_(pool_name("esp_keys", device, shard), device.id(), sessions_per_key * max_keys, device.uses_dma()),
        queue_(pool_name("esp_jobs", device, shard), device, shard),
        software_(make_ipsec_mb_engine(max_keys)),
        keys_(max_keys) {}

  ~CryptodevEngine() override {
    queue_.abandon();
    keys_.for_each([this](Key& key) { destroy(key); });
  }

  std::string_view name() const override { return "cryptodev"; }

  std::optional<KeyId> add_esp_keys(const EspKeys& keys) override {
    Key* const key = keys_.create();
    if (key == nullptr) return std::nullopt;
    key->algorithms = keys.algorithms();
    std::ranges::copy(keys.salt(), key->salt.begin());
    Transforms seal(keys, Operation::seal);
    Transforms open(keys, Operation::open);
    if (seal.supported_by(device_)) {
      key->seal_session = sessions_.create(seal.first());
      key->open_session = sessions_.create(open.first());
    } else {
      key->in_software = software_->add_esp_keys(keys);
    }
    if (key->in_software || (key->seal_session != nullptr && key->open_session != nullptr)) {
      return KeyId{keys_.index_of(*key)};
    }
    destroy(*key);
    return std::nullopt;
  }

  void remove_key(KeyId key) override { destroy(key_of(key)); }

  size_t enqueue(std::span<Job* const> jobs) override {
    const size_t count = std::min(jobs.size(), queue_.room());
    for (Job* job : jobs.first(count)) push(*job);
    queue_.submit();
    return count;
  }

  size_t dequeue(std::span<Job*> finished) override { return queue_.pop(finished); }

 private:
  struct Key {
    void* seal_session = nullptr;
    void* open_session = nullptr;
    /// Instead of the sessions, for algorithms that the device lacks.
    std::optional<KeyId> in_software;
    Secret<EspKeys::salt_size> salt;
    AlgorithmPair algorithms;
  };

  Key& key_of(KeyId key) const { return keys_.at(static_cast<uint32_t>(key)); }

  void destroy(Key& key) {
    sessions_.destroy(key.seal_session);
    sessions_.destroy(key.open_session);
    if (key.in_software) software_->remove_key(*key.in_software);
    keys_.destroy(key);
  }

  void push(Job& job) {
    const Key& key = key_of(job.key);
    void* const session = job.operation == Operation::seal ? key.seal_session : key.open_session;
    if (session != nullptr && describe(job, key.algorithms, key.salt, session, queue_.next_operation())) {
      return queue_.push(job);
    }
    job.outcome = key.in_software ? software_->process_with(*key.in_software, job) : Outcome::failed;
    queue_.push_finished(job);
  }

  uint8_t device_;
  SessionPool sessions_;
  QueuePair queue_;
  std::unique_ptr<SoftwareEngine> software_;
  Pool<Key> keys_;
};

class CryptodevFactory final : public EngineFactory {
 public:
  CryptodevFactory(const EngineSettings& settings, unsigned shard_count)
      : device_(settings.device, shard_count), shard_count_(shard_count), max_keys_(settings.max_keys) {
    const auto supported = [this](AlgorithmPair algorithms) {
      return Transforms(EspKeys::expand(algorithms, {}), Operation::seal).supported_by(device_.id());
    };
    if (std::ranges::none_of(algorithm_pairs, supported)) {
      throw std::runtime_error("crypto device \"" + settings.device + "\" has none of the ESP algorithms");
    }
  }

  std::unique_ptr<Engine> make_engine(unsigned shard) override {
    if (shard >= shard_count_) throw std::runtime_error("no crypto queue pair for shard " + std::to_string(shard));
    return std::make_unique<CryptodevEngine>(device_, static_cast<uint16_t>(shard), max_keys_);
  }

 private:
  Device device_;
  unsigned shard_count_;
  uint32_t max_keys_;
};

}  // namespace

std::unique_ptr<EngineFactory> make_cryptodev_factory(const EngineSettings& settings, unsigned shard_count) {
  return std::make_unique<CryptodevFactory>(settings, shard_count);
}

size_t cryptodev_shard_memory(uint32_t max_keys) {
  // The operations, and the driver's own state for a queue pair.
  constexpr size_t fixed = size_t{2} << 20;
  // DPDK's record of each chunk of sessions, shared among the keys in it.
  constexpr size_t chunk_records_per_key = 8;
  const size_t free_list = std::bit_ceil(size_t{sessions_per_key} * max_keys + 1) * sizeof(void*);
  return fixed + free_list + chunk_records_per_key * max_keys;
}

}  // namespace pcscf::crypto
