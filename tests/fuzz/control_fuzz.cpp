// The whole control plane, with one UE registered. The input is steps, each after a line that starts with "#":
//
//   #u  #t  #c   the text comes from the UE: on its established set, on its latest set, or in clear
//   #n           the text comes from the core
//   #U2 #N2      the UE or the core answers the third latest request it got; the text is a status line and more headers
//   #w5          five tenths of a transaction's life pass
//
// In a text, $P stands for the UE's Path and $V for the latest Security-Server. Nothing may be sent on a set that is
// not installed, no identity may be asserted that the core never named, and no transaction may stay for good.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "control/counters.hpp"
#include "control/pcscf.hpp"
#include "control/sip/compose.hpp"

namespace {

using namespace pcscf;
using namespace std::chrono_literals;
using control::Counter;
using sip::HeaderId;

void require(bool condition) {
  if (!condition) std::abort();
}

Endpoint at(std::string_view address, uint16_t port) { return {*IpAddress::parse(address), Port{port}}; }

control::Settings small_settings() {
  control::Settings settings{.name = "pcscf.example", .visited_network = "visited.example"};
  settings.access_addresses = {*Prefix::parse("192.0.2.1/24")};
  settings.core_addresses = {*Prefix::parse("198.51.100.1/24")};
  settings.next_hops = {{at("198.51.100.2", 5060)}, {at("198.51.100.3", 5060)}};
  settings.timers = {{20ms, 160ms, 170ms}, {10ms, 80ms, 100ms}, 1s, 2s, 3s};
  settings.limits = {3, 12, 4, 1, 2, 3};
  return settings;
}

std::string registration_steps() {
  const auto request = [](const std::string& number, const std::string& response) {
    return "REGISTER sip:home SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bKr\r\nFrom: <sip:ue@home>;tag=r\r\n"
           "To: <sip:ue@home>\r\nCall-ID: r\r\nCSeq: " +
           number + " REGISTER\r\nContact: <sip:192.0.2.10:7000>\r\nRequire: sec-agree\r\n" +
           "Authorization: Digest username=\"ue\", response=\"" + response +
           "\"\r\nSecurity-Client: ipsec-3gpp;alg=hmac-md5-96;spi-c=1;spi-s=2;port-c=7001;port-s=7000\r\n"
           "Security-Verify: $V\r\n\r\n";
  };
  const std::string key(32, 'a');
  return "#c\n" + request("1", "") + "#N0\nSIP/2.0 401 No\r\nWWW-Authenticate: Digest ck=" + key + ",ik=" + key +
         "\r\n\r\n#t\n" + request("2", "1") +
         "#N0\nSIP/2.0 200 OK\r\nContact: <sip:192.0.2.10:7000>;expires=5\r\nService-Route: <sip:198.51.100.2;lr>\r\n"
         "P-Associated-URI: <sip:ue@home>, <tel:+1![0-9]*!>\r\n\r\n";
}

class World final : control::Output {
 public:
  World() {
    run(registration_steps());
    require(count(Counter::registrations) == 1);
    core_has_spoken_ = false;
  }

  void run(std::string_view steps) {
    while (!steps.empty()) {
      const std::string_view step = steps.substr(0, std::min(steps.find("\n#"), steps.size() - 1) + 1);
      steps.remove_prefix(step.size());
      const size_t line_end = step.find('\n');
      if (line_end >= 2 && line_end != sip::npos) take_step(step[1], step[2] & 15, expand(step.substr(line_end + 1)));
    }
  }

  void finish() {
    for (int turn = 0; turn < 8; ++turn) pcscf_.on_time(now_ += 1500ms);
    require(count(Counter::server_transactions) == 0 && count(Counter::client_transactions) == 0);
    require(count(Counter::sa_sets) == sets_.size());
    require(count(Counter::ues) > 0 || count(Counter::stored_text_bytes) + count(Counter::sessions) == 0);
  }

 private:
  uint64_t count(Counter counter) const { return pcscf_.counters().values[static_cast<size_t>(counter)]; }

  std::string expand(std::string_view text) const {
    std::string result;
    for (size_t i = 0; i < text.size() && result.size() <= max_message_size; ++i) {
      const std::string_view pair = text.substr(i, 2);
      result += pair == "$P" ? path_ : pair == "$V" ? security_server_ : text.substr(i, 1);
      if (pair == "$P" || pair == "$V") ++i;
    }
    return result;
  }

  static std::string response_to(const std::vector<std::string>& requests, size_t age, std::string text) {
    if (requests.empty() || text.find('\n') == sip::npos) return text;
    const sip::Message request(requests[requests.size() - 1 - age % requests.size()]);
    sip::Writer out;
    sip::begin_response(out, request, {200, ""}, 1);
    sip::copy_headers(out, request, HeaderId::record_route);
    return text.insert(text.find('\n') + 1, out.text().substr(out.text().find('\n') + 1));
  }

  void take_step(char kind, unsigned argument, const std::string& text) {
    const Flow core{Side::core, Transport::udp, at("198.51.100.1", 5060), at("198.51.100.2", 5060)};
    const auto on = [](SaSetId set) {
      return Flow{Side::access, Transport::udp, at("192.0.2.1", set ? 6100 : 5060), at("192.0.2.10", 7001), set};
    };
    const Flow established = on(sets_.empty() ? SaSetId{} : sets_.front());
    core_has_spoken_ |= kind == 'n' || kind == 'N';
    switch (kind) {
      case 'u': pcscf_.on_message(established, text, now_); break;
      case 't': pcscf_.on_message(on(latest_), text, now_); break;
      case 'c': pcscf_.on_message(on({}), text, now_); break;
      case 'n': pcscf_.on_message(core, text, now_); break;
      case 'U': pcscf_.on_message(established, response_to(to_ue_, argument, text), now_); break;
      case 'N': pcscf_.on_message(core, response_to(to_core_, argument, text), now_); break;
      default: now_ += argument * 64ms;
    }
    pcscf_.on_time(now_);
  }

  void send(const Flow& flow, std::string_view text) override {
    const sip::Message message(text);
    require(!flow.sa_set || std::ranges::count(sets_, flow.sa_set) == 1);
    // Only the refusal of a malformed request may repeat its fault. Our own lines may take a message over the limit.
    require(!message.fault() || message.fault().status == 513 || message.status() >= 400);
    if (message.fault()) return;
    if (flow.side == Side::access) {
      require(!message.has(HeaderId::p_charging_vector));
      require(flow.sa_set || message.status() >= 400 ||
              (message.status() < 200 && message.method() == sip::Method::register_));
      if (message.status() == 401) security_server_ = message.value(HeaderId::security_server);
    } else if (!core_has_spoken_) {
      for (const std::string_view identity : message.values(HeaderId::p_asserted_identity)) {
        require(identity == "<sip:ue@home>" || identity.starts_with("<tel:+1"));
      }
    }
    if (!message.is_request()) return;
    if (path_.empty()) path_ = message.value(HeaderId::path);
    (flow.side == Side::core ? to_core_ : to_ue_).emplace_back(text);
  }

  bool install(const SaSetSpec& spec) override {
    sets_.push_back(latest_ = spec.id);
    return true;
  }
  void remove(SaSetId id) override { require(std::erase(sets_, id) == 1); }
  void announce(const control::Takeover&) override {}

  const control::Settings settings_ = small_settings();
  const HashKey key_;
  Random random_{1};
  Time now_{1s};
  std::vector<SaSetId> sets_;
  SaSetId latest_;
  std::vector<std::string> to_ue_;
  std::vector<std::string> to_core_;
  std::string path_;
  std::string security_server_;
  bool core_has_spoken_ = false;
  control::Pcscf pcscf_{{settings_, 0, key_, random_, *this}, now_};
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  World world;
  world.run({reinterpret_cast<const char*>(data), size});
  world.finish();
  return 0;
}
