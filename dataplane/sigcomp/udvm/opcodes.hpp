// The UDVM's instructions and the types of their operands (RFC 3320 9).
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace pcscf::sigcomp {

// clang-format off
enum class Opcode : uint8_t {
  decompression_failure, bitwise_and, bitwise_or, bitwise_not, lshift, rshift, add, subtract, multiply, divide,
  remainder, sort_ascending, sort_descending, sha1, load, multiload, push, pop, copy, copy_literal, copy_offset,
  memset, jump, compare, call, return_from_call, switch_to, crc, input_bytes, input_bits, input_huffman, state_access,
  state_create, state_free, output, end_message,
};
// clang-format on

/// An operand is a literal (#), a reference ($), a multitype (%) or an address (@).
struct Syntax {
  std::string_view mnemonic;
  std::string_view operands;
  std::string_view repeated = {};  ///< These follow as many times as the literal says.
};

/// By opcode.
inline constexpr std::array<Syntax, 36> instruction_set{{
    {"DECOMPRESSION-FAILURE", ""},
    {"AND", "$%"},
    {"OR", "$%"},
    {"NOT", "$"},
    {"LSHIFT", "$%"},
    {"RSHIFT", "$%"},
    {"ADD", "$%"},
    {"SUBTRACT", "$%"},
    {"MULTIPLY", "$%"},
    {"DIVIDE", "$%"},
    {"REMAINDER", "$%"},
    {"SORT-ASCENDING", "%%%"},
    {"SORT-DESCENDING", "%%%"},
    {"SHA-1", "%%%"},
    {"LOAD", "%%"},
    {"MULTILOAD", "%#", "%"},
    {"PUSH", "%"},
    {"POP", "%"},
    {"COPY", "%%%"},
    {"COPY-LITERAL", "%%$"},
    {"COPY-OFFSET", "%%$"},
    {"MEMSET", "%%%%"},
    {"JUMP", "@"},
    {"COMPARE", "%%@@@"},
    {"CALL", "@"},
    {"RETURN", ""},
    {"SWITCH", "#%", "@"},
    {"CRC", "%%%@"},
    {"INPUT-BYTES", "%%@"},
    {"INPUT-BITS", "%%@"},
    {"INPUT-HUFFMAN", "%@#", "%%%%"},
    {"STATE-ACCESS", "%%%%%%"},
    {"STATE-CREATE", "%%%%%"},
    {"STATE-FREE", "%%"},
    {"OUTPUT", "%%"},
    {"END-MESSAGE", "%%%%%%%"},
}};

}  // namespace pcscf::sigcomp
