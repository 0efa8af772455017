#include "daemon/monitoring/alarms.hpp"

#include "daemon/log.hpp"

namespace pcscf::daemon {

void Alarms::raise(AlarmKind kind, const std::string& subject, std::string text) {
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] =
      active_.try_emplace({kind, subject}, Alarm{kind, subject, std::move(text), std::chrono::system_clock::now()});
  if (!is_new) return;
  log(LogLevel::warning, "alarm " + std::string(name_of(kind)) + " raised for " + subject + ": " + entry->second.text,
      {{"raised", name_of(kind)}, {"subject", subject}});
  if (watcher_) watcher_(entry->second, true);
}

void Alarms::clear(AlarmKind kind, const std::string& subject) {
  const std::lock_guard lock(mutex_);
  const auto entry = active_.extract({kind, subject});
  if (!entry) return;
  log(LogLevel::info, "alarm " + std::string(name_of(kind)) + " cleared for " + subject,
      {{"cleared", name_of(kind)}, {"subject", subject}});
  if (watcher_) watcher_(entry.mapped(), false);
}

std::vector<Alarm> Alarms::active() const {
  const std::lock_guard lock(mutex_);
  std::vector<Alarm> alarms;
  alarms.reserve(active_.size());
  for (const auto& [key, alarm] : active_) alarms.push_back(alarm);
  return alarms;
}

void Alarms::watch(Watcher watcher) {
  const std::lock_guard lock(mutex_);
  watcher_ = std::move(watcher);
  if (!watcher_) return;
  for (const auto& [key, alarm] : active_) watcher_(alarm, true);
}

}  // namespace pcscf::daemon
