#include "tests/simulator/network.hpp"

#include <algorithm>

#include "tools/sim/aka/key_file.hpp"

namespace pcscf::sim {

NetworkSettings::NetworkSettings(uint32_t phone_count) {
  phones.subscribers.count = phone_count;
  phones.subscribers.keys = published_test_keys();
  phones.first_address = *IpAddress::parse("100.64.0.1");
  phones.pcscf = {*IpAddress::parse("192.0.2.1"), Port{5060}};
  core.subscribers = phones.subscribers;
  core.address = {*IpAddress::parse("198.51.100.2"), Port{5060}};
  pcscf.name = "pcscf.example";
  pcscf.visited_network = "visited.example";
  pcscf.access_addresses = {*Prefix::parse("192.0.2.1/24")};
  pcscf.core_addresses = {*Prefix::parse("198.51.100.1/24")};
  pcscf.next_hops = {{core.address}};
  pcscf.limits = {.ues = 2 * phone_count, .transactions = 100'000, .dialogs = 10'000, .text_megabytes = 256};
}

Network::Network(const NetworkSettings& settings)
    : settings_(settings),
      random_(settings.seed),
      load_(settings.pace),
      phones_({outside_, load_, random_}, settings.phones, now_),
      core_({outside_, load_, random_}, settings.core, now_),
      pcscf_({settings_.pcscf, 0, token_key_, random_, inside_}, now_) {}

void Network::transmit(const End& from, Flow flow, std::string_view text) {
  InFlight message{&from == &outside_, {}, {}, std::string(text)};
  if (!message.to_pcscf && settings_.tamper) settings_.tamper(flow, message.text);
  message.arrival = {flow.side, flow.transport, flow.remote, flow.local};
  if (flow.sa_set) {
    const auto set = from.sets.find(flow.sa_set.slot);
    if (set == from.sets.end() || set->second.id != flow.sa_set) return;
    message.set = set->second;
  }
  if (flow.transport == Transport::tcp) {
    message.arrival.stream = StreamId{1};
    in_flight_.emplace(now_ + Duration{1}, message);
    return;
  }
  if (random_.below(100) < settings_.loss_percent) return;
  for (int copies = random_.below(100) < settings_.duplicate_percent ? 2 : 1; copies > 0; --copies) {
    in_flight_.emplace(now_ + Duration{1 + random_.below(settings_.max_delay_ms)}, message);
  }
}

void Network::deliver(InFlight& message) {
  if (const auto& sent = message.set) {
    const auto& sets = (message.to_pcscf ? inside_ : outside_).sets;
    const auto match = std::ranges::find_if(sets, [&](const auto& entry) {
      const SaSetSpec& held = entry.second;
      return held.ue == sent->ue && held.local == sent->local && held.ue_address == sent->ue_address &&
             held.algorithms == sent->algorithms && held.keys.ck == sent->keys.ck && held.keys.ik == sent->keys.ik;
    });
    if (match == sets.end()) return;
    message.arrival.sa_set = match->second.id;
  }
  if (message.to_pcscf) return pcscf_.on_message(message.arrival, message.text, now_);
  if (message.arrival.side == Side::core) return core_.on_message(message.arrival, message.text, now_);
  phones_.on_message(message.arrival, message.text, now_);
}

void Network::tick() {
  now_ += TimerWheel::resolution;
  pcscf_.on_time(now_);
  phones_.on_time(now_);
  core_.on_time(now_);
  while (!in_flight_.empty() && in_flight_.begin()->first <= now_) {
    deliver(in_flight_.extract(in_flight_.begin()).mapped());
  }
}

StepReport Network::run(Step step) {
  core_.challenge_refreshes(step == Step::reauthenticate);
  for (load_.begin(step, phones_, now_.time_since_epoch()); !load_.done(); tick()) {
    load_.advance(phones_, now_.time_since_epoch());
  }
  return load_.report();
}

void Network::pass(Duration time) {
  for (const Time end = now_ + time; now_ < end;) tick();
}

uint64_t Network::counter(std::string_view name) const {
  const CounterView view = pcscf_.counters();
  const auto found = std::ranges::find(view.info, name, &CounterInfo::name);
  if (found == view.info.end()) throw std::invalid_argument("no such counter");
  return view.values[found - view.info.begin()];
}

}  // namespace pcscf::sim
