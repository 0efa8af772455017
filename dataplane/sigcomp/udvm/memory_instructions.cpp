// The instructions that work on the stack and on whole areas of memory (RFC 3320 8.3, 9.1.3 to 9.3.5).
#include <bit>

#include "dataplane/sigcomp/udvm/udvm.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr int64_t hashing_surcharge = 64;

/// The frame check sequence of RFC 1662, a byte at a time.
constexpr auto crc_table = [] {
  std::array<uint16_t, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    unsigned crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ 0x8408 : crc >> 1;
    table[byte] = static_cast<uint16_t>(crc);
  }
  return table;
}();

uint16_t nth_word(uint32_t start, uint32_t index) { return static_cast<uint16_t>(start + 2 * index); }

}  // namespace

bool Udvm::sort(const Operand* operands, bool descending) {
  const uint32_t start = value(operands[0]);
  const uint32_t lists = value(operands[1]);
  const uint32_t size = value(operands[2]);
  if (size == 0) return true;
  if (!spend(int64_t{size} * (std::bit_width(size - 1) + lists))) return false;

  // Each entry holds a word above the index that it came from, so sorting the entries is stable.
  sort_order_.resize(size);
  for (uint32_t list = 0; list < lists; ++list) {
    const uint16_t first = nth_word(start, list * size);
    if (list == 0) {
      for (uint32_t i = 0; i < size; ++i) {
        if (!in_bounds(memory_.has_word(nth_word(first, i)))) return false;
        sort_order_[i] = (memory_.word(nth_word(first, i)) ^ (descending ? 0xffffU : 0)) << 16 | i;
      }
      std::sort(sort_order_.begin(), sort_order_.end());
    }
    for (uint32_t& entry : sort_order_) {
      const uint32_t index = entry & 0xffff;
      if (!in_bounds(memory_.has_word(nth_word(first, index)))) return false;
      entry = uint32_t{memory_.word(nth_word(first, index))} << 16 | index;
    }
    for (uint32_t i = 0; i < size; ++i) memory_.set_word(nth_word(first, i), sort_order_[i] >> 16);
  }
  return true;
}

bool Udvm::hash(const Operand* operands) {
  const uint16_t size = value(operands[1]);
  cycles_.surcharge(hashing_surcharge);
  if (!spend(size)) return false;
  const bool whole = memory_.read(value(operands[0]), size, [this](Bytes run) { sha1_.add(run); });
  const Digest digest = sha1_.finish();
  return in_bounds(whole && memory_.write(value(operands[2]), digest));
}

bool Udvm::check_crc(const Operand* operands) {
  const uint16_t size = value(operands[2]);
  if (!spend(size)) return false;
  uint16_t crc = 0xffff;
  const bool whole = memory_.read(value(operands[1]), size, [&](Bytes run) {
    for (const uint8_t byte : run) crc = crc >> 8 ^ crc_table[(crc ^ byte) & 0xff];
  });
  // Unlike PPP, SigComp does not complement the result (RFC 4465 A.1.9).
  return in_bounds(whole) && (crc == value(operands[0]) || jump(operands[3]));
}

bool Udvm::multiload(const Instruction& instruction) {
  const Operand* const operands = instruction.operands;
  const uint16_t start = value(operands[0]);
  const uint16_t count = operands[1].value;
  if (!spend(count)) return false;
  for (uint32_t i = 0; i < count; ++i) {
    const uint16_t at = nth_word(start, i);
    if (at + 2U > address_ && at < address_ + instruction.size) return fail(Reason::multiload_overwritten);
    if (!in_bounds(memory_.try_set_word(at, value(operands[2 + i])))) return false;
  }
  return true;
}

bool Udvm::set_bytes(const Operand* operands) {
  const uint16_t size = value(operands[1]);
  const uint32_t increment = value(operands[3]);
  uint32_t next = value(operands[2]);
  return spend(size) && in_bounds(memory_.fill(value(operands[0]), size, [&](std::span<uint8_t> run) {
           for (uint8_t& byte : run) {
             byte = static_cast<uint8_t>(next);
             next += increment;
           }
         }));
}

bool Udvm::push(uint16_t word) {
  const uint16_t stack = memory_.stack_location();
  if (!in_bounds(memory_.has_word(stack))) return false;
  const uint32_t fill = memory_.word(stack) + 1U;
  if (!in_bounds(memory_.try_set_word(nth_word(stack, fill), word))) return false;
  memory_.set_word(stack, fill);
  return true;
}

bool Udvm::pop(uint16_t& word) {
  const uint16_t stack = memory_.stack_location();
  if (!in_bounds(memory_.has_word(stack))) return false;
  const uint32_t fill = memory_.word(stack);
  if (fill == 0) return fail(Reason::stack_underflow);
  memory_.set_word(stack, fill - 1);
  if (!in_bounds(memory_.has_word(nth_word(stack, fill)))) return false;
  word = memory_.word(nth_word(stack, fill));
  return true;
}

}  // namespace pcscf::sigcomp
