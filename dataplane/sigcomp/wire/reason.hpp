// Why a message could not be decompressed (RFC 4077 3.2).
#pragma once

#include <cstdint>

namespace pcscf::sigcomp {

enum class Reason : uint8_t {
  none,
  state_not_found,
  cycles_exhausted,
  user_requested,
  segfault,
  too_many_state_requests,
  invalid_state_id_length,
  invalid_state_priority,
  output_overflow,
  stack_underflow,
  bad_input_bitorder,
  div_by_zero,
  switch_value_too_high,
  too_many_bits_requested,
  invalid_operand,
  huffman_no_match,
  message_too_short,
  invalid_code_location,
  bytecodes_too_large,
  invalid_opcode,
  invalid_state_probe,
  id_not_unique,
  multiload_overwritten,
  state_too_short,
  internal_error,
  framing_error,
};

}  // namespace pcscf::sigcomp
