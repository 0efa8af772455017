// Phones, their core and the P-CSCF's shards, joined in memory by links that lose, repeat and reorder packets.
// TCP is real, segment by segment. In place of ESP, a packet arrives if the other end has a set with the same keys.
// In place of SigComp, the text is plain and the flow says what the fast path would.
#pragma once

#include <deque>
#include <set>

#include "control/pcscf.hpp"
#include "tests/sim/audit.hpp"
#include "tests/sim/policy_server.hpp"
#include "tests/sim/stored_state.hpp"
#include "tools/sim/core/home_core.hpp"
#include "tools/sim/phone/phones.hpp"
#include "tools/sim/tcp/tcp_stack.hpp"

namespace pcscf::sim {

struct LinkQuality {
  uint32_t lost_per_mille, repeated_per_mille, longest_delay_ms;
};

struct NetworkSetup {
  PhoneSettings phones;
  CoreSettings core;
  control::Settings pcscf;
  unsigned shards = 3;
  LinkQuality air{20, 20, 80};
  LinkQuality wire{3, 5, 4};
};

/// What goes wrong with a phone's authentications for as long as it is set.
enum class Mishap : uint8_t { none, false_autn, wrong_res, wrong_esp_keys, core_failure };

class Network {
 public:
  /// What the network knows of a phone, and does to it.
  struct Terminal {
    /// The NAT's address, if it is behind one.
    std::optional<IpAddress> nat;
    bool in_coverage = true;
    Mishap mishap = Mishap::none;
    /// Its requests prefer this subscriber's identity.
    std::optional<uint32_t> claims;
    /// It was refused a port that another phone's set did hold.
    bool met_taken_port = false;
  };

  Network(const NetworkSetup& setup, Random& random, Observer& observer, Audit& audit);

  Time now() const { return now_; }
  /// Moves the clock towards `limit`, no further than the next arrival, and runs what is due.
  void advance(Time limit);

  Phones& phones() { return phones_; }
  const PolicyServer& policy_server() const { return policy_server_; }
  StoredState& store() { return store_; }
  HomeCore& core() { return core_; }
  Terminal& terminal(uint32_t phone) { return terminals_[phone]; }
  void move(uint32_t phone, const IpAddress& address, std::optional<IpAddress> nat);
  /// Of the phone's current set. False if the P-CSCF does not have that.
  bool wear(uint32_t phone, SaWear wear);
  /// End the connections of the phone's current set, or those of the core. False if there were none.
  bool end_connections(uint32_t phone, bool by_reset);
  bool end_core_connections(bool by_reset);
  void set_core_policy(SynPolicy policy) { core_policy_ = policy; }

  /// Summed over the shards.
  std::map<std::string, uint64_t> counters(bool only_gauges = false) const;
  /// What happened on the links.
  const std::map<std::string_view, uint64_t>& happenings() const { return happenings_; }
  size_t held_connections() const { return held_.size(); }
  size_t phone_sets() const { return outside_.sets.size(); }
  /// Prints every message of this phone at the P-CSCF.
  void trace(uint32_t phone) { traced_ = phone; }

 private:
  /// One end of the links. `sets` and `by_keys` hold what it has installed.
  struct End : TcpUser {
    End(Network& owner, const TcpSettings& settings) : network(owner), tcp(settings, *this, owner.random_, {}) {}
    void send_segment(const Flow& flow, const Segment& segment) override;
    void transmit(const Flow& flow, std::string_view text, uint32_t tag);
    void add(const SaSetSpec& spec);
    void erase(SaSetId id);

    Network& network;
    TcpStack tcp;
    std::unordered_map<uint64_t, SaSetSpec> sets;
    std::unordered_map<uint64_t, SaSetId> by_keys;
  };
  struct Outside : End, Output {
    using End::End;
    void send(const Flow& flow, std::string_view message) override;
    bool install(const SaSetSpec& spec) override;
    void remove(SaSetId id) override;
    void close(const Flow& flow) override { tcp.close(flow); }
    SynPolicy on_syn(const Flow& arrival) override;
    void on_message(const Flow& arrival, std::string_view message) override;
    void on_undelivered(const Flow& flow, std::string_view message, uint32_t tag) override;
  };
  /// Stands in for the fast path. Its set ids have the shard in them.
  struct Inside : End {
    using End::End;
    SynPolicy on_syn(const Flow& /*arrival*/) override { return SynPolicy::accept; }
    void on_message(const Flow& flow, std::string_view message) override;
    void on_undelivered(const Flow& flow, std::string_view message, uint32_t shard) override;
    void on_closed(const Flow& flow) override;
  };
  struct Shard : control::Output {
    Shard(Network& owner, unsigned number);
    void send(const Flow& flow, std::string_view message) override;
    bool install(const SaSetSpec& spec) override;
    void remove(SaSetId id) override;
    void hold(StreamId stream, bool held) override;
    void announce(const control::Takeover& takeover) override;
    void resolve(const control::DnsQuestion& question) override;
    void ask_policy(policy::Request request) override { network.policy_server_.ask(request); }
    bool open_compartment(CompartmentNumber compartment) override;
    void close_compartment(CompartmentNumber compartment) override;
    void check_compression(const Flow& named);
    SaSetId global(SaSetId id) const {
      return id ? SaSetId{id.slot * network.setup_.shards + index, id.generation} : id;
    }

    Network& network;
    unsigned index;
    /// The open ones, and the phone whose message opened each.
    std::map<CompartmentNumber, uint32_t> compartments;
    control::Pcscf pcscf;
  };
  struct Packet {
    bool inward = false;
    /// As its receiver will see it, but for the set.
    Flow flow;
    std::optional<SaSetSpec> set;
    std::optional<uint32_t> sender;
    Segment segment;
    std::string text;
  };

  void launch(const End& from, const Flow& flow, const Segment& segment, std::string_view text);
  void land(Packet& packet);
  bool leave_phone(Packet& packet, const Flow& flow);
  bool reach_phone(Flow& arrival) const;
  Shard& shard_at(const IpAddress& address);
  PolicyServer::World policy_world();
  Flow local(Flow flow) const;
  void note_taken_port(const Flow& flow, std::string_view response);
  void print(std::string_view direction, const Flow& flow, std::string_view text) const;

  const NetworkSetup& setup_;
  Random& random_;
  Observer& observer_;
  Audit& audit_;
  Time now_;
  HashKey token_key_;
  StoredState store_{setup_.pcscf, token_key_};
  Outside outside_;
  Inside inside_;
  Phones phones_;
  HomeCore core_;
  std::deque<Shard> shards_;
  PolicyServer policy_server_{policy_world()};

  std::vector<Terminal> terminals_;
  std::map<std::array<uint8_t, 16>, uint32_t> residents_;
  std::multimap<Time, Packet> in_flight_;
  std::multimap<Time, std::function<void()>> chores_;
  std::optional<uint32_t> sender_, traced_;
  bool lossless_ = false;
  SynPolicy core_policy_ = SynPolicy::accept;
  std::set<StreamId> held_;
  std::map<std::string_view, uint64_t> happenings_;
};

}  // namespace pcscf::sim
