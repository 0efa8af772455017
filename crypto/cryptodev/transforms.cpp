#include "crypto/cryptodev/transforms.hpp"

#include <rte_cryptodev.h>
#include <rte_mbuf.h>

#include <algorithm>
#include <cstddef>

#include "crypto/esp_packet.hpp"

namespace pcscf::crypto {
namespace {

constexpr uint16_t data_offset = sizeof(rte_crypto_op) + sizeof(rte_crypto_sym_op);
constexpr uint16_t iv_offset = data_offset + offsetof(OperationData, iv);

uint16_t key_size(EspKeys::Bytes key) { return static_cast<uint16_t>(key.size()); }

rte_crypto_sym_xform cipher_transform(const EspKeys& keys, bool seal) {
  rte_crypto_sym_xform transform{.type = RTE_CRYPTO_SYM_XFORM_CIPHER};
  transform.cipher = {
      .op = seal ? RTE_CRYPTO_CIPHER_OP_ENCRYPT : RTE_CRYPTO_CIPHER_OP_DECRYPT,
      .algo = keys.algorithms().cipher == Cipher::aes_cbc ? RTE_CRYPTO_CIPHER_AES_CBC : RTE_CRYPTO_CIPHER_3DES_CBC,
      .key = {keys.cipher_key().data(), key_size(keys.cipher_key())},
      .iv = {iv_offset, esp_layout(keys.algorithms()).iv_size}};
  return transform;
}

rte_crypto_sym_xform auth_transform(const EspKeys& keys, bool seal) {
  const Integrity integrity = keys.algorithms().integrity;
  rte_crypto_sym_xform transform{.type = RTE_CRYPTO_SYM_XFORM_AUTH};
  transform.auth = {.op = seal ? RTE_CRYPTO_AUTH_OP_GENERATE : RTE_CRYPTO_AUTH_OP_VERIFY,
                    .algo = integrity == Integrity::hmac_sha1_96 ? RTE_CRYPTO_AUTH_SHA1_HMAC : RTE_CRYPTO_AUTH_MD5_HMAC,
                    .key = {keys.integrity_key().data(), key_size(keys.integrity_key())},
                    .digest_length = esp_layout(keys.algorithms()).icv_size};
  if (integrity == Integrity::aes_gmac) {
    transform.auth.algo = RTE_CRYPTO_AUTH_AES_GMAC;
    transform.auth.iv = {iv_offset, EspPacket::nonce_size};
  }
  return transform;
}

rte_crypto_sym_xform gcm_transform(const EspKeys& keys, bool seal) {
  rte_crypto_sym_xform transform{.type = RTE_CRYPTO_SYM_XFORM_AEAD};
  transform.aead = {.op = seal ? RTE_CRYPTO_AEAD_OP_ENCRYPT : RTE_CRYPTO_AEAD_OP_DECRYPT,
                    .algo = RTE_CRYPTO_AEAD_AES_GCM,
                    .key = {keys.cipher_key().data(), key_size(keys.cipher_key())},
                    .iv = {iv_offset, EspPacket::nonce_size},
                    .digest_length = esp_layout(keys.algorithms()).icv_size,
                    .aad_length = EspLayout::header_size};
  return transform;
}

bool has_capability(uint8_t device, const rte_crypto_sym_xform& transform) {
  rte_cryptodev_sym_capability_idx index{.type = transform.type};
  if (transform.type == RTE_CRYPTO_SYM_XFORM_CIPHER) {
    const auto& cipher = transform.cipher;
    index.algo.cipher = cipher.algo;
    const auto* const found = rte_cryptodev_sym_capability_get(device, &index);
    return found != nullptr &&
           rte_cryptodev_sym_capability_check_cipher(found, cipher.key.length, cipher.iv.length) == 0;
  }
  if (transform.type == RTE_CRYPTO_SYM_XFORM_AUTH) {
    const auto& auth = transform.auth;
    index.algo.auth = auth.algo;
    const auto* const found = rte_cryptodev_sym_capability_get(device, &index);
    return found != nullptr &&
           rte_cryptodev_sym_capability_check_auth(found, auth.key.length, auth.digest_length, auth.iv.length) == 0;
  }
  const auto& aead = transform.aead;
  index.algo.aead = aead.algo;
  const auto* const found = rte_cryptodev_sym_capability_get(device, &index);
  return found != nullptr && rte_cryptodev_sym_capability_check_aead(found, aead.key.length, aead.digest_length,
                                                                     aead.aad_length, aead.iv.length) == 0;
}

bool holds(const rte_mbuf* buffer, std::span<const uint8_t> packet) {
  if (buffer == nullptr) return false;
  const auto* const start = rte_pktmbuf_mtod(buffer, const uint8_t*);
  return packet.data() >= start && packet.data() + packet.size() <= start + buffer->data_len;
}

}  // namespace

OperationData& data_of(rte_crypto_op& operation) {
  return *rte_crypto_op_ctod_offset(&operation, OperationData*, data_offset);
}

Transforms::Transforms(const EspKeys& keys, Operation operation) {
  const bool seal = operation == Operation::seal;
  if (keys.algorithms().cipher == Cipher::aes_gcm) {
    chain_[0] = gcm_transform(keys, seal);
  } else if (keys.algorithms().cipher == Cipher::null) {
    // Not every driver has the null cipher, and none needs it.
    chain_[0] = auth_transform(keys, seal);
  } else {
    chain_[seal ? 0 : 1] = cipher_transform(keys, seal);
    chain_[seal ? 1 : 0] = auth_transform(keys, seal);
    chain_[0].next = &chain_[1];
  }
}

bool Transforms::supported_by(uint8_t device) const {
  if (!has_capability(device, chain_[0])) return false;
  if (chain_[0].next == nullptr) return true;
  rte_cryptodev_info info{};
  rte_cryptodev_info_get(device, &info);
  return (info.feature_flags & RTE_CRYPTODEV_FF_SYM_OPERATION_CHAINING) != 0 && has_capability(device, chain_[1]);
}

bool describe(const Job& job, AlgorithmPair algorithms, std::span<const uint8_t> salt, void* session,
              rte_crypto_op& operation) {
  const auto packet = EspPacket::split(algorithms, job.packet);
  if (!packet || !holds(job.buffer, job.packet)) return false;
  const auto offset_of = [&](std::span<const uint8_t> part) {
    return static_cast<uint32_t>(part.data() - rte_pktmbuf_mtod(job.buffer, const uint8_t*));
  };
  const auto locate = [&](auto& range, std::span<const uint8_t> part) {
    range.offset = offset_of(part);
    range.length = static_cast<uint32_t>(part.size());
  };
  const auto locate_icv = [&](auto& digest) {
    digest.data = packet->icv().data();
    digest.phys_addr = rte_pktmbuf_iova_offset(job.buffer, offset_of(packet->icv()));
  };

  OperationData& data = data_of(operation);
  if (is_galois(algorithms)) {
    packet->write_nonce(salt, data.iv.data());
  } else {
    std::ranges::copy(packet->iv(), data.iv.begin());
  }

  rte_crypto_sym_op& symmetric = *operation.sym;
  symmetric = {};
  symmetric.m_src = job.buffer;
  operation.status = RTE_CRYPTO_OP_STATUS_NOT_PROCESSED;
  rte_crypto_op_attach_sym_session(&operation, session);
  if (algorithms.cipher == Cipher::aes_gcm) {
    data.header = {};
    std::ranges::copy(packet->header(), data.header.begin());
    symmetric.aead.aad.data = data.header.data();
    symmetric.aead.aad.phys_addr =
        rte_crypto_op_ctophys_offset(&operation, data_offset + offsetof(OperationData, header));
    locate(symmetric.aead.data, packet->payload());
    locate_icv(symmetric.aead.digest);
  } else {
    if (algorithms.cipher != Cipher::null) locate(symmetric.cipher.data, packet->payload());
    locate(symmetric.auth.data, packet->authenticated());
    locate_icv(symmetric.auth.digest);
  }
  return true;
}

}  // namespace pcscf::crypto
