#include "daemon/snmp/subagent.hpp"

#include <pthread.h>

#include "daemon/log.hpp"
#include "daemon/snmp/agentx.hpp"
#include "daemon/snmp/outbox.hpp"
#include "daemon/snmp/pcscf_mib.hpp"
#include "daemon/snmp/sip_mib.hpp"

namespace pcscf::daemon::snmp {

/// All that the thread touches, so that it can outlive the node.
class Subagent::Worker {
 public:
  Worker(SnmpSettings settings, const Observed& node)
      : settings_(std::move(settings)), started_(node.started), node_(&node) {}

  void run() {
    pthread_setname_np(pthread_self(), "pcscf-snmp");
    AgentX agent(settings_.agentx_socket, {join(pcscf_mib(), {1}), sip_summary_table(), sip_method_table()},
                 [this]() -> const Objects& { return objects(); });
    note_session(agent);
    while (!stopping_) {
      agent.serve();
      if (agent.is_connected() != connected_) note_session(agent);
      if (!connected_ && steady_now() >= next_attempt_) {
        agent.connect();
        next_attempt_ = steady_now() + settings_.retry;
        if (agent.is_connected()) note_session(agent);
      }
      // One at a time, so that snmpd's acknowledgements are read and neither side's socket fills.
      if (const auto change = connected_ ? outbox.take() : std::nullopt) {
        agent.notify(notification_of(change->alarm, change->raised));
        counters.add(Counter::snmp_notifications);
      }
    }
  }

  void stop() {
    stopping_ = true;
    const std::lock_guard lock(node_mutex_);
    node_ = nullptr;
  }

  Counters counters;
  Outbox outbox{counters};

 private:
  /// A walk asks for each object in turn, so they are gathered once for many requests.
  static constexpr Duration objects_lifetime{500};

  const Objects& objects() {
    const Time now = steady_now();
    const std::lock_guard lock(node_mutex_);
    if (node_ == nullptr || now < objects_expire_) return objects_;
    objects_expire_ = now + objects_lifetime;
    objects_.clear();
    add_pcscf_objects(objects_, *node_, now);
    add_sip_objects(objects_, *node_, start_ticks_);
    return objects_;
  }

  void note_session(const AgentX& agent) {
    connected_ = agent.is_connected();
    counters.set(Counter::snmp_connected, connected_ ? 1 : 0);
    log(connected_ ? LogLevel::info : LogLevel::warning, connected_ ? "connected to snmpd" : "waiting for snmpd",
        {{"socket", settings_.agentx_socket}});
    next_attempt_ = steady_now() + settings_.retry;
    if (!connected_) return;
    const auto age_ticks = static_cast<uint64_t>((steady_now() - started_) / Duration{10});
    start_ticks_ = std::max(agent.master_ticks(), age_ticks) - age_ticks;
    objects_expire_ = {};
    outbox.repeat_active();
  }

  const SnmpSettings settings_;
  const Time started_;
  std::atomic<bool> stopping_ = false;
  std::mutex node_mutex_;
  const Observed* node_;
  bool connected_ = false;
  Time next_attempt_;
  uint64_t start_ticks_ = 0;
  Objects objects_;
  Time objects_expire_;
};

Subagent::Subagent(const SnmpSettings& settings, const Observed& node)
    : alarms_(node.health.alarms), worker_(std::make_shared<Worker>(settings, node)) {
  node.health.counters.adopt(worker_->counters.view(), worker_);
  alarms_.watch([worker = worker_](const Alarm& alarm, bool raised) { worker->outbox.add(alarm, raised); });
  std::promise<void> end;
  ended_ = end.get_future();
  thread_ = std::thread([worker = worker_, ending = std::move(end)]() mutable {
    worker->run();
    ending.set_value();
  });
}

Subagent::~Subagent() {
  alarms_.watch({});
  worker_->stop();
  ended_.wait_for(std::chrono::seconds{1}) == std::future_status::ready ? thread_.join() : thread_.detach();
}

}  // namespace pcscf::daemon::snmp
