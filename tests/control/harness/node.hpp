// One shard of the P-CSCF on a virtual clock, with a record of all that it asks of the world.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "control/counters.hpp"
#include "control/pcscf.hpp"
#include "tests/control/harness/sip.hpp"

namespace pcscf::test {

using control::Counter;
using namespace std::chrono_literals;

/// The keys in every challenge of the core.
inline const std::string ck_hex = "c0c1c2c3c4c5c6c7c8c9cacbcccdcecf";
inline const std::string ik_hex = "101112131415161718191a1b1c1d1e1f";

IpAddress ip(const std::string& text);
Endpoint endpoint(const std::string& address, unsigned port);

struct Packet : Sip {
  Flow flow;
  Time sent;
  std::string bytes;
};

/// It fails the test when anything is sent on a set that is not installed, when a key or charging header goes to the
/// access side, when anything but an answer to REGISTER or an error goes in clear to an address that is not in
/// `without_ipsec`, and when state is left over or a connection stays held.
class Node final : control::Output {
 public:
  explicit Node(unsigned shard_index = 0);
  ~Node() override;

  /// Lets all state run out, checks that it did, and starts afresh with the present `settings`.
  void restart();
  /// Loses all state at once, and starts afresh with a store, and so passive.
  void crash();
  control::Pcscf& pcscf() { return *pcscf_; }

  void receive(const Flow& flow, std::string_view text);
  void wait(Duration length);
  void hear(const control::Takeover& takeover);
  /// The connection that `packet` was to go on could not be opened, or had closed.
  void bounce(const Packet& packet);
  /// It is open, but full.
  void congest(const Packet& packet) { pcscf_->on_congested(packet.flow, packet.bytes, now); }
  void close(const Flow& connection);
  void wear(SaSetId id, SaWear wear);
  /// Answers each question that has been asked about `host`. Throws if there is none.
  void resolve(const std::string& host, const control::DnsAnswer& answer);
  unsigned release(const IpAddress& address, const control::ReleaseOrder& order);
  void answer(const policy::Answer& answer);
  bool notify(const policy::Notice& notice);
  void drain(bool draining) { pcscf_->set_draining(draining); }
  /// Holds until the next call.
  void report(const InputBacklog& backlog) { pcscf_->on_backlog(backlog, now); }
  bool serve_waiting() { return pcscf_->serve_waiting(now); }

  /// The oldest message not yet taken that went to `side`, and to `address` if one is given. Throws if there is none.
  Packet take(Side side, std::optional<IpAddress> address = {});
  std::vector<Packet> take_all(Side side);
  /// The labels of all messages not yet taken, each after "ue:" or "core:", which are then forgotten.
  std::string traffic();

  uint64_t operator[](Counter counter) const;
  /// The refusal counters that have risen since the last call, as "name" or "name*times".
  std::string refusals();
  bool is_installed(SaSetId id) const;
  CompartmentNumber compartment_of(const Flow& flow) const { return pcscf_->compartment_of(flow); }

  control::Settings settings;
  HashKey token_key;
  Time now{1000s};
  std::vector<SaSetSpec> installed;
  std::vector<control::Takeover> announced;
  bool fast_path_is_full = false;
  std::vector<IpAddress> without_ipsec;
  std::vector<StreamId> held;
  /// Those that are open, and how many ever were.
  std::vector<CompartmentNumber> compartments;
  unsigned compartments_opened = 0;
  /// Those not yet answered.
  std::vector<control::DnsQuestion> questions;
  /// Those not yet taken.
  std::vector<policy::Request> policy_requests;
  /// Where in the core each request went, by our Via.
  std::map<std::string, Endpoint> asked_peers;
  /// What was sent that is not SIP.
  std::vector<Packet> keepalives;

 private:
  void send(const Flow& flow, std::string_view message) override;
  bool install(const SaSetSpec& spec) override;
  void remove(SaSetId id) override;
  void announce(const control::Takeover& takeover) override { announced.push_back(takeover); }
  void hold(StreamId stream, bool is_held) override;
  void resolve(const control::DnsQuestion& question) override { questions.push_back(question); }
  void ask_policy(policy::Request request) override { policy_requests.push_back(std::move(request)); }
  bool open_compartment(CompartmentNumber compartment) override;
  void close_compartment(CompartmentNumber compartment) override;

  void check_towards_ue(const Packet& packet) const;
  std::string busy_gauges() const;
  void run_out();
  void start(bool persistent);

  unsigned shard_index_;
  Random random_;
  std::vector<Packet> outbox_;
  std::vector<uint64_t> reported_;
  std::unique_ptr<control::Pcscf> pcscf_;
};

}  // namespace pcscf::test
