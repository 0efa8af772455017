// What a paired node tells the operator.
#include <utility>

#include "daemon/log.hpp"
#include "daemon/redundancy/pair.hpp"

namespace pcscf::daemon {

std::string PairedNode::key_trouble() const {
  if (!answer_) return {};
  if (!follower_) return answer_->peer ? describe_key_mismatch(keys_, answer_->peer->keys, "the standby") : "";
  return answer_->keys ? describe_key_mismatch(keys_, *answer_->keys, "the pair's data in Redis") : "";
}

void PairedNode::report() {
  const Time now = steady_now();
  const std::string peer = settings_.peer.to_string();
  const std::string keys = key_trouble();
  const bool has_peer = answer_ && answer_->peer;
  const bool in_step = follower_ ? now - last_in_step_ < settings_.lease : has_peer && answer_->peer->in_step;

  std::string standby;
  if (!answer_) {
    standby = "no node can take over: " + failure_;
  } else if (follower_ && follower_->has_met_newer_format()) {
    standby = "the store has records from a newer pcscfd; upgrade this node";
  } else if (!has_peer) {
    standby = "the other node, " + peer + ", does not report to Redis";
  } else if (!in_step) {
    standby = "the standby is not in step with the store";
  }
  alarms_.report("standby", standby);
  alarms_.report("priority", sentry_.has_published() ? "" : "cannot write vrrp.priority in node.run_dir");
  if (answer_) {
    const bool stranger =
        answer_->lease_runs && answer_->owner != peer && answer_->owner != settings_.local.to_string();
    const bool unheard = has_peer && keys.empty() && answer_->lease_runs && now - lease_.last_heard() > settings_.lease;
    alarms_.report("keys", keys);
    alarms_.report("name", stranger ? "a node of another pair holds the lease; give each pair its own redis.name" : "");
    alarms_.report("link", unheard ? "nothing comes from " + peer + ", so an outage of Redis would stop service" : "");
  }
  counters_.set(redundancy::Counter::redundancy_in_step, standby.empty() ? 1 : 0);
  counters_.set(redundancy::Counter::redundancy_term, lease_.highest_term());
  if (const Role role = parts_.health.role; std::exchange(logged_role_, role) != role) {
    log(role == Role::fenced ? LogLevel::warning : LogLevel::info, "this node is " + std::string(name_of(role)));
  }
}

}  // namespace pcscf::daemon
