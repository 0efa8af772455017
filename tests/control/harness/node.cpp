#include "tests/control/harness/node.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace pcscf::test {

IpAddress ip(const std::string& text) { return IpAddress::parse(text).value(); }

Endpoint endpoint(const std::string& address, unsigned port) { return {ip(address), static_cast<Port>(port)}; }

Node::Node(unsigned shard_index) : shard_index_(shard_index), random_(shard_index + 1) {
  settings.name = "pcscf.example";
  settings.visited_network = "visited.example";
  settings.access_addresses = {*Prefix::parse("192.0.2.1/24"), *Prefix::parse("2001:db8:a::1/64")};
  settings.core_addresses = {*Prefix::parse("198.51.100.1/24"), *Prefix::parse("2001:db8:c::1/64")};
  settings.next_hops = {{endpoint("198.51.100.2", 5060)}};
  settings.limits = {.ues = 100, .transactions = 1000, .dialogs = 100, .text_megabytes = 16};
  // Traffic of our own is turned on by the tests that are about it.
  settings.reg_event.subscribe = false;
  settings.core.health_check_interval = 0s;
  token_key.fill(7);
  restart();
}

Node::~Node() { run_out(); }

void Node::restart() {
  if (pcscf_) run_out();
  start(false);
}

void Node::crash() {
  installed.clear();
  held.clear();
  compartments.clear();
  start(true);
}

void Node::start(bool persistent) {
  outbox_.clear();
  questions.clear();
  policy_requests.clear();
  reported_.assign(control::counter_info.size(), 0);
  pcscf_.reset();
  pcscf_ = std::make_unique<control::Pcscf>(
      control::ShardSetup{settings, shard_index_, token_key, random_, *this, persistent}, now);
}

void Node::run_out() {
  // Health checks would go on for good.
  const Duration interval = std::exchange(settings.core.health_check_interval, 0s);
  pcscf_->on_time(now);
  for (const Time limit = now + 200h; now < limit && !busy_gauges().empty();) wait(10min);
  EXPECT_EQ(busy_gauges(), "");
  EXPECT_EQ(installed.size(), 0U);
  EXPECT_EQ(held.size(), 0U);
  EXPECT_EQ(compartments.size(), 0U);
  settings.core.health_check_interval = interval;
}

void Node::receive(const Flow& flow, std::string_view text) {
  // A copy without spare room, so that AddressSanitizer sees a read past the end or after the call.
  const std::vector<char> exact(text.begin(), text.end());
  pcscf_->on_arrival(flow, {exact.data(), exact.size()}, now);
  pcscf_->on_time(now);
}

void Node::wait(Duration length) {
  for (const Time end = now + length; now < end;) {
    const bool busy = (*this)[Counter::client_transactions] + (*this)[Counter::server_transactions] > 0;
    now = std::min(end, now + (busy ? 100ms : 10s));
    pcscf_->on_time(now);
  }
}

void Node::hear(const control::Takeover& takeover) {
  pcscf_->on_takeover(takeover, now);
  pcscf_->on_time(now);
}

void Node::bounce(const Packet& packet) {
  pcscf_->on_undelivered(packet.flow, packet.bytes, now);
  pcscf_->on_time(now);
}

void Node::close(const Flow& connection) {
  pcscf_->on_stream_closed(connection, now);
  pcscf_->on_time(now);
}

void Node::wear(SaSetId id, SaWear wear) {
  pcscf_->on_sa_wear(id, wear, now);
  pcscf_->on_time(now);
}

void Node::resolve(const std::string& host, const control::DnsAnswer& answer) {
  const auto asked = questions;
  if (std::erase_if(questions, [&](const auto& question) { return question.host == host; }) == 0)
    throw std::runtime_error("nobody asked for " + host);
  for (const control::DnsQuestion& question : asked) {
    if (question.host == host) pcscf_->on_resolved(question, answer, now);
  }
  pcscf_->on_time(now);
}

unsigned Node::release(const IpAddress& address, const control::ReleaseOrder& order) {
  const unsigned calls = pcscf_->release_calls(address, order, now);
  pcscf_->on_time(now);
  return calls;
}

void Node::answer(const policy::Answer& answer) {
  pcscf_->on_policy_answer(answer, now);
  pcscf_->on_time(now);
}

bool Node::notify(const policy::Notice& notice) {
  const bool known = pcscf_->on_policy_notice(notice, now);
  pcscf_->on_time(now);
  return known;
}

Packet Node::take(Side side, std::optional<IpAddress> address) {
  const auto found = std::ranges::find_if(outbox_, [&](const Packet& packet) {
    return packet.flow.side == side && (!address || packet.flow.remote.address == *address);
  });
  if (found == outbox_.end()) {
    throw std::runtime_error("the expected message was not sent, but [" + traffic() + "]; refusals: " + refusals());
  }
  Packet packet = std::move(*found);
  outbox_.erase(found);
  return packet;
}

std::vector<Packet> Node::take_all(Side side) {
  std::vector<Packet> taken;
  std::vector<Packet> left;
  for (Packet& packet : outbox_) (packet.flow.side == side ? taken : left).push_back(std::move(packet));
  outbox_ = std::move(left);
  return taken;
}

std::string Node::traffic() {
  Texts labels;
  for (const Packet& packet : outbox_)
    labels.push_back((packet.flow.side == Side::core ? "core:" : "ue:") + packet.label());
  outbox_.clear();
  return join(labels);
}

uint64_t Node::operator[](Counter counter) const { return pcscf_->counters().values[static_cast<size_t>(counter)]; }

std::string Node::refusals() {
  const CounterView counters = pcscf_->counters();
  Texts risen;
  for (size_t i = 0; i < counters.info.size(); ++i) {
    const uint64_t rise = counters.values[i] - reported_[i];
    reported_[i] = counters.values[i];
    if (counters.info[i].kind != CounterKind::refusal || rise == 0) continue;
    risen.push_back(std::string(counters.info[i].name) + (rise > 1 ? "*" + std::to_string(rise) : ""));
  }
  return join(risen);
}

std::string Node::busy_gauges() const {
  const CounterView counters = pcscf_->counters();
  Texts busy;
  for (size_t i = 0; i < counters.info.size(); ++i) {
    if (counters.info[i].kind == CounterKind::gauge && counters.values[i] != 0)
      busy.emplace_back(counters.info[i].name);
  }
  return join(busy);
}

bool Node::is_installed(SaSetId id) const {
  return std::ranges::find(installed, id, &SaSetSpec::id) != installed.end();
}

void Node::send(const Flow& flow, std::string_view message) {
  if (message.at(0) < ' ') return keepalives.push_back({{}, flow, now, std::string(message)});
  outbox_.push_back({Sip::parse(message), flow, now, std::string(message)});
  const Packet& packet = outbox_.back();
  EXPECT_LE(message.size(), max_message_size);
  EXPECT_EQ(std::stoul("0" + packet.get("Content-Length")), packet.body.size()) << message;
  if (flow.side == Side::access) return check_towards_ue(packet);
  EXPECT_FALSE(flow.sa_set || flow.coding != Coding::plain) << message;
  if (packet.status() == 0) asked_peers[packet.top("Via")] = flow.remote;
}

void Node::check_towards_ue(const Packet& packet) const {
  const Flow& flow = packet.flow;
  for (const std::string& key : {ck_hex, ik_hex}) EXPECT_EQ(packet.bytes.find(key), std::string::npos) << packet.bytes;
  EXPECT_FALSE(packet.has("P-Charging-Vector") || packet.has("P-Charging-Function-Addresses")) << packet.bytes;
  if (!flow.sa_set) {
    const bool grants_nothing = packet.method() == "REGISTER" ? packet.status() / 100 != 2 : packet.status() >= 400;
    EXPECT_TRUE(grants_nothing || std::ranges::count(without_ipsec, flow.remote.address) > 0) << packet.bytes;
    return;
  }
  const auto set = std::ranges::find(installed, flow.sa_set, &SaSetSpec::id);
  ASSERT_TRUE(set != installed.end()) << "sent on a set that is not installed:\n" << packet.bytes;
  const auto runs_between = [&](Port ours, Port theirs) {
    return flow.local == Endpoint{set->local_address, ours} && flow.remote == Endpoint{set->ue_address, theirs};
  };
  // SA-03, SA-04.
  EXPECT_TRUE(runs_between(set->local.client, set->ue.server) ||
              (flow.transport == Transport::tcp && runs_between(set->local.server, set->ue.client)))
      << flow.local.to_string() << " to " << flow.remote.to_string();
}

bool Node::install(const SaSetSpec& spec) {
  if (fast_path_is_full) return false;
  EXPECT_TRUE(spec.id && spec.id.slot < settings.limits.sa_sets());
  for (const SaSetSpec& other : installed) {
    EXPECT_NE(other.id.slot, spec.id.slot);
    for (const Spi spi : {other.local.client_spi, other.local.server_spi}) {
      EXPECT_TRUE(spi != spec.local.client_spi && spi != spec.local.server_spi) << "SA-07";
    }
  }
  installed.push_back(spec);
  return true;
}

void Node::hold(StreamId stream, bool is_held) {
  EXPECT_NE(stream, StreamId::none);
  EXPECT_EQ(std::erase(held, stream), is_held ? 0U : 1U);
  if (is_held) held.push_back(stream);
}

bool Node::open_compartment(CompartmentNumber compartment) {
  EXPECT_TRUE(compartment != CompartmentNumber::none && static_cast<uint32_t>(compartment) <= settings.limits.ues);
  EXPECT_EQ(std::ranges::count(compartments, compartment), 0);
  compartments.push_back(compartment);
  ++compartments_opened;
  return true;
}

void Node::close_compartment(CompartmentNumber compartment) { EXPECT_EQ(std::erase(compartments, compartment), 1U); }

void Node::remove(SaSetId id) {
  EXPECT_EQ(std::erase_if(installed, [id](const SaSetSpec& spec) { return spec.id == id; }), 1U);
}

}  // namespace pcscf::test
