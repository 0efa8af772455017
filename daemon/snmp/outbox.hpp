// The changes of alarms that wait for snmpd. Any thread may use it.
#pragma once

#include <algorithm>
#include <deque>
#include <map>
#include <mutex>
#include <optional>

#include "daemon/monitoring/alarms.hpp"
#include "daemon/snmp/counters.hpp"

namespace pcscf::daemon::snmp {

class Outbox {
 public:
  struct Change {
    Alarm alarm;
    bool raised;
  };

  /// One more pushes out the oldest.
  static constexpr size_t capacity = 1024;

  explicit Outbox(Counters& counters) : counters_(counters) {}

  void add(const Alarm& alarm, bool raised) {
    const std::lock_guard lock(mutex_);
    if (raised) {
      active_.insert_or_assign({alarm.kind, alarm.subject}, alarm);
    } else {
      active_.erase({alarm.kind, alarm.subject});
    }
    push({alarm, raised});
  }

  /// For a new session: the last snmpd may have ended before it passed on what it was given.
  void repeat_active() {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, alarm] : active_) {
      const auto is_about_it = [&wanted = alarm](const Change& change) {
        return change.alarm.kind == wanted.kind && change.alarm.subject == wanted.subject;
      };
      if (std::ranges::none_of(changes_, is_about_it)) push({alarm, true});
    }
  }

  std::optional<Change> take() {
    const std::lock_guard lock(mutex_);
    if (changes_.empty()) return std::nullopt;
    Change change = std::move(changes_.front());
    changes_.pop_front();
    return change;
  }

 private:
  void push(Change change) {
    changes_.push_back(std::move(change));
    if (changes_.size() <= capacity) return;
    changes_.pop_front();
    counters_.add(Counter::snmp_notifications_lost);
  }

  Counters& counters_;
  std::mutex mutex_;
  std::map<std::pair<AlarmKind, std::string>, Alarm> active_;
  std::deque<Change> changes_;
};

}  // namespace pcscf::daemon::snmp
