// Takes a request from the control socket to the handler of its command.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "common/counters/counters.hpp"
#include "common/time/clock.hpp"
#include "daemon/management/call.hpp"
#include "daemon/management/shard_requests.hpp"
#include "daemon/monitoring/observed.hpp"

namespace pcscf::daemon {

/// What commands can see. Reading it never holds up a shard.
struct NodeView {
  std::string name;
  std::string fast_path;
  Time started;
  /// For each shard, the same lists.
  std::vector<std::vector<CounterView>> counters;
  std::span<Errands> shards;
  Health& health;
  std::span<const ShardVitals> vitals = {};
  std::function<std::vector<dataplane::LinkStatus>()> links = {};

  Observed observed() const { return {name, started, counters, vitals, links, health, {}}; }
};

/// For the service thread only.
class Commands {
 public:
  using Handler = std::function<void(const CallPointer&)>;
  /// Told of each command that needs full access before it runs or is denied. It returns who is to hear the outcome.
  using Auditor = std::function<Call::Witness(const Caller&, const commands::Invocation&)>;

  Commands(asio::io_context& io, const NodeView& node) : io_(io), node_(node), shards_(io, node.shards) {}

  /// `name` is that of a command in the catalogue.
  void on(const std::string& name, Handler handler);
  void audit_with(Auditor auditor) { auditor_ = std::move(auditor); }

  /// Answers {"command": ["show", "status"]} with any number of {"part": ...}, then {"result": ...} or
  /// {"error": "why"}, each one line of ASCII.
  void handle(std::string_view request, const std::shared_ptr<Channel>& channel);

  asio::io_context& io() const { return io_; }
  const NodeView& node() const { return node_; }
  ShardRequests& shards() { return shards_; }

 private:
  asio::io_context& io_;
  const NodeView& node_;
  ShardRequests shards_;
  std::map<std::string, Handler> handlers_;
  Auditor auditor_;
};

}  // namespace pcscf::daemon
