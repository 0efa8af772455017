// Finds a message's matches in the window and writes its tokens.
#pragma once

#include <array>

#include "common/memory/lazy_array.hpp"
#include "dataplane/sigcomp/wire/bytes.hpp"

namespace pcscf::sigcomp {

class Encoder {
 public:
  /// `max_size` bounds the history and the message together.
  explicit Encoder(size_t max_size);

  /// Starts the window as the bytecode does: the dictionary less its first `skipped` bytes, then the history.
  void begin(size_t skipped);
  void add_history(Bytes bytes);

  struct Limits {
    size_t window;         ///< The peer's circular buffer has at least this size.
    int64_t spare_cycles;  ///< What the tokens may spend beyond what their own bits earn.
    int64_t cycles_per_bit;
  };
  /// The result lasts until the next call.
  Bytes encode(Bytes plain, const Limits& limits);

 private:
  struct Match {
    uint32_t size = 0;
    uint32_t distance = 0;
    int gain = 0;  ///< Bits saved, roughly.
  };
  using Heads = std::array<uint16_t, 4096>;

  uint32_t hash_at(uint32_t position) const;
  void index_up_to(uint32_t position);
  uint32_t common_size(uint32_t earlier, uint32_t position, uint32_t most) const;
  Match best_match(uint32_t position);
  void put(uint32_t code, uint32_t bits);
  void put_symbol(uint32_t symbol);
  void put_distance(uint32_t distance);

  // Positions count from 1, so that 0 ends a chain. The dictionary and its chains stay in place between messages.
  LazyArray<uint8_t> text_;
  LazyArray<uint16_t> earlier_;  // The position before with the same hash.
  Heads heads_{};
  Heads dictionary_heads_{};
  uint32_t dictionary_indexed_ = 0;
  uint32_t first_ = 1;
  uint32_t indexed_ = 1;
  uint32_t end_ = 1;

  uint32_t reach_ = 0;
  uint32_t last_distance_ = 0;
  LazyArray<uint8_t> out_;
  size_t bits_written_ = 0;
  uint64_t last_bits_ = 0;
};

}  // namespace pcscf::sigcomp
