#include "dataplane/sigcomp/compress/compressor.hpp"

#include "dataplane/sigcomp/compress/bytecode.hpp"
#include "dataplane/sigcomp/state/dictionaries.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr size_t min_window = 1024;
constexpr size_t min_dictionary = sip_dictionary_strings - max_dictionary_steps * dictionary_step;
static_assert(min_window > max_match);

constexpr size_t preamble_size = 2 + piece_header_size;
constexpr size_t min_piece_size = 64;
constexpr size_t max_piece_size = 2400;

Resources resources_of(const Peer* peer) { return peer != nullptr ? peer->resources() : Resources{}; }
Bytes feedback_of(const Peer* peer) { return peer != nullptr ? peer->feedback() : Bytes{}; }

/// A message that the history already predicts well would only push out the pieces that predicted it.
bool is_worth_saving(size_t plain_size, size_t tokens_size) { return tokens_size > 24 + plain_size / 16; }

}  // namespace

Compressor::Compressor(const Resources& own, uint8_t version, size_t max_plain_size)
    : bytecode_(decompressor_bytecode(own, version)),
      encoder_(max_state_memory_used + piece_header_size + max_plain_size) {}

Compressor::Form Compressor::wrap(const Peer* peer, Bytes plain, bool stream, Buffer& out) {
  out.clear();
  append_header(out, {feedback_of(peer), {}, null_bytecode, bytecode_origin});
  append(out, plain);
  const bool fits = udvm_memory_size(resources_of(peer), stream, out.size()) >= null_bytecode_memory;
  return fits ? Form::uncompressed : Form::too_large;
}

Compressor::Draft Compressor::draft(const Peer* peer, Bytes plain, size_t window, Time now) {
  Draft draft;
  // All that is loaded must end before the window does. The message then overwrites it from the front, so the history
  // leaves some room to the dictionary, which goes first.
  const size_t loadable = window - piece_header_size - 1;
  if (peer != nullptr) draft.history = peer->history(loadable - min_dictionary - std::min(plain.size(), window / 4));
  size_t loaded = sip_dictionary_strings + draft.history.size;
  for (; loaded > loadable; loaded -= dictionary_step) ++draft.dictionary_steps;

  if (peer != nullptr && plain.size() <= loadable) {
    const size_t room = std::min(peer->room(now), max_piece_size);
    if (room >= min_piece_size)
      draft.piece_size = static_cast<uint16_t>(std::min(room, piece_header_size + plain.size()));
  }
  draft.piece_address = static_cast<uint16_t>(bytecode_origin + bytecode_.value.size() + loaded);
  store_word(draft.piece_header.data(), draft.piece_size);
  if (draft.history.count > 0) std::ranges::copy(draft.history.pieces[0]->short_id(), &draft.piece_header[2]);

  encoder_.begin(draft.dictionary_steps * dictionary_step);
  for (size_t i = 0; i < draft.history.count; ++i) encoder_.add_history(draft.history.pieces[i]->value);
  encoder_.add_history(draft.piece_header);

  const int64_t cycles_per_bit = resources_of(peer).cycles_per_bit;
  const int64_t fixed_cycles = cycles_per_message + cycles_per_piece * max_pieces_used +
                               static_cast<int64_t>(loaded + bytecode_.value.size() + draft.piece_size);
  draft.tokens = encoder_.encode(plain, {window, 1000 * cycles_per_bit - fixed_cycles, cycles_per_bit});
  return draft;
}

uint8_t Compressor::save(Peer& peer, const Draft& draft, Bytes plain, Time now) {
  State piece{.address = draft.piece_address};
  piece.value.reserve(draft.piece_size);
  append(piece.value, draft.piece_header);
  append(piece.value, plain.first(draft.piece_size - piece_header_size));
  piece.identify(sha1_);
  return peer.add_piece(std::move(piece), now);
}

Compressor::Form Compressor::compress(Peer* peer, Bytes plain, bool stream, Time now, Buffer& out) {
  if (peer != nullptr && peer->take_uncompressed_turn()) return wrap(peer, plain, stream, out);
  const bool uploads = peer == nullptr || !peer->has_bytecode();
  out.clear();
  append_header(out, {feedback_of(peer), uploads ? Bytes{} : bytecode_.short_id(), bytecode_.value, bytecode_origin});
  const size_t overhead = out.size() + preamble_size;
  const size_t window_start = bytecode_origin + bytecode_.value.size();

  // A datagram takes its own size out of the peer's memory, and that is known only afterwards: so guess, and check.
  size_t guess = std::min<size_t>(plain.size() / 2, resources_of(peer).decompression_memory / 4);
  for (int attempt = 0; attempt < 3; ++attempt) {
    const size_t memory = udvm_memory_size(resources_of(peer), stream, overhead + guess);
    if (memory < window_start + min_window) break;
    const Draft made = draft(peer, plain, memory - window_start, now);
    const size_t size = made.tokens.size();
    if (udvm_memory_size(resources_of(peer), stream, overhead + size) < memory) {
      guess = size + size / 8 + 32;
      continue;
    }

    const bool saves = peer != nullptr && made.piece_size != 0 && (uploads || is_worth_saving(plain.size(), size));
    // Saving is what later messages gain from, so it is worth the bytecode, though not tokens longer than the text.
    if (size + (saves ? 0 : overhead) > plain.size() + null_bytecode.size() + feedback_of(peer).size() + 3) break;
    append_byte(out, made.history.count << 4 | made.dictionary_steps);
    append_byte(out, saves ? save(*peer, made, plain, now) : 0);
    append(out, made.piece_header);
    append(out, made.tokens);
    return Form::compressed;
  }
  return wrap(peer, plain, stream, out);
}

}  // namespace pcscf::sigcomp
