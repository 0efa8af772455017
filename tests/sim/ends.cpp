// What the daemon does around its shards, and the program around its phones and core.
#include <cstdio>

#include "common/plane/sharding.hpp"
#include "tests/sim/network.hpp"

namespace pcscf::sim {
namespace {

/// How long a removed set still carries the end of its connections.
constexpr std::chrono::seconds closing_time{5};

/// Changes the character after `marker` for another that is valid in hexadecimal and in base 64.
void spoil_after(std::string& text, std::string_view marker) {
  const size_t at = text.find(marker);
  if (at == std::string::npos || text[at + marker.size()] == '"') return;
  char& victim = text[at + marker.size()];
  victim = victim == '0' ? '1' : '0';
}

}  // namespace

void Network::Outside::send(const Flow& flow, std::string_view message) {
  const Subscribers& subscribers = network.setup_.phones.subscribers;
  std::string text(message);
  if (flow.sa_set) {
    const Terminal& terminal = network.terminals_[flow.sa_set.slot / Phone::sets_per_phone];
    if (terminal.mishap == Mishap::wrong_res) spoil_after(text, "response=\"");
    if (const size_t line = terminal.claims ? text.find("P-Preferred-Identity") : sip::npos; line != sip::npos) {
      const std::string number = subscribers.number(*terminal.claims);
      text.replace(text.find('+', line), number.size(), number);
    }
  } else if (flow.side == Side::core && text.starts_with("SIP/2.0") && text.find(" REGISTER\r\n") != sip::npos) {
    const auto phone = subscribers.find_imsi(sip::Message(message).to.uri.user);
    const Mishap mishap = phone ? network.terminals_[*phone].mishap : Mishap::none;
    if (mishap == Mishap::false_autn) spoil_after(text, "nonce=\"");
    if (mishap == Mishap::core_failure && text.starts_with("SIP/2.0 200 OK")) text.replace(8, 6, "500 Down");
  }
  transmit(flow, text, 0);
}

bool Network::Outside::install(const SaSetSpec& spec) {
  SaSetSpec held = spec;
  if (network.terminals_[spec.id.slot / Phone::sets_per_phone].mishap == Mishap::wrong_esp_keys) held.keys.ik[0] ^= 1;
  add(held);
  return true;
}

void Network::Outside::remove(SaSetId id) { erase(id); }

SynPolicy Network::Outside::on_syn(const Flow& arrival) {
  const bool at_core = arrival.side == Side::core;
  const SynPolicy policy = at_core ? network.core_policy_ : network.phones_.on_syn(arrival);
  constexpr std::string_view names[2][3] = {{"phone accepted a SYN", "phone refused a SYN", "phone ignored a SYN"},
                                            {"core accepted a SYN", "core refused a SYN", "core ignored a SYN"}};
  ++network.happenings_[names[at_core ? 1 : 0][static_cast<size_t>(policy)]];
  return policy;
}

void Network::Outside::on_message(const Flow& arrival, std::string_view message) {
  arrival.side == Side::core ? network.core_.on_message(arrival, message, network.now_)
                             : network.phones_.on_message(arrival, message, network.now_);
}

void Network::Outside::on_undelivered(const Flow& flow, std::string_view message, uint32_t /*tag*/) {
  flow.side == Side::core ? network.core_.on_undelivered(flow, message, network.now_)
                          : network.phones_.on_undelivered(flow, message, network.now_);
}

Network::Shard& Network::shard_at(const IpAddress& address) {
  return shards_[shard_of(bucket_of(address), setup_.shards)];
}

PolicyServer::World Network::policy_world() {
  return {random_,
          now_,
          [this](Duration delay, std::function<void()> chore) { chores_.emplace(now_ + delay, std::move(chore)); },
          [this](policy::SessionId id) -> control::Pcscf& {
            return shards_[shard_of(policy::bucket_in(id), setup_.shards)].pcscf;
          },
          [this](std::string_view happening) { ++happenings_[happening]; },
          [this](const std::string& breach) { observer_.on_fault(Side::core, breach); }};
}

Flow Network::local(Flow flow) const {
  flow.sa_set.slot /= setup_.shards;
  return flow;
}

void Network::Inside::on_message(const Flow& flow, std::string_view message) {
  Flow arrival = flow;
  if (network.sender_ && network.setup_.phones.profile(*network.sender_).sigcomp) arrival.coding = Coding::sigcomp;
  if (arrival.sa_set && !network.audit_.sets().contains(key_of(arrival.sa_set))) return;
  Shard& shard = arrival.side == Side::access
                     ? network.shard_at(arrival.remote.address)
                     : network.shards_[control::owner_of(message, network.setup_.shards).value_or(0)];
  network.print("from", arrival, message);
  network.audit_.begin_input(arrival, message, network.sender_);
  shard.pcscf.on_message(network.local(arrival), message, network.now_);
  network.audit_.end_input();
}

void Network::Inside::on_undelivered(const Flow& flow, std::string_view message, uint32_t shard) {
  network.print("undelivered to", flow, message);
  network.shards_[shard].pcscf.on_undelivered(network.local(flow), message, network.now_);
}

void Network::Inside::on_closed(const Flow& flow) {
  if (flow.side == Side::access) {
    network.shard_at(flow.remote.address).pcscf.on_stream_closed(flow, network.now_);
  }
}

Network::Shard::Shard(Network& owner, unsigned number)
    : network(owner),
      index(number),
      pcscf({owner.setup_.pcscf, number, owner.token_key_, owner.random_, *this, true}, {}) {
  network.store_.add(pcscf);
}

void Network::Shard::send(const Flow& flow, std::string_view message) {
  Flow named = flow;
  named.sa_set = global(flow.sa_set);
  network.print("to", named, message);
  network.audit_.on_output(named, message);
  if (flow.coding == Coding::sigcomp) check_compression(named);
  if (message.starts_with("SIP/2.0 40") && message.find("sa_port_in_use") != sip::npos)
    network.note_taken_port(flow, message);
  network.inside_.transmit(named, message, index);
}

void Network::note_taken_port(const Flow& flow, std::string_view response) {
  const std::string_view user = sip::Message(response).to.uri.user;
  const Subscribers& subscribers = setup_.phones.subscribers;
  const uint32_t phone = subscribers.find_imsi(user).value_or(subscribers.find_number(user).value_or(0));
  const ProtectedPorts& offer = phones_.phone(phone).offer;
  for (const auto& [key, set] : audit_.sets()) {
    const bool same_port =
        set.spec.ue.client == offer.client || (terminals_[phone].nat && set.spec.ue.server == offer.server);
    terminals_[phone].met_taken_port |=
        same_port && set.subscriber != phone && set.spec.ue_address == flow.remote.address;
  }
}

bool Network::Shard::install(const SaSetSpec& spec) {
  SaSetSpec named = spec;
  named.id = global(spec.id);
  network.audit_.on_install(named);
  network.inside_.add(named);
  return true;
}

void Network::Shard::remove(SaSetId id) {
  network.audit_.on_remove(global(id));
  // The stack may be in the middle of delivering what caused this, and an answer may just have been queued.
  network.chores_.emplace(network.now_, [this, id] { network.inside_.tcp.close(global(id)); });
  network.chores_.emplace(network.now_ + closing_time, [this, id] { network.inside_.erase(global(id)); });
}

void Network::Shard::hold(StreamId stream, bool held) {
  held ? void(network.held_.insert(stream)) : void(network.held_.erase(stream));
}

void Network::Shard::announce(const control::Takeover& takeover) {
  network.chores_.emplace(network.now_ + Duration{1 + network.random_.below(10)}, [this, takeover] {
    for (Shard& other : network.shards_) {
      const size_t before = network.audit_.sets().size();
      if (&other != this) other.pcscf.on_takeover(takeover, network.now_);
      if (network.audit_.sets().size() < before) ++network.happenings_["takeover from another shard"];
    }
  });
}

void Network::Shard::resolve(const control::DnsQuestion& question) {
  network.observer_.on_fault(Side::core, "a name was looked up where all are addresses: " + question.host);
}

std::map<std::string, uint64_t> Network::counters(bool only_gauges) const {
  std::map<std::string, uint64_t> sums;
  for (const Shard& shard : shards_) {
    const CounterView view = shard.pcscf.counters();
    for (size_t i = 0; i < view.info.size(); ++i) {
      if (!only_gauges || view.info[i].kind == CounterKind::gauge)
        sums[std::string(view.info[i].name)] += view.values[i];
    }
  }
  for (const Shard& shard : shards_) sums["sigcomp_compartments"] += shard.compartments.size();
  return sums;
}

void Network::print(std::string_view direction, const Flow& flow, std::string_view text) const {
  if (!traced_) return;
  const Subscribers& subscribers = setup_.phones.subscribers;
  const sip::Message message(text);
  const auto is_traced = [&](const sip::Party& party) {
    return subscribers.find_imsi(party.uri.user) == traced_ || subscribers.find_number(party.uri.user) == traced_;
  };
  if (message.fault() || !(is_traced(message.from) || is_traced(message.to))) return;
  sip::Writer out;
  out << static_cast<uint64_t>(now_.time_since_epoch().count()) << " ms " << direction << ' ' << flow.remote
      << (flow.transport == Transport::tcp ? " tcp" : " udp") << " set " << flow.sa_set.slot << ": "
      << text.substr(0, text.find('\r')) << " (" << message.value(sip::HeaderId::cseq) << ")\n";
  std::fwrite(out.text().data(), 1, out.size(), stdout);
}

}  // namespace pcscf::sim
