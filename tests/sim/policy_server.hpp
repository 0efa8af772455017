// A PCRF and a PCF in one, which are slow, go down, forget, refuse and lose bearers.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "common/secret/random.hpp"
#include "control/pcscf.hpp"

namespace pcscf::sim {

class PolicyServer {
 public:
  struct World {
    Random& random;
    const Time& now;
    std::function<void(Duration, std::function<void()>)> after;
    std::function<control::Pcscf&(policy::SessionId)> shard_of;
    std::function<void(std::string_view)> on_happening;
    std::function<void(const std::string&)> on_breach;
  };

  explicit PolicyServer(World world) : world_(std::move(world)) {}

  void ask(const policy::Request& request);
  size_t session_count() const { return sessions_.size(); }
  /// Whether it has since done something to the UEs at `address` that may fail a call.
  bool troubled(const IpAddress& address, Time since) const;

 private:
  bool one_in(uint32_t times) { return world_.random.below(times) == 0; }
  Duration up_to(Duration most) { return Duration{1 + world_.random.below(static_cast<uint32_t>(most.count()))}; }
  void check(const policy::Request& request);
  policy::Outcome decide(const policy::Request& request);
  void trouble(const IpAddress& address, Duration length, std::string_view how);
  void plan_loss(const policy::Request& request);
  void notify(policy::SessionId id, policy::Event event);

  World world_;
  std::set<policy::SessionId> sessions_;
  std::set<policy::SessionId> in_flight_;
  std::map<std::array<uint8_t, 16>, Time> troubled_until_;
  Time down_until_;
};

}  // namespace pcscf::sim
