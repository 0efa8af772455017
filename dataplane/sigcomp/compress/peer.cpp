#include "dataplane/sigcomp/compress/peer.hpp"

#include <cstring>

#include "dataplane/sigcomp/state/dictionaries.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr uint8_t max_tag = 127;
constexpr uint8_t uncompressed_after_failure = 4;

bool is_held(const Piece& piece) { return piece.acknowledged && !piece.state.value.empty(); }
bool is_in_flight(const Piece& piece, Time now) { return !piece.acknowledged && now - piece.sent < reordering_time; }

}  // namespace

uint64_t hash_prefix(const Digest& hash) {
  uint64_t prefix = 0;
  std::memcpy(&prefix, hash.data(), sizeof prefix);
  return prefix | 1;
}

uint32_t Peer::capacity() const {
  return std::clamp(resources_.state_memory, bytecode_cost_, max_state_memory_used) - bytecode_cost_;
}

uint32_t Peer::cost_in_flight(Time now) const {
  uint32_t cost = 0;
  for (const Piece& piece : pieces_) cost += is_in_flight(piece, now) ? piece.cost : 0;
  return cost;
}

// Their records stay, as those still in flight will take room at the peer. A late acknowledgement is no longer proof.
void Peer::forget_pieces() {
  for (Piece& piece : pieces_) {
    piece.state.value = Buffer();
    piece.tag = 0;
  }
}

void Peer::on_resources(const Resources& resources) {
  if (resources.state_memory < resources_.state_memory) {
    forget_pieces();
    has_bytecode_ = false;
  }
  resources_ = resources;
}

void Peer::on_returned_feedback(Bytes item) {
  if (item.size() != 1 || item[0] == 0) return;
  returned_tag_ = item[0];
  for (Piece& piece : pieces_) {
    if (piece.tag == returned_tag_) has_bytecode_ = piece.acknowledged = true;
  }
}

uint64_t Peer::on_sent(const Digest& message_hash) {
  const uint64_t prefix = hash_prefix(message_hash);
  sent_hashes_[sent_count_++ % sent_hashes_.size()] = prefix;
  if (!pieces_.empty() && pieces_.back().message_hash == 0) pieces_.back().message_hash = prefix;
  return prefix;
}

bool Peer::on_nack(const Nack& nack, const State& bytecode) {
  auto* const sent = std::ranges::find(sent_hashes_, hash_prefix(nack.message_hash));
  if (sent == sent_hashes_.end()) return false;
  // The piece of a failed message will never take room at the peer.
  std::erase_if(pieces_, [&](const Piece& piece) { return piece.message_hash == *sent; });
  *sent = 0;

  forget_pieces();
  const bool about_state = nack.reason == Reason::state_not_found || nack.reason == Reason::id_not_unique;
  if (about_state && !bytecode.matches(nack.details) && !sip_dictionary().matches(nack.details)) return true;
  // The peer has restarted, perhaps with fewer resources, or cannot run our bytecode.
  has_bytecode_ = false;
  const Resources least;
  resources_ = {std::min(resources_.decompression_memory, least.decompression_memory),
                std::min(resources_.state_memory, least.state_memory), least.cycles_per_bit};
  if (!about_state || !bytecode.matches(nack.details)) uncompressed_turns_ = uncompressed_after_failure;
  return true;
}

bool Peer::take_uncompressed_turn() {
  if (uncompressed_turns_ == 0) return false;
  --uncompressed_turns_;
  return true;
}

Peer::History Peer::history(size_t max_size) const {
  History history;
  // All but the newest piece must leave this much, so that they outlast a later message that overtakes this one.
  const uint32_t margin = capacity() / 4;
  for (auto piece = pieces_.rbegin(); piece != pieces_.rend() && history.count < max_pieces_used; ++piece) {
    if (!is_held(*piece)) continue;
    if (history.count > 0) {
      const Bytes link = Bytes(history.pieces[history.count - 1]->value).subspan(2, min_state_id_size);
      if (!piece->state.matches(link)) continue;
      if (piece->pressure + margin > capacity()) break;
    }
    if (history.size + piece->state.value.size() > max_size) break;
    history.size += piece->state.value.size();
    history.pieces[history.count++] = &piece->state;
  }
  return history;
}

size_t Peer::room(Time now) const { return capacity() - std::min(capacity(), cost_in_flight(now) + state_overhead); }

uint8_t Peer::add_piece(State state, Time now) {
  const auto cost = static_cast<uint32_t>(state.cost());
  for (Piece& piece : pieces_) {
    piece.pressure += cost;
    if (piece.pressure > capacity()) piece.state.value = Buffer();
  }
  std::erase_if(pieces_, [&](const Piece& piece) { return piece.state.value.empty() && !is_in_flight(piece, now); });

  // The peer repeats the tag that it returned last until it receives another, so that one would prove nothing.
  do {
    last_tag_ = static_cast<uint8_t>(last_tag_ % max_tag + 1);
  } while (last_tag_ == returned_tag_);
  pieces_.push_back({std::move(state), cost, cost + cost_in_flight(now), now, 0, last_tag_});
  return last_tag_;
}

}  // namespace pcscf::sigcomp
