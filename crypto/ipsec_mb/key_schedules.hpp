// Expanded keys in the form that IPsec-MB reads.
#pragma once

#include <cstdint>

#include "common/memory/pool.hpp"
#include "crypto/engine.hpp"
#include "crypto/ipsec_mb/code_path.hpp"

namespace pcscf::crypto {

/// An HMAC key as the hash states after its two pad blocks. With the null cipher it is the whole schedule.
struct HmacSchedule {
  HmacSchedule(const CodePath& code, const EspKeys& keys);

  Secret<IMB_SHA1_DIGEST_SIZE_IN_BYTES> inner;
  Secret<IMB_SHA1_DIGEST_SIZE_IN_BYTES> outer;
  AlgorithmPair algorithms;
};

struct AesCbcSchedule {
  static constexpr size_t round_keys_size = 11 * 16;

  AesCbcSchedule(const CodePath& code, const EspKeys& keys);

  alignas(16) Secret<round_keys_size> encrypt;
  alignas(16) Secret<round_keys_size> decrypt;
  HmacSchedule hmac;
};

/// Good only for the code path that made it.
struct GaloisSchedule {
  GaloisSchedule(const CodePath& code, const EspKeys& keys);
  ~GaloisSchedule() { wipe(&tables, sizeof tables); }

  alignas(64) gcm_key_data tables;
  Secret<EspKeys::salt_size> salt;
  AlgorithmPair algorithms;
};

/// Each kind of schedule has its own pool, so that the large kinds cost the small ones nothing. A KeyId holds the
/// kind and the index, so a schedule can be prefetched without reading anything first.
class KeySchedules {
 public:
  /// Keeps the top bit of every KeyId clear.
  static constexpr uint32_t key_limit = 1U << 29;

  explicit KeySchedules(uint32_t max_keys);

  /// Fewer than `max_keys` exist, and the cipher is not 3DES.
  KeyId add(const CodePath& code, const EspKeys& keys);
  void remove(KeyId key);

  // Inlined by force: GCC takes a function that only prefetches for one without effect, and drops the call.
  [[gnu::always_inline]] void prefetch(KeyId key, Operation operation) const {
    const uint32_t index = index_of(key);
    switch (kind_of(key)) {
      case Kind::aes_cbc: {
        const AesCbcSchedule& schedule = aes_cbc_.at(index);
        prefetch_object(operation == Operation::seal ? schedule.encrypt : schedule.decrypt);
        return prefetch_object(schedule.hmac);
      }
      case Kind::hmac_only: return prefetch_object(hmac_only_.at(index));
      case Kind::galois: return prefetch_object(galois_.at(index));
    }
  }

  /// Calls `visitor` with the schedule of a key that exists.
  template <class Visitor>
  void visit(KeyId key, Visitor visitor) const {
    const uint32_t index = index_of(key);
    switch (kind_of(key)) {
      case Kind::aes_cbc: return visitor(aes_cbc_.at(index));
      case Kind::hmac_only: return visitor(hmac_only_.at(index));
      case Kind::galois: return visitor(galois_.at(index));
    }
  }

 private:
  enum class Kind : uint32_t { aes_cbc, hmac_only, galois };
  static constexpr uint32_t kinds = 4;

  static Kind kind_of(KeyId key) { return Kind{static_cast<uint32_t>(key) % kinds}; }
  static uint32_t index_of(KeyId key) { return static_cast<uint32_t>(key) / kinds; }

  template <class Object>
  [[gnu::always_inline]] static void prefetch_object(const Object& object) {
    constexpr size_t cache_line = 64;
    const auto* const bytes = reinterpret_cast<const char*>(&object);
    for (size_t offset = 0; offset < sizeof object; offset += cache_line) __builtin_prefetch(bytes + offset);
    __builtin_prefetch(bytes + sizeof object - 1);
  }

  Pool<AesCbcSchedule> aes_cbc_;
  Pool<HmacSchedule> hmac_only_;
  Pool<GaloisSchedule> galois_;
};

}  // namespace pcscf::crypto
