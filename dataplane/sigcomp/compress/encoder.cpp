#include "dataplane/sigcomp/compress/encoder.hpp"

#include <bit>
#include <cstring>

#include "dataplane/sigcomp/compress/format.hpp"
#include "dataplane/sigcomp/state/dictionaries.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr uint32_t hashed_bytes = 4;
constexpr int candidates_tried = 12;
constexpr uint32_t long_enough = 32;  // A match that is taken without looking one byte further.
constexpr int bits_per_literal = 7;

struct Code {
  uint16_t code = 0;
  uint16_t bits = 0;
};

constexpr auto symbol_codes = [] {
  std::array<Code, match_symbols + max_match + 1> codes{};
  for_each_range(symbol_code, [&](const CodeRange& range, uint32_t code) {
    for (uint32_t symbol = range.first; symbol <= range.last; ++symbol, ++code) {
      if (codes[symbol].bits == 0) codes[symbol] = {static_cast<uint16_t>(code), range.bits};
    }
  });
  return codes;
}();

Code code_of_distance(uint32_t distance) {
  Code result;
  for_each_range(distance_code, [&](const CodeRange& range, uint32_t code) {
    if (distance >= range.first) result = {static_cast<uint16_t>(code + distance - range.first), range.bits};
  });
  return result;
}

template <class Word>
Word load_unaligned(const uint8_t* at) {
  Word word;
  std::memcpy(&word, at, sizeof word);
  return word;
}

}  // namespace

Encoder::Encoder(size_t max_size)
    : text_(1 + sip_dictionary_strings + max_size + sizeof(uint64_t)), earlier_(text_.size()), out_(2 * max_size) {
  add_history(Bytes(sip_dictionary().value).first(sip_dictionary_strings));
  index_up_to(end_);
  dictionary_heads_ = heads_;
  dictionary_indexed_ = indexed_;
}

void Encoder::begin(size_t skipped) {
  first_ = static_cast<uint32_t>(1 + skipped);
  end_ = 1 + sip_dictionary_strings;
  heads_ = dictionary_heads_;
  indexed_ = dictionary_indexed_;
}

void Encoder::add_history(Bytes bytes) {
  std::ranges::copy(bytes, &text_[end_]);
  end_ += static_cast<uint32_t>(bytes.size());
}

uint32_t Encoder::hash_at(uint32_t position) const {
  return load_unaligned<uint32_t>(&text_[position]) * 2654435761U >> 20;
}

void Encoder::index_up_to(uint32_t position) {
  const uint32_t stop = std::min(position, end_ - hashed_bytes + 1);
  for (; indexed_ < stop; ++indexed_) {
    uint16_t& head = heads_[hash_at(indexed_)];
    earlier_[indexed_] = head;
    head = static_cast<uint16_t>(indexed_);
  }
}

uint32_t Encoder::common_size(uint32_t earlier, uint32_t position, uint32_t most) const {
  static_assert(std::endian::native == std::endian::little);
  for (uint32_t size = 0; size < most; size += 8) {
    const uint64_t difference =
        load_unaligned<uint64_t>(&text_[earlier + size]) ^ load_unaligned<uint64_t>(&text_[position + size]);
    if (difference != 0) return std::min(most, size + std::countr_zero(difference) / 8);
  }
  return most;
}

Encoder::Match Encoder::best_match(uint32_t position) {
  Match best;
  const uint32_t most = std::min<uint32_t>(end_ - position, max_match);
  const auto consider = [&](uint32_t distance) {
    const uint32_t size = common_size(position - distance, position, most);
    if (size < min_match || size <= best.size) return;
    const int bits =
        symbol_codes[match_symbols + size].bits + code_of_distance(distance == last_distance_ ? 0 : distance).bits;
    if (const int gain = static_cast<int>(size) * bits_per_literal - bits; gain > best.gain)
      best = {size, distance, gain};
  };
  if (last_distance_ != 0) consider(last_distance_);
  if (most < hashed_bytes) return best;

  index_up_to(position);
  const uint32_t oldest = position - std::min(reach_, position - first_);
  uint32_t candidate = heads_[hash_at(position)];
  for (int tried = 0; tried < candidates_tried && candidate >= oldest; ++tried, candidate = earlier_[candidate]) {
    consider(position - candidate);
  }
  return best;
}

// Rewrites the three bytes that the code can touch, padded with ones.
void Encoder::put(uint32_t code, uint32_t bits) {
  uint8_t* const at = &out_[bits_written_ / 8];
  const size_t padding = 24 - bits_written_ % 8 - bits;
  last_bits_ = last_bits_ << bits | code;
  const uint64_t padded = ~(~last_bits_ << padding);
  at[0] = static_cast<uint8_t>(padded >> 16);
  store_word(at + 1, padded);
  bits_written_ += bits;
}

void Encoder::put_symbol(uint32_t symbol) { put(symbol_codes[symbol].code, symbol_codes[symbol].bits); }

void Encoder::put_distance(uint32_t distance) {
  const Code code = code_of_distance(distance == last_distance_ ? 0 : distance);
  put(code.code, code.bits);
  last_distance_ = distance;
}

Bytes Encoder::encode(Bytes plain, const Limits& limits) {
  uint32_t position = end_;
  add_history(plain);
  reach_ = static_cast<uint32_t>(std::min<size_t>(limits.window - 1, max_distance));
  last_distance_ = 0;
  bits_written_ = 0;
  int64_t spent = 0;

  Match match = best_match(position);
  while (position < end_) {
    spent += cycles_per_token;
    Match later;
    if (match.size < long_enough) later = best_match(position + 1);
    if (match.size == 0 || later.gain > match.gain) {
      put_symbol(text_[position++]);
      match = later;
      continue;
    }
    // Each byte is copied and output. Every token earns more than cycles_per_token, so a short match is always paid
    // for.
    const int64_t left = limits.spare_cycles + static_cast<int64_t>(bits_written_) * limits.cycles_per_bit - spent;
    const auto size = static_cast<uint32_t>(std::min<int64_t>(match.size, std::max<int64_t>(left / 2, long_enough)));
    put_symbol(match_symbols + size);
    put_distance(match.distance);
    spent += int64_t{2} * size;
    position += size;
    match = best_match(position);
  }
  return {&out_[0], (bits_written_ + 7) / 8};
}

}  // namespace pcscf::sigcomp
