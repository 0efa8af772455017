// Start-up, the instruction loop, and the instructions that run for every symbol.
#include "dataplane/sigcomp/udvm/udvm.hpp"

namespace pcscf::sigcomp {
namespace {

// The bits of input_bit_order.
constexpr uint16_t bytes_lowest_first = 1;
constexpr uint16_t huffman_lowest_first = 2;
constexpr uint16_t bits_lowest_first = 4;

constexpr int64_t decoding_surcharge = 4;

}  // namespace

Udvm::Udvm(const Resources& resources, uint8_t version, size_t max_output)
    : resources_(resources), version_(version), output_(max_output) {}

Udvm::Result Udvm::run(const Message& message, uint32_t memory_size, const StateStore& states, uint32_t cycle_ceiling) {
  input_ = Input(message.input);
  cycles_ = Cycles(resources_.cycles_per_bit, message.header_size, cycle_ceiling);
  states_ = &states;
  address_ = opcode_ = 0;
  failure_ = Reason::none;
  output_size_ = requests_.count = 0;
  has_output_ = false;

  if (start(message, memory_size)) execute();
  memory_.erase();

  if (failure_ == Reason::none) {
    return {{}, has_output_ ? std::optional(Bytes(&output_[0], output_size_)) : std::nullopt, cycles_};
  }
  using enum Reason;
  if (failure_ != state_not_found && failure_ != id_not_unique && failure_ != state_too_short) details_.clear();
  if (failure_ == cycles_exhausted) append_byte(details_, resources_.cycles_per_bit);
  if (failure_ == bytecodes_too_large) append_word(details_, std::min(resources_.decompression_memory, 0xffffU));
  return {{failure_, opcode_, address_, {}, details_}, std::nullopt, cycles_};
}

bool Udvm::start(const Message& message, uint32_t memory_size) {
  if (memory_size < Memory::min_size) return fail(Reason::bytecodes_too_large);
  memory_.open(memory_size);
  std::array<uint8_t, 32> useful_values{};
  store_word(&useful_values[0], memory_size);
  store_word(&useful_values[2], resources_.cycles_per_bit);
  store_word(&useful_values[4], version_);
  store_word(&useful_values[6], message.state_id.size());

  if (message.state_id.empty()) {
    if (!memory_.write(message.bytecode_address, message.bytecode)) return fail(Reason::bytecodes_too_large);
    next_ = message.bytecode_address;
  } else {
    details_.assign(message.state_id.begin(), message.state_id.end());
    const State* const state = find_state();
    if (state == nullptr || !in_bounds(memory_.write(state->address, state->value))) return false;
    store_word(&useful_values[8], state->value.size());
    next_ = state->instruction;
  }
  // Word by word, as the state may have set up a circular buffer here.
  for (size_t at = 0; at < useful_values.size(); at += 2) {
    memory_.set_word(static_cast<uint16_t>(at), load_word(&useful_values[at]));
  }
  return true;
}

[[gnu::always_inline]] inline bool Udvm::copy_and_advance(uint16_t from, const Operand* operands) {
  const uint16_t size = value(operands[1]);
  uint16_t to = memory_.word(operands[2].value);
  if (!spend(size) || !in_bounds(memory_.copy(from, size, to))) return false;
  memory_.set_word(operands[2].value, to);
  return true;
}

bool Udvm::input_bytes(const Operand* operands) {
  const uint16_t size = value(operands[0]);
  if (!spend(size)) return false;
  input_.set_order((memory_.input_bit_order() & bytes_lowest_first) != 0);
  input_.drop_fraction();
  if (input_.bits_left() < size * size_t{8}) return jump(operands[2]);
  cycles_.earn(size * size_t{8});
  return in_bounds(memory_.write(value(operands[1]), input_.take_bytes(size)));
}

[[gnu::always_inline]] inline bool Udvm::begin_bits(uint32_t count) {
  const uint16_t order = memory_.input_bit_order();
  if (order > 7) return fail(Reason::bad_input_bitorder);
  if (count > 16) return fail(Reason::too_many_bits_requested);
  input_.set_order((order & bytes_lowest_first) != 0);
  return true;
}

[[gnu::always_inline]] inline bool Udvm::deliver_bits(uint32_t count, uint16_t destination, uint32_t word) {
  input_.skip(count);
  cycles_.earn(count);
  return in_bounds(memory_.try_set_word(destination, word));
}

[[gnu::always_inline]] inline bool Udvm::input_bits(const Operand* operands) {
  const uint32_t count = value(operands[0]);
  if (!begin_bits(count)) return false;
  if (input_.bits_left() < count) return jump(operands[2]);
  const uint32_t bits = input_.peek() >> (16 - count);
  const bool reversed = (memory_.input_bit_order() & bits_lowest_first) != 0;
  return deliver_bits(count, value(operands[1]), reversed ? reverse_bits(bits, count) : bits);
}

[[gnu::always_inline]] inline bool Udvm::input_huffman(const Instruction& instruction) {
  const Operand* const operands = instruction.operands;
  const uint16_t groups = operands[2].value;
  if (groups == 0) return true;
  if (!spend(groups)) return false;
  const Operand* const first = operands + 3;
  const Operand* const end = first + size_t{4} * groups;
  uint32_t most_bits = instruction.huffman_bits;
  if (most_bits == 0) {
    for (const Operand* group = first; group != end; group += 4) most_bits += value(group[0]);
  }
  if (!begin_bits(most_bits)) return false;

  const bool reversed = (memory_.input_bit_order() & huffman_lowest_first) != 0;
  const uint32_t ahead = input_.peek();
  const size_t available = input_.bits_left();
  uint32_t taken = 0;
  uint32_t code = 0;
  for (const Operand* group = first; group != end; group += 4) {
    const uint32_t count = value(group[0]);
    taken += count;
    if (taken > available) return jump(operands[1]);
    const uint32_t bits = ahead >> (16 - taken);
    code = reversed ? code << count | reverse_bits(bits & ((1U << count) - 1), count) : bits;
    const uint32_t lowest = value(group[1]);
    if (code >= lowest && code <= value(group[2])) {
      return deliver_bits(taken, value(operands[0]), code + value(group[3]) - lowest);
    }
  }
  return fail(Reason::huffman_no_match);
}

[[gnu::always_inline]] inline bool Udvm::output(const Operand* operands) {
  const uint16_t size = value(operands[1]);
  if (!spend(size)) return false;
  if (output_size_ + size > output_.size()) return fail(Reason::output_overflow);
  has_output_ = true;
  return in_bounds(memory_.read(value(operands[0]), size, [this](Bytes run) {
    if (run.size() == 1) {
      output_[output_size_] = run[0];
    } else {
      std::memcpy(&output_[output_size_], run.data(), run.size());
    }
    output_size_ += run.size();
  }));
}

// The cycle that every instruction costs is already spent.
[[gnu::always_inline]] inline bool Udvm::step(const Instruction& instruction) {
  const Operand* const operands = instruction.operands;
  const auto left = [&]() -> uint32_t { return memory_.word(operands[0].value); };
  const auto right = [&]() -> uint32_t { return value(operands[1]); };
  const auto assign = [&](uint32_t result) {
    memory_.set_word(operands[0].value, result);
    return true;
  };

  switch (instruction.opcode) {
    case Opcode::decompression_failure: return fail(Reason::user_requested);
    case Opcode::bitwise_and: return assign(left() & right());
    case Opcode::bitwise_or: return assign(left() | right());
    case Opcode::bitwise_not: return assign(~left());
    case Opcode::lshift: return assign(left() << std::min(right(), 16U));
    case Opcode::rshift: return assign(left() >> std::min(right(), 16U));
    case Opcode::add: return assign(left() + right());
    case Opcode::subtract: return assign(left() - right());
    case Opcode::multiply: return assign(left() * right());
    case Opcode::divide:
    case Opcode::remainder: {
      const uint32_t divisor = right();
      if (divisor == 0) return fail(Reason::div_by_zero);
      return assign(instruction.opcode == Opcode::divide ? left() / divisor : left() % divisor);
    }
    case Opcode::sort_ascending: return sort(operands, false);
    case Opcode::sort_descending: return sort(operands, true);
    case Opcode::sha1: return hash(operands);
    case Opcode::load: return in_bounds(memory_.try_set_word(value(operands[0]), right()));
    case Opcode::multiload: return multiload(instruction);
    case Opcode::push: return push(value(operands[0]));
    case Opcode::pop: {
      const uint16_t destination = value(operands[0]);
      uint16_t word = 0;
      return pop(word) && in_bounds(memory_.try_set_word(destination, word));
    }
    case Opcode::copy: {
      uint16_t to = value(operands[2]);
      return spend(right()) && in_bounds(memory_.copy(value(operands[0]), right(), to));
    }
    case Opcode::copy_literal: return copy_and_advance(value(operands[0]), operands);
    case Opcode::copy_offset:
      return copy_and_advance(memory_.ring().back(memory_.word(operands[2].value), value(operands[0])), operands);
    case Opcode::memset: return set_bytes(operands);
    case Opcode::jump: return jump(operands[0]);
    case Opcode::compare: {
      const uint32_t first = value(operands[0]);
      if (first < right()) return jump(operands[2]);
      return jump(operands[first == right() ? 3 : 4]);
    }
    case Opcode::call: {
      const uint16_t after = next_;
      return jump(operands[0]) && push(after);
    }
    case Opcode::return_from_call: return pop(next_);
    case Opcode::switch_to:
      if (!spend(operands[0].value)) return false;
      return right() < operands[0].value ? jump(operands[2 + right()]) : fail(Reason::switch_value_too_high);
    case Opcode::crc: return check_crc(operands);
    case Opcode::input_bytes: return input_bytes(operands);
    case Opcode::input_bits: return input_bits(operands);
    case Opcode::input_huffman: return input_huffman(instruction);
    case Opcode::state_access: return access_state(operands);
    case Opcode::state_create: return create_state(operands);
    case Opcode::state_free: return free_state(operands);
    case Opcode::output: return output(operands);
    case Opcode::end_message: return end_message(operands);
  }
  return fail(Reason::internal_error);
}

void Udvm::execute() {
  CodeCache& code = memory_.code();
  for (;;) {
    address_ = next_;
    const Instruction& instruction = code.at(address_);
    if (instruction.operands == nullptr) [[unlikely]] {
      const Bytes bytes = memory_.bytes();
      opcode_ = address_ < bytes.size() ? bytes[address_] : uint8_t{0};
      failure_ = code.decode(bytes, address_);
      if (failure_ != Reason::none) return;
      cycles_.surcharge(decoding_surcharge + instruction.size);
    }
    next_ = static_cast<uint16_t>(address_ + instruction.size);
    if (!spend(1) || !step(instruction)) {
      opcode_ = static_cast<uint8_t>(instruction.opcode);
      return;
    }
  }
}

}  // namespace pcscf::sigcomp
