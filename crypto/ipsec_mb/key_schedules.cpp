#include "crypto/ipsec_mb/key_schedules.hpp"

#include <algorithm>

namespace pcscf::crypto {
namespace {

void hash_pad_block(const CodePath& code, const EspKeys& keys, uint8_t pad, uint8_t* state) {
  Secret<EspKeys::hmac_block_size> block;
  std::ranges::copy(keys.integrity_key(), block.begin());
  for (uint8_t& byte : block) byte ^= pad;
  if (keys.algorithms().integrity == Integrity::hmac_sha1_96) {
    IMB_SHA1_ONE_BLOCK(code.get(), block.data(), state);
  } else {
    IMB_MD5_ONE_BLOCK(code.get(), block.data(), state);
  }
}

}  // namespace

HmacSchedule::HmacSchedule(const CodePath& code, const EspKeys& keys) : algorithms(keys.algorithms()) {
  hash_pad_block(code, keys, 0x36, inner.data());
  hash_pad_block(code, keys, 0x5c, outer.data());
}

AesCbcSchedule::AesCbcSchedule(const CodePath& code, const EspKeys& keys) : hmac(code, keys) {
  IMB_AES_KEYEXP_128(code.get(), keys.cipher_key().data(), encrypt.data(), decrypt.data());
}

TripleDesSchedule::TripleDesSchedule(const CodePath& code, const EspKeys& keys) : hmac(code, keys) {
  constexpr size_t des_key_size = 8;
  for (size_t stage = 0; stage < stages.size(); ++stage) {
    IMB_DES_KEYSCHED(code.get(), reinterpret_cast<uint64_t*>(stages[stage].data()),
                     &keys.cipher_key()[stage * des_key_size]);
    stage_pointers[stage] = stages[stage].data();
  }
}

GaloisSchedule::GaloisSchedule(const CodePath& code, const EspKeys& keys) : algorithms(keys.algorithms()) {
  IMB_AES128_GCM_PRE(code.get(), keys.galois_key().data(), &tables);
  std::ranges::copy(keys.salt(), salt.begin());
}

KeySchedules::KeySchedules(uint32_t max_keys)
    : room_(std::min(max_keys, UINT32_MAX / kinds)),
      aes_cbc_(room_),
      triple_des_(room_),
      hmac_only_(room_),
      galois_(room_) {}

std::optional<KeyId> KeySchedules::add(const CodePath& code, const EspKeys& keys) {
  if (room_ == 0) return std::nullopt;
  --room_;
  const auto add_to = [&](auto& pool, Kind kind) {
    return KeyId{pool.index_of(*pool.create(code, keys)) * kinds + static_cast<uint32_t>(kind)};
  };
  if (is_galois(keys.algorithms())) return add_to(galois_, Kind::galois);
  if (keys.algorithms().cipher == Cipher::aes_cbc) return add_to(aes_cbc_, Kind::aes_cbc);
  if (keys.algorithms().cipher == Cipher::des_ede3_cbc) return add_to(triple_des_, Kind::triple_des);
  return add_to(hmac_only_, Kind::hmac_only);
}

void KeySchedules::remove(KeyId key) {
  ++room_;
  const auto remove_from = [&](auto& pool) { pool.destroy(pool.at(index_of(key))); };
  switch (kind_of(key)) {
    case Kind::aes_cbc: return remove_from(aes_cbc_);
    case Kind::triple_des: return remove_from(triple_des_);
    case Kind::hmac_only: return remove_from(hmac_only_);
    case Kind::galois: return remove_from(galois_);
  }
}

}  // namespace pcscf::crypto
