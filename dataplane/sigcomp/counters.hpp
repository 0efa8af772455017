// What SigComp counts.
#pragma once

#include "common/counters/counters.hpp"

// The failures stand in the order of their reason codes.
// clang-format off
#define PCSCF_SIGCOMP_COUNTERS(X) \
  X(sigcomp_compartments, gauge, "Open SigComp compartments.") \
  X(sigcomp_decompressed, event, "SigComp messages decompressed.") \
  X(sigcomp_bytes_received, event, "The size of those messages as they arrived.") \
  X(sigcomp_plain_bytes_received, event, "The size of those messages once decompressed.") \
  X(sigcomp_cycles, event, "UDVM cycles run.") \
  X(sigcomp_states_created, event, "States saved for peers.") \
  X(sigcomp_compressed, event, "Messages sent compressed.") \
  X(sigcomp_sent_uncompressed, event, "Messages sent inside the null bytecode.") \
  X(sigcomp_bytes_sent, event, "The size of both kinds as they left.") \
  X(sigcomp_plain_bytes_sent, event, "The size of both kinds before SigComp.") \
  X(sigcomp_nacks_sent, event, "NACKs sent.") \
  X(sigcomp_nacks_received, refusal, "Messages of ours that the peer said it could not decompress.") \
  X(sigcomp_nacks_ignored, refusal, "NACKs that are malformed, unprotected, or about no message lately sent to that peer.") \
  X(sigcomp_nacks_withheld, refusal, "NACKs not sent: over a rate limit, or over twice the size of an unprotected datagram.") \
  X(sigcomp_source_throttled, refusal, "Messages dropped because their source had used up its cycles.") \
  X(sigcomp_unprotected_throttled, refusal, "Messages dropped because unprotected sources together had used up their cycles.") \
  X(sigcomp_grants_refused, refusal, "Messages whose state was not kept: unprotected, or not from the owner of an open compartment.") \
  X(sigcomp_compartments_full, refusal, "Compartments not opened because of the limit.") \
  X(sigcomp_too_large_to_send, refusal, "Messages that fit neither the size limit nor the peer's decompression memory.") \
  X(sigcomp_record_too_large, refusal, "Streams with 64 kB and no delimiter.") \
  \
  X(sigcomp_state_not_found, refusal, "Messages that need a state which their compartment does not hold.") \
  X(sigcomp_cycles_exhausted, refusal, "Messages that ran out of cycles.") \
  X(sigcomp_user_requested, refusal, "Messages whose bytecode declared a failure.") \
  X(sigcomp_segfault, refusal, "Messages that reached beyond the UDVM's memory.") \
  X(sigcomp_too_many_state_requests, refusal, "Messages that create or free more than four states.") \
  X(sigcomp_invalid_state_id_length, refusal, "Messages with a state identifier not of 6 to 20 bytes.") \
  X(sigcomp_invalid_state_priority, refusal, "Messages that create a state with the reserved priority.") \
  X(sigcomp_output_overflow, refusal, "Messages that decompress to more than the size limit.") \
  X(sigcomp_stack_underflow, refusal, "Messages that pop an empty stack.") \
  X(sigcomp_bad_input_bitorder, refusal, "Messages that set reserved bits of input_bit_order.") \
  X(sigcomp_div_by_zero, refusal, "Messages that divide by zero.") \
  X(sigcomp_switch_value_too_high, refusal, "Messages that take a branch which SWITCH does not have.") \
  X(sigcomp_too_many_bits_requested, refusal, "Messages that read more than 16 bits at once.") \
  X(sigcomp_invalid_operand, refusal, "Messages with an operand in a reserved encoding.") \
  X(sigcomp_huffman_no_match, refusal, "Messages with input that matches no Huffman code.") \
  X(sigcomp_message_too_short, refusal, "Messages that end within their SigComp header.") \
  X(sigcomp_invalid_code_location, refusal, "Messages that load bytecode at the reserved address.") \
  X(sigcomp_bytecodes_too_large, refusal, "Messages that do not fit the decompression memory with their bytecode.") \
  X(sigcomp_invalid_opcode, refusal, "Messages with an unknown instruction.") \
  X(sigcomp_invalid_state_probe, refusal, "Messages that ask for a whole state from an offset.") \
  X(sigcomp_id_not_unique, refusal, "Messages with a state identifier that matches several states.") \
  X(sigcomp_multiload_overwritten, refusal, "Messages with a MULTILOAD that overwrites itself.") \
  X(sigcomp_state_too_short, refusal, "Messages that read beyond the end of a state.") \
  X(sigcomp_internal_error, refusal, "Messages that failed through a fault in the UDVM itself.") \
  X(sigcomp_framing_error, refusal, "Streams with a reserved escape, and messages that do not begin as SigComp does.")
// clang-format on

namespace pcscf::sigcomp {

PCSCF_DECLARE_COUNTERS(PCSCF_SIGCOMP_COUNTERS);

}  // namespace pcscf::sigcomp
