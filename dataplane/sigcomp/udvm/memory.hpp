// The UDVM's memory, with the byte copying rules (RFC 3320 8.4, RFC 4896 4).
#pragma once

#include <algorithm>
#include <cstring>

#include "dataplane/sigcomp/udvm/code_cache.hpp"

namespace pcscf::sigcomp {

/// The circular buffer, as an instruction found it when it began.
struct Ring {
  uint16_t left = 0;
  uint16_t right = 0;

  uint16_t forward(uint16_t address, uint32_t run) const {
    const auto next = static_cast<uint16_t>(address + run);
    return next == right ? left : next;
  }

  uint16_t back(uint16_t address, uint16_t offset) const {
    const auto to_left = static_cast<uint16_t>(address - left);
    if (offset <= to_left) return static_cast<uint16_t>(address - offset);
    const uint32_t size = static_cast<uint16_t>(right - left - 1) + 1U;
    return static_cast<uint16_t>(right - 1 - (offset - to_left - 1U) % size);
  }
};

/// All zero between messages. Whatever returns false has met the end of the memory.
class Memory {
 public:
  /// Room for the registers.
  static constexpr uint32_t min_size = 128;

  void open(uint32_t size) { size_ = size; }
  void erase() {
    std::memset(&bytes_[0], 0, size_);
    code_.clear();
    size_ = 0;
  }

  Bytes bytes() const { return {&bytes_[0], size_}; }
  CodeCache& code() { return code_; }

  bool has_word(uint16_t address) const { return address + 2U <= size_; }
  /// These two are for addresses known to be good.
  uint16_t word(uint16_t address) const { return load_word(&bytes_[address]); }
  void set_word(uint16_t address, uint32_t value) {
    store_word(&bytes_[address], value);
    code_.on_word_written(address);
  }
  [[nodiscard]] bool try_set_word(uint16_t address, uint32_t value) {
    if (!has_word(address)) return false;
    set_word(address, value);
    return true;
  }

  Ring ring() const { return {word(64), word(66)}; }
  uint16_t input_bit_order() const { return word(68); }
  uint16_t stack_location() const { return word(70); }

  /// Calls `visit(Bytes)` for each unbroken run.
  template <class Visitor>
  [[nodiscard]] bool read(uint16_t address, uint32_t size, Visitor visit) const {
    return for_each_run(address, size, [&](uint16_t at, uint32_t run) { visit(Bytes(&bytes_[at], run)); });
  }

  /// Calls `filler(std::span<uint8_t>)` for each unbroken run.
  template <class Filler>
  [[nodiscard]] bool fill(uint16_t address, uint32_t size, Filler filler) {
    return for_each_run(address, size, [&](uint16_t at, uint32_t run) {
      filler(std::span<uint8_t>(&bytes_[at], run));
      code_.on_bytes_written(at, run);
    });
  }

  [[nodiscard]] bool write(uint16_t address, Bytes source) {
    return fill(address, static_cast<uint32_t>(source.size()), [&](std::span<uint8_t> run) {
      std::memcpy(run.data(), source.data(), run.size());
      source = source.subspan(run.size());
    });
  }

  /// Copies as if byte by byte, and leaves `to` where the next byte would go.
  [[nodiscard]] bool copy(uint16_t from, uint32_t size, uint16_t& to) {
    const Ring bounds = ring();
    while (size > 0) {
      if (from >= size_ || to >= size_) return false;
      const uint32_t run = run_at(bounds, from, run_at(bounds, to, size));
      const uint8_t* const source = &bytes_[from];
      uint8_t* const target = &bytes_[to];
      if (run == 1 || (to > from && from + run > to)) {
        for (uint32_t i = 0; i < run; ++i) target[i] = source[i];
      } else {
        std::memmove(target, source, run);
      }
      code_.on_bytes_written(to, run);
      from = bounds.forward(from, run);
      to = bounds.forward(to, run);
      size -= run;
    }
    return true;
  }

 private:
  uint32_t run_at(Ring bounds, uint16_t address, uint32_t wanted) const {
    const uint32_t end = address < bounds.right ? std::min<uint32_t>(bounds.right, size_) : size_;
    return std::min(wanted, end - address);
  }

  template <class Visitor>
  bool for_each_run(uint16_t address, uint32_t size, Visitor visit) const {
    const Ring bounds = ring();
    while (size > 0) {
      if (address >= size_) return false;
      const uint32_t run = run_at(bounds, address, size);
      visit(address, run);
      address = bounds.forward(address, run);
      size -= run;
    }
    return true;
  }

  LazyArray<uint8_t> bytes_{udvm_address_space};
  uint32_t size_ = 0;
  CodeCache code_;
};

}  // namespace pcscf::sigcomp
