#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

#include "daemon/commands/explaining.hpp"

namespace pcscf::commands {

void render_sa_table(const Piece& piece, Page& page) {
  static const std::map<std::string, std::string> wireshark_names{{"aes-cbc", "AES-CBC [RFC3602]"},
                                                                  {"des-ede3-cbc", "TripleDES-CBC [RFC2451]"},
                                                                  {"aes-gcm", "AES-GCM with 16 octet ICV [RFC4106]"},
                                                                  {"hmac-sha-1-96", "HMAC-SHA-1-96 [RFC2404]"},
                                                                  {"hmac-md5-96", "HMAC-MD5-96 [RFC2403]"},
                                                                  {"null", "NULL"}};
  if (piece.is_last) return;
  const auto field = [&piece](const char* name) { return piece.value.at(name).get<std::string>(); };
  const auto key = [&field](const char* name) { return field(name).empty() ? "" : "0x" + field(name); };
  const auto spi = piece.value.at("spi").get<uint32_t>();
  if (field("integrity") == "aes-gmac") {
    return page.line(fmt::format("# Wireshark has no AES-GMAC: {} to {}, SPI {:#010x}, key {}", field("source"),
                                 field("destination"), spi, key("integrity_key")));
  }
  page.line(fmt::format(R"("{}","{}","{}","{:#010x}","{}","{}","{}","{}")",
                        field("source").find(':') == std::string::npos ? "IPv4" : "IPv6", field("source"),
                        field("destination"), spi, wireshark_names.at(field("cipher")), key("cipher_key"),
                        wireshark_names.at(field("integrity")), key("integrity_key")));
}

}  // namespace pcscf::commands
