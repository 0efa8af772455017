// The clock, and a packet's way from one end to the other.
#include "tests/sim/network.hpp"

namespace pcscf::sim {
namespace {

/// With nothing on the links, timers run this much late at most.
constexpr Duration longest_step{200};
/// A NAT gives phone n this port plus 2n, and the next, for its two clear ports.
constexpr uint32_t first_nat_port = 20'000;

uint64_t keys_word(const SaSetSpec& spec) {
  uint64_t word = 0;
  std::memcpy(&word, spec.keys.ck.data(), sizeof word);
  return word;
}

bool same_sas(const SaSetSpec& a, const SaSetSpec& b) {
  return a.ue == b.ue && a.local == b.local && a.ue_address == b.ue_address && a.algorithms == b.algorithms &&
         a.mode == b.mode && a.keys.ik == b.keys.ik;
}

}  // namespace

Network::Network(const NetworkSetup& setup, Random& random, Observer& observer, Audit& audit)
    : setup_(setup),
      random_(random),
      observer_(observer),
      audit_(audit),
      outside_(*this, {.max_connections = 8 * setup.phones.subscribers.count}),
      inside_(*this, {16 * setup.phones.subscribers.count, 1500, std::chrono::seconds{2}, control::frame_message}),
      phones_({outside_, observer, random}, setup.phones, now_),
      core_({outside_, observer, random}, setup.core, now_),
      terminals_(phones_.count()) {
  for (unsigned index = 0; index < setup.shards; ++index) shards_.emplace_back(*this, index);
  for (uint32_t phone = 0; phone < phones_.count(); ++phone) {
    residents_[phones_.phone(phone).address.mapped_bytes()] = phone;
  }
}

void Network::advance(Time limit) {
  Time next = std::min(limit, now_ + longest_step);
  if (!in_flight_.empty()) next = std::min(next, in_flight_.begin()->first);
  if (!chores_.empty()) next = std::min(next, chores_.begin()->first);
  now_ = std::max(now_, next);
  inside_.tcp.on_time(now_);
  outside_.tcp.on_time(now_);
  for (Shard& shard : shards_) shard.pcscf.on_time(now_);
  phones_.on_time(now_);
  core_.on_time(now_);
  while (!chores_.empty() && chores_.begin()->first <= now_) chores_.extract(chores_.begin()).mapped()();
  while (!in_flight_.empty() && in_flight_.begin()->first <= now_)
    land(in_flight_.extract(in_flight_.begin()).mapped());
  store_.on_time(now_);
}

void Network::End::add(const SaSetSpec& spec) {
  sets.emplace(key_of(spec.id), spec);
  by_keys[keys_word(spec)] = spec.id;
}

void Network::End::erase(SaSetId id) {
  tcp.reset(id);
  by_keys.erase(keys_word(sets.at(key_of(id))));
  sets.erase(key_of(id));
}

void Network::End::transmit(const Flow& flow, std::string_view text, uint32_t tag) {
  flow.transport == Transport::tcp ? tcp.send(flow, text, tag) : network.launch(*this, flow, {}, text);
}

void Network::End::send_segment(const Flow& flow, const Segment& segment) {
  network.launch(*this, flow, segment, segment.data);
}

void Network::launch(const End& from, const Flow& flow, const Segment& segment, std::string_view text) {
  Packet packet{&from == &outside_, {flow.side, flow.transport, flow.remote, flow.local}, {}, {}, segment};
  if (flow.sa_set) {
    const auto set = from.sets.find(key_of(flow.sa_set));
    if (set == from.sets.end()) return;
    packet.set = set->second;
  }
  if (packet.inward && flow.side == Side::access && !leave_phone(packet, flow)) return;
  const LinkQuality& link = flow.side == Side::access ? setup_.air : setup_.wire;
  if (!lossless_ && random_.below(1000) < link.lost_per_mille) return void(++happenings_["packet lost"]);
  packet.text = text;
  const auto arrival = [&] { return now_ + Duration{1 + random_.below(link.longest_delay_ms)}; };
  if (random_.below(1000) < link.repeated_per_mille) {
    ++happenings_["packet repeated"];
    in_flight_.emplace(arrival(), packet);
  }
  const auto placed = in_flight_.emplace(arrival(), std::move(packet));
  if (const auto later = std::next(placed); later != in_flight_.end() && later->second.flow == placed->second.flow) {
    ++happenings_["packet overtook another"];
  }
}

bool Network::leave_phone(Packet& packet, const Flow& flow) {
  const auto resident = residents_.find(flow.local.address.mapped_bytes());
  if (!flow.sa_set && resident == residents_.end()) return false;
  const uint32_t phone = flow.sa_set ? flow.sa_set.slot / Phone::sets_per_phone : resident->second;
  const Terminal& terminal = terminals_[phone];
  packet.sender = phone;
  if (terminal.nat && !flow.sa_set) {
    const uint32_t which = number(flow.local.port) - number(setup_.phones.clear_port);
    packet.flow.remote = {*terminal.nat, static_cast<Port>(first_nat_port + 2 * phone + which)};
  }
  return terminal.in_coverage;
}

bool Network::reach_phone(Flow& arrival) const {
  if (arrival.sa_set) return terminals_[arrival.sa_set.slot / Phone::sets_per_phone].in_coverage;
  if (const auto resident = residents_.find(arrival.local.address.mapped_bytes()); resident != residents_.end()) {
    return terminals_[resident->second].in_coverage;
  }
  const uint32_t mapping = number(arrival.local.port) - first_nat_port;
  if (mapping / 2 >= terminals_.size() || terminals_[mapping / 2].nat != arrival.local.address) return false;
  arrival.local = {phones_.phone(mapping / 2).address,
                   static_cast<Port>(number(setup_.phones.clear_port) + mapping % 2)};
  return terminals_[mapping / 2].in_coverage;
}

void Network::land(Packet& packet) {
  End& to = packet.inward ? static_cast<End&>(inside_) : outside_;
  if (packet.set) {
    const auto id = to.by_keys.find(keys_word(*packet.set));
    if (id == to.by_keys.end() || !same_sas(to.sets.at(key_of(id->second)), *packet.set)) return;
    packet.flow.sa_set = id->second;
  }
  if (!packet.inward && packet.flow.side == Side::access && !reach_phone(packet.flow)) return;
  sender_ = packet.sender;
  packet.segment.data = packet.text;
  packet.flow.transport == Transport::tcp ? to.tcp.on_segment(packet.flow, packet.segment)
                                          : to.on_message(packet.flow, packet.text);
}

void Network::move(uint32_t phone, const IpAddress& address, std::optional<IpAddress> nat) {
  residents_.erase(phones_.phone(phone).address.mapped_bytes());
  phones_.move(phone, address, nat ? EspMode::udp_tunnel : EspMode::transport);
  residents_[address.mapped_bytes()] = phone;
  terminals_[phone].nat = nat;
}

bool Network::wear(uint32_t phone, SaWear wear) {
  const SaSetSpec& spec = outside_.sets.at(key_of(phones_.phone(phone).current.id));
  const auto id = inside_.by_keys.find(keys_word(spec));
  if (id == inside_.by_keys.end()) return false;
  shard_at(spec.ue_address).pcscf.on_sa_wear(local({.sa_set = id->second}).sa_set, wear, now_);
  return true;
}

// A reset that was lost would leave a connection that swallows one message, at a time that nobody can foresee.
bool Network::end_connections(uint32_t phone, bool by_reset) {
  const SaSetId set = phones_.phone(phone).current.id;
  const size_t before = in_flight_.size();
  lossless_ = true;
  by_reset ? outside_.tcp.reset(set) : outside_.tcp.close(set);
  lossless_ = false;
  return in_flight_.size() > before;
}

bool Network::end_core_connections(bool by_reset) {
  const Endpoint pcscf{setup_.pcscf.core_addresses.front().address, setup_.pcscf.core_port};
  const Flow outward{Side::core, Transport::tcp, pcscf, setup_.core.address};
  const Flow inward{Side::core, Transport::tcp, setup_.core.address, pcscf};
  lossless_ = true;
  const bool ours = by_reset ? inside_.tcp.reset(outward) : inside_.tcp.close(outward);
  const bool theirs = by_reset ? outside_.tcp.reset(inward) : outside_.tcp.close(inward);
  lossless_ = false;
  return ours || theirs;
}

}  // namespace pcscf::sim
