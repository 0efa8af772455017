// The authentication functions of TS 35.206.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "common/plane/sa_set.hpp"
#include "common/secret/secret.hpp"

struct evp_cipher_ctx_st;

namespace pcscf::sim {

using Block = std::array<uint8_t, 16>;
using Mac = std::array<uint8_t, 8>;
using Res = std::array<uint8_t, 8>;
/// A sequence number or an anonymity key: 48 bits.
using Sqn = uint64_t;

struct SubscriberKeys {
  Secret<16> k;
  Secret<16> opc;

  static SubscriberKeys from_op(const Secret<16>& k, const Secret<16>& op);
};

class Milenage {
 public:
  struct Macs {
    Mac network;  ///< f1
    Mac resync;   ///< f1*
  };
  struct Outputs {
    Res res;           ///< f2
    SessionKeys keys;  ///< f3 and f4
    Sqn ak;            ///< f5
    Sqn resync_ak;     ///< f5*
  };

  explicit Milenage(const SubscriberKeys& keys);

  Macs macs(const Block& rand, Sqn sqn, uint16_t amf) const;
  Outputs outputs(const Block& rand) const;

 private:
  friend SubscriberKeys;
  struct Free {
    void operator()(evp_cipher_ctx_st* context) const;
  };

  Block encrypt(const Block& block) const;

  std::unique_ptr<evp_cipher_ctx_st, Free> aes_;
  Secret<16> opc_;
};

/// Six bytes, most significant first.
Sqn read_sqn(const uint8_t* bytes);
void write_sqn(Sqn sqn, uint8_t* bytes);

}  // namespace pcscf::sim
