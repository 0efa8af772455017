// One shard of the P-CSCF on a virtual clock, with a record of all that it asks of the world.
#pragma once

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
/// access side, when anything but an answer to REGISTER or an error goes there in clear, and when state is left over.
class Node final : control::Output {
 public:
  explicit Node(unsigned shard_index = 0);
  ~Node() override;

  /// Lets all state run out, checks that it did, and starts afresh with the present `settings`.
  void restart();

  void receive(const Flow& flow, std::string_view text);
  void wait(Duration length);
  void hear(const control::Takeover& takeover);

  /// The oldest message not yet taken that went to `side`, and to `address` if one is given. Throws if there is none.
  Packet take(Side side, std::optional<IpAddress> address = {});
  std::vector<Packet> take_all(Side side);
  /// The labels of all messages not yet taken, each after "ue:" or "core:", which are then forgotten.
  std::string traffic();

  uint64_t operator[](Counter counter) const;
  /// The refusal counters that have risen since the last call, as "name" or "name*times".
  std::string refusals();
  bool is_installed(SaSetId id) const;

  control::Settings settings;
  HashKey token_key;
  Time now{1000s};
  std::vector<SaSetSpec> installed;
  std::vector<control::Takeover> announced;
  bool fast_path_is_full = false;

 private:
  void send(const Flow& flow, std::string_view message) override;
  bool install(const SaSetSpec& spec) override;
  void remove(SaSetId id) override;
  void announce(const control::Takeover& takeover) override { announced.push_back(takeover); }

  void check_towards_ue(const Packet& packet) const;
  std::string busy_gauges() const;
  void run_out();

  unsigned shard_index_;
  Random random_;
  std::vector<Packet> outbox_;
  std::vector<uint64_t> reported_;
  std::unique_ptr<control::Pcscf> pcscf_;
};

}  // namespace pcscf::test
