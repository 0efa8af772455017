// The constants of our compressed format, shared by the encoder and the bytecode. See docs/sigcomp.md.
#pragma once

#include <array>
#include <cstdint>

namespace pcscf::sigcomp {

/// Consecutive values with codes of one length. Codes are given out in the order of the ranges.
struct CodeRange {
  uint16_t bits;
  uint16_t first;
  uint16_t last;
};

/// A symbol is a byte, or this plus the length of a match.
inline constexpr uint16_t match_symbols = 256;
inline constexpr uint16_t min_match = 3;
inline constexpr uint16_t max_match = 603;

/// Seven ones are no whole code, so ones pad the last byte.
inline constexpr std::array<CodeRange, 8> symbol_code{{
    {5, match_symbols + min_match, match_symbols + 6},
    {6, '-', ';'},
    {7, 'a', 'z'},
    {7, match_symbols + 7, match_symbols + 27},
    {9, ' ', 'Z'},
    {10, match_symbols + 28, match_symbols + 91},
    {12, 0, 255},
    {14, match_symbols + 92, match_symbols + max_match},
}};

/// Distance 0 repeats the last one, as when a match resumes after a changed tag or number.
inline constexpr uint16_t max_distance = 10752;
inline constexpr std::array<CodeRange, 4> distance_code{
    {{2, 0, 0}, {11, 1, 512}, {13, 513, 2560}, {15, 2561, max_distance}}};

/// Calls `visit(range, code of its first value)` for each range.
template <size_t Size, class Visitor>
constexpr void for_each_range(const std::array<CodeRange, Size>& ranges, Visitor visit) {
  uint32_t code = 0;
  uint32_t bits = 0;
  for (const CodeRange& range : ranges) {
    code <<= range.bits - bits;
    bits = range.bits;
    visit(range, code);
    code += range.last - range.first + 1U;
  }
}

/// A message may leave out up to 15 steps from the start of the dictionary, to fit a small memory.
inline constexpr uint16_t dictionary_step = 216;
inline constexpr uint16_t max_dictionary_steps = 15;

/// A piece is a saved message behind its own size and the short identifier of the piece before it.
inline constexpr uint16_t piece_header_size = 8;
inline constexpr uint16_t max_pieces_used = 15;

// What the bytecode spends, rounded up, beyond the bytes that it loads, copies and saves.
inline constexpr int64_t cycles_per_message = 64;
inline constexpr int64_t cycles_per_piece = 16;
inline constexpr int64_t cycles_per_token = 24;

}  // namespace pcscf::sigcomp
