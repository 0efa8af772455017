#include "control/transport/stun.hpp"

namespace pcscf::control {
namespace {

constexpr size_t stun_header_size = 20;
constexpr std::string_view magic_cookie = "\x21\x12\xa4\x42";
constexpr uint16_t binding_request = 0x0001;
constexpr uint16_t binding_success = 0x0101;
constexpr uint16_t xor_mapped_address = 0x0020;

size_t read_16(std::string_view bytes, size_t at) {
  return static_cast<uint8_t>(bytes[at]) << 8 | static_cast<uint8_t>(bytes[at + 1]);
}

void write_16(sip::Writer& out, size_t value) { out << static_cast<char>(value >> 8) << static_cast<char>(value); }

}  // namespace

bool answer_binding_request(sip::Writer& out, std::string_view request, const Endpoint& source) {
  if (request.size() < stun_header_size || request.size() % 4 != 0 || read_16(request, 0) != binding_request ||
      read_16(request, 2) != request.size() - stun_header_size || request.substr(4, 4) != magic_cookie) {
    return false;
  }

  // The cookie and the transaction's id are echoed, and mask the address.
  const std::string_view mask = request.substr(4, 16);
  const auto address = source.address.bytes();
  write_16(out, binding_success);
  write_16(out, 8 + address.size());
  write_16(out << mask, xor_mapped_address);
  write_16(out, 4 + address.size());
  write_16(out, source.address.is_v4() ? 1 : 2);
  write_16(out, number(source.port) ^ read_16(mask, 0));
  for (size_t i = 0; i < address.size(); ++i) out << static_cast<char>(address[i] ^ mask[i]);
  return true;
}

}  // namespace pcscf::control
