// Bytes as they are written in digest parameters.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace pcscf::sim {

/// Lower case. `out` has room for two digits a byte.
void write_hex(std::span<const uint8_t> bytes, char* out);
std::string to_hex(std::span<const uint8_t> bytes);
/// False unless `text` is exactly as long as `out` needs.
bool read_hex(std::string_view text, std::span<uint8_t> out);

std::string to_base64(std::span<const uint8_t> bytes);
/// Fills `out` from the first bytes that `text` encodes. False if there are too few, or over 384.
bool read_base64(std::string_view text, std::span<uint8_t> out);

}  // namespace pcscf::sim
