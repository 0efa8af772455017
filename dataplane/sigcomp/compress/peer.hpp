// What we know of one peer's decompressor: its resources, and which of our states it is sure to hold.
#pragma once

#include <chrono>
#include <vector>

#include "common/time/clock.hpp"
#include "dataplane/sigcomp/compress/format.hpp"
#include "dataplane/sigcomp/state/state.hpp"
#include "dataplane/sigcomp/wire/message.hpp"
#include "dataplane/sigcomp/wire/resources.hpp"

namespace pcscf::sigcomp {

/// What is remembered of a message's hash. Never 0.
uint64_t hash_prefix(const Digest& hash);

/// The most of a peer's state memory that we use, and so the most text that we keep for it.
inline constexpr uint32_t max_state_memory_used = 4096;

/// A message is taken not to be overtaken by one sent this much later.
inline constexpr Duration reordering_time = std::chrono::milliseconds(500);

/// A message that we asked the peer to save.
struct Piece {
  State state;  ///< Loses its value once the peer may have dropped it.
  uint32_t cost = 0;
  /// The cost of this piece and of all that may have arrived after it. The peer drops its oldest pieces first, so it
  /// holds this one for as long as that much fits.
  uint32_t pressure = 0;
  Time sent;
  uint64_t message_hash = 0;  ///< The first bytes of that of its message.
  uint8_t tag = 0;            ///< The feedback item that acknowledges it.
  bool acknowledged = false;
};

class Peer {
 public:
  /// `bytecode_cost` is what our decompressor takes of the peer's state memory. `seed` is random.
  Peer(uint32_t bytecode_cost, uint8_t seed) : bytecode_cost_(bytecode_cost), last_tag_(seed) {}

  const Resources& resources() const { return resources_; }
  bool has_bytecode() const { return has_bytecode_; }
  /// What the peer asked us to send back.
  Bytes feedback() const { return feedback_; }

  void on_resources(const Resources& resources);
  void on_requested_feedback(Bytes item) { feedback_.assign(item.begin(), item.end()); }
  void on_returned_feedback(Bytes item);
  /// False, and no change, unless it is about a message lately sent to this peer.
  bool on_nack(const Nack& nack, const State& bytecode);
  /// Returns the hash's prefix.
  uint64_t on_sent(const Digest& message_hash);

  /// Whether the next message is to go uncompressed, after a failure that was not about state. Counts that message.
  bool take_uncompressed_turn();

  struct History {
    std::array<const State*, max_pieces_used> pieces{};  ///< Newest first; each links to the next.
    size_t count = 0;
    size_t size = 0;
  };
  History history(size_t max_size) const;

  /// The largest piece that would be of use if it were sent now.
  size_t room(Time now) const;
  /// Returns its tag.
  uint8_t add_piece(State state, Time now);

 private:
  uint32_t capacity() const;
  uint32_t cost_in_flight(Time now) const;
  void forget_pieces();

  const uint32_t bytecode_cost_;
  Resources resources_;
  std::vector<Piece> pieces_;  // Oldest first.
  Buffer feedback_;
  std::array<uint64_t, 16> sent_hashes_{};  // Their first bytes; 0 for none.
  uint8_t sent_count_ = 0;
  uint8_t last_tag_;
  uint8_t returned_tag_ = 0;
  uint8_t uncompressed_turns_ = 0;
  bool has_bytecode_ = false;
};

}  // namespace pcscf::sigcomp
