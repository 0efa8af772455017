#include "tools/sim/aka/milenage.hpp"

#include <openssl/evp.h>

#include <algorithm>
#include <stdexcept>

namespace pcscf::sim {
namespace {

Block mix(Block a, const Block& b) {
  for (size_t i = 0; i < a.size(); ++i) a[i] ^= b[i];
  return a;
}

Block rotated(Block block, int bits) {
  std::rotate(block.begin(), block.begin() + bits / 8, block.end());
  return block;
}

}  // namespace

Sqn read_sqn(const uint8_t* bytes) {
  Sqn sqn = 0;
  for (int i = 0; i < 6; ++i) sqn = sqn << 8 | bytes[i];
  return sqn;
}

void write_sqn(Sqn sqn, uint8_t* bytes) {
  for (int i = 0; i < 6; ++i) bytes[i] = static_cast<uint8_t>(sqn >> (40 - 8 * i));
}

SubscriberKeys SubscriberKeys::from_op(const Secret<16>& k, const Secret<16>& op) {
  SubscriberKeys keys{k, {}};
  std::ranges::copy(mix(Milenage(keys).encrypt(op), op), keys.opc.begin());
  return keys;
}

void Milenage::Free::operator()(evp_cipher_ctx_st* context) const { EVP_CIPHER_CTX_free(context); }

Milenage::Milenage(const SubscriberKeys& keys) : aes_(EVP_CIPHER_CTX_new()), opc_(keys.opc) {
  if (!aes_ || EVP_EncryptInit_ex(aes_.get(), EVP_aes_128_ecb(), nullptr, keys.k.data(), nullptr) != 1) {
    throw std::runtime_error("OpenSSL has no AES-128");
  }
}

Block Milenage::encrypt(const Block& block) const {
  Block out;
  int size = 0;
  if (EVP_EncryptUpdate(aes_.get(), out.data(), &size, block.data(), sizeof block) != 1) {
    throw std::runtime_error("OpenSSL's AES-128 failed");
  }
  return out;
}

Milenage::Macs Milenage::macs(const Block& rand, Sqn sqn, uint16_t amf) const {
  Block in1;
  write_sqn(sqn, in1.data());
  in1[6] = static_cast<uint8_t>(amf >> 8);
  in1[7] = static_cast<uint8_t>(amf);
  std::copy_n(in1.begin(), 8, in1.begin() + 8);
  const Block out1 = mix(encrypt(mix(encrypt(mix(rand, opc_)), rotated(mix(in1, opc_), 64))), opc_);
  Macs macs;
  std::copy_n(out1.begin(), 8, macs.network.begin());
  std::copy_n(out1.begin() + 8, 8, macs.resync.begin());
  return macs;
}

Milenage::Outputs Milenage::outputs(const Block& rand) const {
  const Block masked = mix(encrypt(mix(rand, opc_)), opc_);
  const auto out = [&](int rotation, uint8_t constant) {
    Block input = rotated(masked, rotation);
    input.back() ^= constant;
    return mix(encrypt(input), opc_);
  };
  Outputs outputs;
  const Block out2 = out(0, 1);
  outputs.ak = read_sqn(out2.data());
  std::copy_n(out2.begin() + 8, 8, outputs.res.begin());
  std::ranges::copy(out(32, 2), outputs.keys.ck.begin());
  std::ranges::copy(out(64, 4), outputs.keys.ik.begin());
  outputs.resync_ak = read_sqn(out(96, 8).data());
  return outputs;
}

}  // namespace pcscf::sim
