#include "tools/sim/load/flood.hpp"

#include "control/sip/writer.hpp"
#include "tools/sim/phone/phones.hpp"

namespace pcscf::sim {

bool Flood::advance(const Pace& pace, const Phones& phones, Micros elapsed, StepReport& report) {
  const auto due = static_cast<uint64_t>(pace.flood_rate * std::chrono::duration<double>(elapsed).count());
  const uint64_t before = report.flooded;
  for (; report.flooded < std::min(due, before + Link::burst / 2); ++report.flooded) {
    send_register(static_cast<uint32_t>(report.flooded));
    send_forgery(phones.phone(pace.first + random_.below(pace.phones)), report.flooded % 2 == 0);
  }
  return report.flooded != before;
}

void Flood::send_register(uint32_t serial) {
  const Endpoint source{address_after(settings_.first_address, settings_.subscribers.count + serial % addresses),
                        settings_.clear_port};
  const std::string_view domain = settings_.subscribers.domain;
  const sip::Hex unique{random_.next()};
  sip::Writer out;
  out << "REGISTER sip:" << domain << " SIP/2.0\r\nVia: SIP/2.0/UDP " << source << ";branch=z9hG4bK" << unique
      << ";rport\r\nMax-Forwards: 70\r\nFrom: <sip:nobody" << serial << '@' << domain << ">;tag=" << unique
      << "\r\nTo: <sip:nobody" << serial << '@' << domain << ">\r\nCall-ID: " << unique
      << "\r\nCSeq: 1 REGISTER\r\nContact: <sip:" << source
      << ">\r\nExpires: 600000\r\nSupported: path, sec-agree\r\nRequire: sec-agree\r\nProxy-Require: sec-agree\r\n"
         "Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;ealg=aes-cbc;spi-c=1001;spi-s=1002;port-c=7001;port-s=7002\r\n"
         "Authorization: Digest username=\"nobody"
      << serial << '@' << domain << "\", realm=\"" << domain << "\", uri=\"sip:" << domain
      << "\", nonce=\"\", response=\"\"\r\nContent-Length: 0\r\n\r\n";
  link_.send_udp({Side::access, Transport::udp, source, settings_.pcscf}, out.text());
}

void Flood::send_forgery(const Phone& victim, bool plausible) {
  // The header, the IV, the blocks and the ICV.
  std::array<uint8_t, 8 + 16 + 62 * 16 + 12> packet{};
  dataplane::store32(&packet[0], number(victim.current.pcscf.server_spi));
  dataplane::store32(&packet[4], plausible ? 4000 : static_cast<uint32_t>(random_.next()));
  link_.send_esp(victim.address, settings_.pcscf.address, packet);
}

}  // namespace pcscf::sim
