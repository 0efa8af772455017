// The simulator's readers: the key file, challenges, Security-Server, TCP, and the core's handling of any message.
#include <stdexcept>

#include "dataplane/wire/checksum.hpp"
#include "dataplane/wire/ip.hpp"
#include "tools/sim/aka/encoding.hpp"
#include "tools/sim/aka/key_file.hpp"
#include "tools/sim/core/home_core.hpp"
#include "tools/sim/phone/sec_agree.hpp"
#include "tools/sim/tcp/tcp_stack.hpp"
#include "tools/sim/wire/neighbour.hpp"

namespace {

using namespace pcscf;

struct Sink : sim::Output, sim::Observer, sim::TcpUser {
  void send_segment(const Flow& /*flow*/, const sim::Segment& /*segment*/) override {}
  sim::SynPolicy on_syn(const Flow& /*arrival*/) override { return sim::SynPolicy::accept; }
  void on_message(const Flow& /*arrival*/, std::string_view /*message*/) override {}
  void on_undelivered(const Flow& /*flow*/, std::string_view /*message*/, uint32_t /*tag*/) override {}
  void send(const Flow& /*flow*/, std::string_view /*message*/) override {}
  bool install(const SaSetSpec& /*spec*/) override { return true; }
  void remove(SaSetId /*id*/) override {}
  void on_result(const sim::Result& /*result*/) override {}
  void on_fault(Side /*side*/, std::string_view /*reason*/) override {}
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    sim::parse_keys(text);
  } catch (const std::invalid_argument&) {  // NOLINT(bugprone-empty-catch): the answer to a bad file
  }

  std::vector<uint8_t> bytes(data, data + size);
  if (dataplane::EthernetFrame frame; !parse_ethernet(bytes, frame)) {
    if (const auto query = sim::read_neighbour_query(frame)) sim::neighbour_answer_frame(*query, {}, frame.source);
  }

  const sip::MessageIndex message(text);
  sim::choose_mechanism(message, algorithm_pairs);
  sim::Challenge challenge;
  sim::read_base64(sim::DigestParams::parse(message.value(sip::HeaderId::www_authenticate)).nonce, challenge);

  static Sink sink;
  static Random random(1);
  static Time now;
  static sim::HomeCore core({sink, sink, random}, {}, now);
  core.on_message({.side = Side::core}, text, now += std::chrono::seconds{1});

  // The checksum is made right, or nothing would get past it.
  static sim::TcpStack tcp({}, sink, random, now);
  if (size >= 20 && size <= UINT16_MAX) {
    Flow arrival;
    dataplane::store16(&bytes[16], dataplane::pseudo_header_sum({}, {}, dataplane::Protocol::tcp, size));
    dataplane::store16(&bytes[16], dataplane::ones_sum(bytes) ^ 0xffffU);
    if (const auto segment = sim::read_segment(bytes, arrival)) tcp.on_segment(arrival, *segment);
  }
  tcp.on_time(now);
  return 0;
}
