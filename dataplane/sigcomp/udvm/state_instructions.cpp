// The instructions that reach the state handler (RFC 3320 9.4.5 to 9.4.9).
#include "dataplane/sigcomp/udvm/udvm.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr size_t max_requests_of_a_kind = 4;
constexpr uint16_t reserved_priority = 65535;
constexpr uint8_t has_feedback_item = 4;
constexpr int64_t lookup_surcharge = 16;

bool is_id_size(uint16_t size) { return size >= min_state_id_size && size <= max_state_id_size; }

}  // namespace

const State* Udvm::find_state() {
  cycles_.surcharge(lookup_surcharge + static_cast<int64_t>(states_->size()));
  const StateStore::Found found = states_->find(details_);
  failure_ = found.failure;
  return found.state;
}

bool Udvm::access_state(const Operand* operands) {
  const uint16_t id_size = value(operands[1]);
  if (!is_id_size(id_size)) return fail(Reason::invalid_state_id_length);
  details_.clear();
  if (!in_bounds(memory_.read(value(operands[0]), id_size, [this](Bytes run) { append(details_, run); }))) return false;
  const State* const state = find_state();
  if (state == nullptr) return false;

  const auto operand_or = [&](size_t index, size_t stored) {
    return value(operands[index]) != 0 ? value(operands[index]) : static_cast<uint16_t>(stored);
  };
  const size_t begin = value(operands[2]);
  if (begin != 0 && value(operands[3]) == 0) return fail(Reason::invalid_state_probe);
  const uint16_t size = operand_or(3, state->value.size());
  if (!spend(size)) return false;
  if (begin + size > state->value.size()) return fail(Reason::state_too_short);
  if (const uint16_t instruction = operand_or(5, state->instruction); instruction != 0) next_ = instruction;
  return in_bounds(memory_.write(operand_or(4, state->address), Bytes(state->value).subspan(begin, size)));
}

bool Udvm::request_change(bool create, uint16_t size, uint16_t address) {
  const size_t of_this_kind = std::ranges::count(requests_.changes(), create, &Requests::Change::create);
  if (of_this_kind == max_requests_of_a_kind) return fail(Reason::too_many_state_requests);
  Requests::Change& change = requests_.slots[requests_.count++];
  change.create = create;
  change.size = size;
  change.state.address = address;
  return true;
}

bool Udvm::request_creation(const Operand* operands) {
  if (!request_change(true, value(operands[0]), value(operands[1]))) return false;
  State& state = requests_.changes().back().state;
  state.instruction = value(operands[2]);
  state.minimum_access_length = value(operands[3]);
  state.priority = value(operands[4]);
  return true;
}

bool Udvm::create_state(const Operand* operands) {
  if (!spend(value(operands[0]))) return false;
  if (!is_id_size(value(operands[3]))) return fail(Reason::invalid_state_id_length);
  if (value(operands[4]) == reserved_priority) return fail(Reason::invalid_state_priority);
  return request_creation(operands);
}

bool Udvm::free_state(const Operand* operands) {
  if (!is_id_size(value(operands[1]))) return fail(Reason::invalid_state_id_length);
  return request_change(false, value(operands[1]), value(operands[0]));
}

bool Udvm::read_feedback(uint16_t address) {
  requests_.feedback.clear();
  requests_.replaces_feedback = address != 0;
  if (address == 0) return true;
  const Bytes memory = memory_.bytes();
  if (address >= memory.size()) return false;
  if ((memory[address] & has_feedback_item) == 0) return true;
  const Bytes item = memory.subspan(address + 1U);
  if (item.empty() || item.size() < feedback_item_size(item[0])) return false;
  append(requests_.feedback, item.first(feedback_item_size(item[0])));
  return true;
}

bool Udvm::end_message(const Operand* operands) {
  if (!spend(value(operands[2]))) return false;
  const bool creates = is_id_size(value(operands[5])) && value(operands[6]) != reserved_priority;
  if (creates && !request_creation(operands + 2)) return false;

  const size_t max_state_size = std::max(resources_.state_memory, state_overhead) - state_overhead;
  for (Requests::Change& change : requests_.changes()) {
    Buffer& kept = change.state.value;
    kept.clear();
    const size_t most = change.create ? max_state_size : max_state_id_size;
    const auto keep = [&](Bytes run) { append(kept, run.first(std::min(run.size(), most - kept.size()))); };
    if (!in_bounds(memory_.read(change.state.address, change.size, keep))) return false;
  }

  const uint16_t parameters = value(operands[1]);
  if (!in_bounds(read_feedback(value(operands[0])) && memory_.has_word(parameters))) return false;
  requests_.resources = parameters != 0 ? decode_resources(memory_.bytes()[parameters]) : std::nullopt;
  return false;
}

}  // namespace pcscf::sigcomp
