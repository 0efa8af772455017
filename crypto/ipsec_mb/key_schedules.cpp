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

GaloisSchedule::GaloisSchedule(const CodePath& code, const EspKeys& keys) : algorithms(keys.algorithms()) {
  IMB_AES128_GCM_PRE(code.get(), keys.galois_key().data(), &tables);
  std::ranges::copy(keys.salt(), salt.begin());
}

KeySchedules::KeySchedules(uint32_t max_keys) : aes_cbc_(max_keys), hmac_only_(max_keys), galois_(max_keys) {}

KeyId KeySchedules::add(const CodePath& code, const EspKeys& keys) {
  const auto add_to = [&](auto& pool, Kind kind) {
    return KeyId{pool.index_of(pool.create_in_room(code, keys)) * kinds + static_cast<uint32_t>(kind)};
  };
  if (is_galois(keys.algorithms())) return add_to(galois_, Kind::galois);
  if (keys.algorithms().cipher == Cipher::aes_cbc) return add_to(aes_cbc_, Kind::aes_cbc);
  return add_to(hmac_only_, Kind::hmac_only);
}

void KeySchedules::remove(KeyId key) {
  const auto remove_from = [&](auto& pool) { pool.destroy(pool.at(index_of(key))); };
  switch (kind_of(key)) {
    case Kind::aes_cbc: return remove_from(aes_cbc_);
    case Kind::hmac_only: return remove_from(hmac_only_);
    case Kind::galois: return remove_from(galois_);
  }
}

}  // namespace pcscf::crypto
