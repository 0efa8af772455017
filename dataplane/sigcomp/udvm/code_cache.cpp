#include "dataplane/sigcomp/udvm/code_cache.hpp"

#include <algorithm>
#include <cstring>

namespace pcscf::sigcomp {
namespace {

/// After a failure it returns operands that are not to be used.
class OperandReader {
 public:
  OperandReader(Bytes memory, uint32_t position) : memory_(memory), position_(position) {}

  Operand read(char type) {
    const Operand operand = type == '#' ? literal(1) : type == '$' ? literal(2) : multitype();
    if ((type == '$' || operand.indirect) && operand.value + 2U > memory_.size()) fail(Reason::segfault);
    return operand;
  }

  uint32_t position() const { return position_; }
  Reason failure() const { return failure_; }

 private:
  Operand literal(unsigned scale) {
    const unsigned first = byte();
    if (first < 0x80) return constant(first * scale);
    if (first < 0xc0) return constant(with_byte(first & 0x3f) * scale);
    if (first == 0xc0) return constant(with_byte(byte()));
    return constant(fail(Reason::invalid_operand));
  }

  Operand multitype() {
    const unsigned first = byte();
    if (first < 0x40) return constant(first);
    if (first < 0x80) return word_at((first & 0x3f) * 2);
    if (first == 0x80) return constant(with_byte(byte()));
    if (first == 0x81) return word_at(with_byte(byte()));
    if (first < 0x86) return constant(fail(Reason::invalid_operand));
    if (first < 0x90) return constant(1U << (first - 0x80));
    if (first < 0xa0) return constant(61440 + with_byte(first & 0x0f));
    if (first < 0xc0) return constant(with_byte(first & 0x1f));
    if (first < 0xe0) return word_at(with_byte(first & 0x1f));
    return constant(65504 + (first & 0x1f));
  }

  static Operand constant(unsigned value) { return {static_cast<uint16_t>(value), false}; }
  static Operand word_at(unsigned address) { return {static_cast<uint16_t>(address), true}; }
  unsigned with_byte(unsigned high) { return high << 8 | byte(); }
  unsigned byte() { return position_ < memory_.size() ? memory_[position_++] : fail(Reason::segfault); }
  unsigned fail(Reason reason) {
    if (failure_ == Reason::none) failure_ = reason;
    return 0;
  }

  Bytes memory_;
  uint32_t position_;
  Reason failure_ = Reason::none;
};

uint16_t constant_huffman_bits(const Operand* operands) {
  uint32_t sum = 0;
  for (uint32_t group = 0; group < operands[2].value; ++group) {
    const Operand bits = operands[3 + 4 * group];
    sum += bits.value;
    if (bits.indirect || sum > 16) return 0;
  }
  return static_cast<uint16_t>(sum);
}

}  // namespace

CodeCache::CodeCache() { decoded_.reserve(udvm_address_space); }

Reason CodeCache::decode(Bytes memory, uint16_t address) {
  if (address >= memory.size()) return Reason::segfault;
  if (memory[address] >= instruction_set.size()) return Reason::invalid_opcode;
  if (operand_count_ >= udvm_address_space) clear();

  const Syntax& syntax = instruction_set[memory[address]];
  Operand* const operands = &operands_[operand_count_];
  OperandReader reader(memory, address + 1U);
  uint32_t count = 0;
  uint32_t repeats = 0;
  for (const char type : syntax.operands) {
    operands[count++] = reader.read(type);
    if (type == '#') repeats = operands[count - 1].value;
  }
  for (; repeats > 0; --repeats) {
    for (const char type : syntax.repeated) {
      const Operand operand = reader.read(type);
      if (reader.failure() != Reason::none) return reader.failure();
      operands[count++] = operand;
    }
  }
  if (reader.failure() != Reason::none) return reader.failure();

  const auto opcode = static_cast<Opcode>(memory[address]);
  const uint32_t size = reader.position() - address;
  const uint16_t huffman_bits = opcode == Opcode::input_huffman ? constant_huffman_bits(operands) : uint16_t{0};
  instructions_[address] = {operands, size, huffman_bits, opcode};
  operand_count_ += count;
  std::memset(&is_code_[address], 1, size);
  code_end_ = std::max(code_end_, reader.position());
  decoded_.push_back(address);
  return Reason::none;
}

void CodeCache::clear_if_code(uint32_t address, uint32_t size) {
  if (std::memchr(&is_code_[address], 1, size) != nullptr) clear();
}

void CodeCache::clear() {
  for (const uint16_t address : decoded_) {
    std::memset(&is_code_[address], 0, instructions_[address].size);
    instructions_[address].operands = nullptr;
  }
  decoded_.clear();
  operand_count_ = 0;
  code_end_ = 0;
}

}  // namespace pcscf::sigcomp
