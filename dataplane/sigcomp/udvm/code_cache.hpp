// Decodes each instruction once per message, unless the bytecode changes itself (RFC 3320 8.5).
#pragma once

#include <vector>

#include "common/memory/lazy_array.hpp"
#include "dataplane/sigcomp/udvm/opcodes.hpp"
#include "dataplane/sigcomp/wire/bytes.hpp"
#include "dataplane/sigcomp/wire/reason.hpp"
#include "dataplane/sigcomp/wire/resources.hpp"

namespace pcscf::sigcomp {

/// A reference is the address of its word. Every word that an operand names is known to lie within the memory.
struct Operand {
  uint16_t value = 0;
  bool indirect = false;  ///< The operand is the word at `value`.
};

struct Instruction {
  const Operand* operands;  ///< Null where nothing is decoded.
  uint32_t size;
  uint16_t huffman_bits;  ///< For INPUT-HUFFMAN: the sum of its bit counts if all are constant and it is valid, or 0.
  Opcode opcode;
};

class CodeCache {
 public:
  CodeCache();

  const Instruction& at(uint16_t address) const { return instructions_[address]; }
  /// Fills `at(address)`.
  Reason decode(Bytes memory, uint16_t address);

  /// These are told of every write to the memory. The operands of a dropped instruction last until the next `decode`.
  void on_word_written(uint16_t address) {
    if ((is_code_[address] | is_code_[address + 1]) != 0) [[unlikely]] {
      clear();
    }
  }
  void on_bytes_written(uint32_t address, uint32_t size) {
    if (address < code_end_) clear_if_code(address, size);
  }

  void clear();

 private:
  void clear_if_code(uint32_t address, uint32_t size);

  LazyArray<Instruction> instructions_{udvm_address_space};
  LazyArray<uint8_t> is_code_{udvm_address_space};
  // An operand takes a byte or more, so one instruction adds at most half of this.
  LazyArray<Operand> operands_{size_t{2} * udvm_address_space};
  uint32_t operand_count_ = 0;
  uint32_t code_end_ = 0;
  std::vector<uint16_t> decoded_;
};

}  // namespace pcscf::sigcomp
