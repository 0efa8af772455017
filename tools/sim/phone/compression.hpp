// The phones' SigComp, between them and their transports. A phone compresses if its profile says so.
#pragma once

#include <deque>
#include <unordered_map>

#include "dataplane/sigcomp/endpoint.hpp"
#include "tools/sim/phone/phones.hpp"

namespace pcscf::sim {

/// The same make, asking for SigComp in its Via and Contact.
Profile with_sigcomp(Profile profile);

class PhoneCompression {
 public:
  /// A message that went on a connection, which may yet hand it back or bring a NACK for it.
  struct Sent {
    Flow flow;
    std::string text;
    uint32_t tag;
    uint64_t hash;
  };
  struct Packed {
    std::string_view bytes;
    /// For `find_sent`; 0 if the message is as it was.
    uint32_t tag = 0;
  };
  struct Unpacked {
    std::string_view text;
    std::string_view nack;
    /// What the P-CSCF could not decompress on a connection, and all that followed it there.
    std::vector<Sent> lost;
  };

  PhoneCompression(const Phones& phones, const PhoneSettings& settings, Random& random);

  /// A REGISTER in clear is a new start: the phone forgets its compartment.
  Packed pack(const Flow& flow, std::string_view message, Time now);
  /// `bytes` is a compressed datagram or one whole record.
  Unpacked unpack(const Flow& arrival, std::string_view bytes, Time now);
  /// Null if the phone has sent too much since.
  const Sent* find_sent(const Flow& flow, uint32_t tag);

 private:
  static constexpr size_t kept_per_phone = 16;

  const Phones& phones_;
  const PhoneSettings& settings_;
  sigcomp::Endpoint endpoint_;
  std::unordered_map<uint32_t, std::deque<Sent>> sent_;
  uint32_t last_tag_ = 0;
};

}  // namespace pcscf::sim
