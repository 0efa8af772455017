#include "tools/sigcomp_bench/foreign.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <fstream>
#include <iterator>
#include <stdexcept>

#include "dataplane/sigcomp/wire/message.hpp"

namespace pcscf::sigcomp {

std::string read_vectors(const std::string& name) {
  std::ifstream file(PCSCF_SOURCE_DIR "/../shared/vectors/sigcomp/" + name);
  return {std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>()};
}

Buffer from_hex(std::string_view hex) {
  Buffer bytes;
  for (size_t at = 0; at < hex.size(); at += 2)
    append_byte(bytes, std::stoul(std::string(hex.substr(at, 2)), nullptr, 16));
  return bytes;
}

std::string to_hex(Bytes bytes) {
  std::string hex;
  for (const uint8_t byte : bytes) hex += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return hex;
}

Buffer foreign_deflate_message(std::string_view plain) {
  const std::string samples = read_vectors("rfc4464.json");
  if (samples.empty()) return {};
  const size_t colon = samples.find(':', samples.find("\"bytecode\"", samples.find("\"DEFLATE\"")));
  const size_t start = samples.find('"', colon) + 1;
  const Buffer bytecode = from_hex(samples.substr(start, samples.find('"', start) - start));

  // The bytecode takes one block with the fixed codes, and has a window of under 8 kB.
  Buffer deflated(2 * plain.size() + 64);
  z_stream stream{};
  stream.next_in = bytes_of(plain).data();
  stream.avail_in = static_cast<uInt>(plain.size());
  stream.next_out = deflated.data();
  stream.avail_out = static_cast<uInt>(deflated.size());
  const bool done =
      deflateInit2(&stream, 9, Z_DEFLATED, -12, 9, Z_FIXED) == Z_OK && deflate(&stream, Z_FINISH) == Z_STREAM_END;
  deflated.resize(stream.total_out);
  deflateEnd(&stream);
  if (!done) throw std::runtime_error("zlib failed");

  Buffer message;
  append_header(message, {.bytecode = bytecode, .bytecode_address = 320});
  append(message, deflated);
  return message;
}

}  // namespace pcscf::sigcomp
