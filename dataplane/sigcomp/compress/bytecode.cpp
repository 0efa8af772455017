#include "dataplane/sigcomp/compress/bytecode.hpp"

#include "dataplane/sigcomp/compress/assembler.hpp"
#include "dataplane/sigcomp/compress/format.hpp"
#include "dataplane/sigcomp/state/dictionaries.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr std::string_view decompressor_source = R"(
; LZ77 in a circular window that starts out as: the dictionary, earlier pieces (newest first), this piece's header.

memory_size    = 0
symbol         = 32
distance       = 34
new_distance   = 36
match_start    = 38
next           = 40                 ; where the window's next byte goes
pieces         = 42                 ; how many are still to load
skipped        = 44                 ; how much of the dictionary is left out
own_address    = 46
request        = 48                 ; requested feedback: the flags, then the tag
tag            = 49
own_size       = 50                 ; the header of this message's piece
own_link       = 52
byte_copy_left = 64
size           = 72                 ; the header of the piece last loaded
link           = 74
untagged       = 1024               ; the Q flag and tag 0
origin         = 128

            MULTILOAD byte_copy_left, 2, window, $memory_size
            LOAD request, untagged
            INPUT-BITS 4, pieces, fail
            INPUT-BITS 4, skipped, fail
            INPUT-BYTES 9, tag, fail                ; and own_size and own_link

            MULTIPLY $skipped, dictionary_step
            LOAD size, dictionary_size
            SUBTRACT $size, $skipped
            STATE-ACCESS dictionary, 6, $skipped, $size, window, 0
            LOAD next, window
            COPY own_link, 6, link
advance:    ADD $next, $size
            COMPARE $pieces, 0, loaded, loaded, load
load:       STATE-ACCESS link, 6, 0, 0, $next, 0
            COPY $next, 8, size                     ; and link
            SUBTRACT $pieces, 1
            JUMP advance
loaded:     LOAD own_address, $next
            COPY-LITERAL own_size, 8, $next

token:      INPUT-HUFFMAN symbol, finish, symbol_code
            COMPARE $symbol, match_symbols, literal, match, match
literal:    COPY-LITERAL symbol + 1, 1, $next
            OUTPUT symbol + 1, 1
            JUMP token
match:      SUBTRACT $symbol, match_symbols
            INPUT-HUFFMAN new_distance, fail, distance_code
            COMPARE $new_distance, 0, copy, copy, move
move:       LOAD distance, $new_distance
copy:       LOAD match_start, $next
            COPY-OFFSET $distance, $symbol, $next
            OUTPUT $match_start, $symbol
            JUMP token

; A tagged message saves this code, at a priority that outlasts every piece, and its own piece.
finish:     COMPARE $request, untagged, discard, discard, save
save:       STATE-CREATE window - origin, origin, origin, 6, 1
            END-MESSAGE request, parameters, $own_size, $own_address, 0, 6, 0
discard:    END-MESSAGE 0, parameters, 0, 0, 0, 0, 0

dictionary: BYTES sip_dictionary_id
parameters: BYTES resources, version, 6, presence_dictionary_id
fail:       DECOMPRESSION-FAILURE                   ; its zero also ends the list of dictionaries
window:
)";

template <size_t Size>
std::vector<uint16_t> huffman_operands(const std::array<CodeRange, Size>& ranges) {
  std::vector<uint16_t> operands{Size};
  uint32_t bits = 0;
  for_each_range(ranges, [&](const CodeRange& range, uint32_t code) {
    for (const uint32_t operand : {range.bits - bits, code, code + range.last - range.first, uint32_t{range.first}}) {
      operands.push_back(static_cast<uint16_t>(operand));
    }
    bits = range.bits;
  });
  return operands;
}

std::vector<uint16_t> id_operands(const State& state) {
  return {state.id.begin(), state.id.begin() + min_state_id_size};
}

}  // namespace

State decompressor_bytecode(const Resources& resources, uint8_t version) {
  const Definitions definitions{
      {"dictionary_step", {dictionary_step}},
      {"dictionary_size", {sip_dictionary_strings}},
      {"match_symbols", {match_symbols}},
      {"symbol_code", huffman_operands(symbol_code)},
      {"distance_code", huffman_operands(distance_code)},
      {"sip_dictionary_id", id_operands(sip_dictionary())},
      {"presence_dictionary_id", id_operands(presence_dictionary())},
      {"resources", {encode_resources(resources)}},
      {"version", {version}},
  };
  State state{assemble(decompressor_source, bytecode_origin, definitions), bytecode_origin, bytecode_origin};
  Sha1 sha1;
  state.identify(sha1);
  return state;
}

}  // namespace pcscf::sigcomp
