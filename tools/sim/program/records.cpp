#include "tools/sim/program/records.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <system_error>

#include "control/sip/message.hpp"
#include "crypto/esp_keys.hpp"
#include "tools/sim/aka/encoding.hpp"
#include "tools/sim/program/report.hpp"
#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {
namespace {

std::string wireshark_key(std::string_view algorithm, const std::string& hex) {
  return fmt::format(R"("{}","{}{}")", algorithm, hex.empty() ? "" : "0x", hex);
}

std::string_view wireshark_name(Cipher cipher) {
  switch (cipher) {
    case Cipher::aes_cbc: return "AES-CBC [RFC3602]";
    case Cipher::des_ede3_cbc: return "TripleDES-CBC [RFC2451]";
    case Cipher::aes_gcm: return "AES-GCM with 16 octet ICV [RFC4106]";
    default: return "NULL";
  }
}

std::string_view wireshark_name(Integrity integrity) {
  switch (integrity) {
    case Integrity::hmac_sha1_96: return "HMAC-SHA-1-96 [RFC2404]";
    case Integrity::hmac_md5_96: return "HMAC-MD5-96 [RFC2403]";
    default: return "NULL";
  }
}

/// `sizes` are the plain one and the compressed one.
std::string format_trace(Micros time, std::string_view side, bool sent, const Flow& flow,
                         std::pair<size_t, size_t> sizes, std::string_view line, std::string_view cseq,
                         std::string_view call_id) {
  return fmt::format(
      R"({{"microseconds":{},"side":"{}","sent":{},"local":"{}","remote":"{}","esp":{},"tcp":{},"bytes":{},)"
      R"("compressed_bytes":{},"line":{},"cseq":{},"call_id":{},"monotonic_ms":{}}})"
      "\n",
      time.count(), side, sent, flow.local.to_string(), flow.remote.to_string(), static_cast<bool>(flow.sa_set),
      flow.transport == Transport::tcp, sizes.first, sizes.second, json_string(printable(line)),
      json_string(printable(cseq)), json_string(printable(call_id)), steady_now().time_since_epoch().count());
}

}  // namespace

RecordFile::RecordFile(std::string path) : path_(std::move(path)) {
  if (path_.empty()) return;
  const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (descriptor >= 0) file_.reset(fdopen(descriptor, "w"));
  struct stat status{};
  if (descriptor < 0 || !file_ || fstat(descriptor, &status) != 0 ||
      (S_ISREG(status.st_mode) && fchmod(descriptor, 0600) != 0)) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
  }
}

void RecordFile::add(const std::string& lines) {
  if (fputs(lines.c_str(), file_.get()) < 0 || fflush(file_.get()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
  }
}

std::string trace_line(Micros time, bool sent, const Flow& flow, std::string_view message, size_t compressed_bytes) {
  const sip::MessageIndex index(message);
  return format_trace(time, flow.side == Side::core ? "core" : "access", sent, flow, {message.size(), compressed_bytes},
                      message.substr(0, message.find('\r')), index.value(sip::HeaderId::cseq),
                      index.value(sip::HeaderId::call_id));
}

std::string rx_trace_line(Micros time, bool sent, const Flow& flow, size_t size, std::string_view summary) {
  return format_trace(time, "rx", sent, flow, {size, 0}, summary, "", "");
}

std::string wireshark_lines(const SaSetSpec& spec) {
  if (spec.algorithms.integrity == Integrity::aes_gmac) return {};
  const auto keys = crypto::EspKeys::expand(spec.algorithms, spec.keys);
  const std::string cipher =
      wireshark_key(wireshark_name(spec.algorithms.cipher), to_hex(keys.cipher_key()) + to_hex(keys.salt()));
  const std::string integrity = wireshark_key(wireshark_name(spec.algorithms.integrity), to_hex(keys.integrity_key()));
  std::string lines;
  const auto add = [&](const IpAddress& source, const IpAddress& destination, const ProtectedPorts& receiver) {
    for (const Spi spi : {receiver.client_spi, receiver.server_spi}) {
      lines += fmt::format("\"IPv{}\",\"{}\",\"{}\",\"{:#010x}\",{},{}\n", source.is_v4() ? 4 : 6, source.to_string(),
                           destination.to_string(), number(spi), cipher, integrity);
    }
  };
  add(spec.ue_address, spec.local_address, spec.local);
  add(spec.local_address, spec.ue_address, spec.ue);
  return lines;
}

}  // namespace pcscf::sim
