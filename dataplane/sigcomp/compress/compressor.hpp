// Makes SigComp messages that fit a peer's resources.
#pragma once

#include "dataplane/sigcomp/compress/encoder.hpp"
#include "dataplane/sigcomp/compress/peer.hpp"

namespace pcscf::sigcomp {

class Compressor {
 public:
  /// `own` and `version` are announced in every compressed message. `max_plain_size` is at most 48 kB.
  Compressor(const Resources& own, uint8_t version, size_t max_plain_size);

  const State& bytecode() const { return bytecode_; }

  enum class Form : uint8_t { compressed, uncompressed, too_large };
  /// Replaces `out` with a message, not yet record-marked. Without a `peer` it uses and saves no state.
  Form compress(Peer* peer, Bytes plain, bool stream, Time now, Buffer& out);
  /// The same with the null bytecode.
  static Form wrap(const Peer* peer, Bytes plain, bool stream, Buffer& out);

 private:
  struct Draft {
    Peer::History history;
    size_t dictionary_steps = 0;
    std::array<uint8_t, piece_header_size> piece_header{};
    uint16_t piece_address = 0;
    uint16_t piece_size = 0;  ///< 0 if the message cannot be saved.
    Bytes tokens;
  };

  Draft draft(const Peer* peer, Bytes plain, size_t window, Time now);
  uint8_t save(Peer& peer, const Draft& draft, Bytes plain, Time now);

  const State bytecode_;
  Encoder encoder_;
  Sha1 sha1_;
};

}  // namespace pcscf::sigcomp
