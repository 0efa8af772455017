// The Universal Decompressor Virtual Machine (RFC 3320 7 to 9, with RFC 4896).
#pragma once

#include <optional>

#include "dataplane/sigcomp/state/state_store.hpp"
#include "dataplane/sigcomp/udvm/cycles.hpp"
#include "dataplane/sigcomp/udvm/input.hpp"
#include "dataplane/sigcomp/udvm/memory.hpp"
#include "dataplane/sigcomp/wire/message.hpp"
#include "dataplane/sigcomp/wire/resources.hpp"

namespace pcscf::sigcomp {

/// What a message asks of its compartment. It takes effect only if the application agrees.
struct Requests {
  /// To free a state, `state.value` is its partial identifier. A state to create is not yet identified.
  struct Change {
    bool create = false;
    uint16_t size = 0;
    State state;
  };

  std::span<Change> changes() { return std::span(slots).first(count); }

  std::array<Change, 8> slots;
  size_t count = 0;
  bool replaces_feedback = false;
  Buffer feedback;  ///< The item to send back; empty for none.
  std::optional<Resources> resources;
};

/// Runs one message at a time. What it returns lasts until the next.
class Udvm {
 public:
  Udvm(const Resources& resources, uint8_t version, size_t max_output);

  struct Result {
    Nack failure;                 ///< Its reason is `none` on success. It lacks the hash.
    std::optional<Bytes> output;  ///< Nothing if no OUTPUT was executed.
    Cycles cycles;
  };
  /// `memory_size` is at most 65536. The memory is erased before this returns.
  Result run(const Message& message, uint32_t memory_size, const StateStore& states, uint32_t cycle_ceiling);

  /// After a success.
  Requests& requests() { return requests_; }

 private:
  // Each returns whether to go on, and leaves a failure in failure_.
  bool start(const Message& message, uint32_t memory_size);
  void execute();
  bool step(const Instruction& instruction);
  bool fail(Reason reason) {
    failure_ = reason;
    return false;
  }
  bool spend(int64_t cycles) { return cycles_.spend(cycles) || fail(Reason::cycles_exhausted); }
  bool in_bounds(bool good) { return good || fail(Reason::segfault); }

  uint16_t value(Operand operand) const { return operand.indirect ? memory_.word(operand.value) : operand.value; }
  bool jump(Operand address) {
    next_ = static_cast<uint16_t>(address_ + value(address));
    return true;
  }

  // memory_instructions.cpp
  bool sort(const Operand* operands, bool descending);
  bool hash(const Operand* operands);
  bool check_crc(const Operand* operands);
  bool multiload(const Instruction& instruction);
  bool set_bytes(const Operand* operands);
  bool push(uint16_t word);
  bool pop(uint16_t& word);

  // udvm.cpp
  bool copy_and_advance(uint16_t from, const Operand* operands);
  bool input_bytes(const Operand* operands);
  bool begin_bits(uint32_t count);
  bool deliver_bits(uint32_t count, uint16_t destination, uint32_t word);
  bool input_bits(const Operand* operands);
  bool input_huffman(const Instruction& instruction);
  bool output(const Operand* operands);

  // state_instructions.cpp
  const State* find_state();
  bool access_state(const Operand* operands);
  bool request_change(bool create, uint16_t size, uint16_t address);
  bool request_creation(const Operand* operands);
  bool create_state(const Operand* operands);
  bool free_state(const Operand* operands);
  bool end_message(const Operand* operands);
  bool read_feedback(uint16_t address);

  const Resources resources_;
  const uint8_t version_;
  Memory memory_;
  Input input_;
  Cycles cycles_;
  const StateStore* states_ = nullptr;
  uint16_t address_ = 0;  // Of the instruction being executed.
  uint16_t next_ = 0;
  uint8_t opcode_ = 0;
  Reason failure_ = Reason::none;
  Buffer details_;  // For a NACK; during a run, the partial identifier last asked for.
  LazyArray<uint8_t> output_;
  size_t output_size_ = 0;
  bool has_output_ = false;
  Requests requests_;
  std::vector<uint32_t> sort_order_;
  Sha1 sha1_;
};

}  // namespace pcscf::sigcomp
