#include "control/locating/health_checks.hpp"

namespace pcscf::control {

void HealthChecks::on_time() {
  const Settings& settings = parts_.context.settings;
  const Duration interval = settings.core.health_check_interval;
  if (interval == Duration{0} || parts_.context.now < next_round_) return;
  next_round_ = parts_.context.now + interval;

  for (const std::vector<NextHop>* hops : {&settings.next_hops, &settings.emergency.next_hops}) {
    // A lone peer gets every request anyway.
    const std::vector<CorePeer> peers = parts_.locator.peers_of(*hops);
    if (peers.size() < 2) continue;
    for (const CorePeer& peer : peers) check(peer);
  }
}

// The answer, or the lack of one, reaches the locator as that of any request does.
void HealthChecks::check(const CorePeer& peer) {
  Context& context = parts_.context;
  const sip::Hex id{context.random.next()};
  sip::Writer out;
  out << "OPTIONS sip:" << peer.endpoint << " SIP/2.0\r\nFrom: <sip:" << context.settings.name << ">;tag=" << id
      << "\r\nTo: <sip:" << peer.endpoint << ">\r\nCall-ID: " << id << "\r\nCSeq: 1 OPTIONS\r\n";
  Target target = parts_.proxy.target_in_core({Itinerary::Kind::single, peer}, nullptr, {});
  target.itinerary.has_alternative = true;
  context.count(Counter::core_health_checks);
  parts_.proxy.send_own(out, {1, sip::Method::options}, target, Relay{Procedure::health_check});
}

}  // namespace pcscf::control
