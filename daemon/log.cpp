#include "daemon/log.hpp"

#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/logging/backlog.hpp"

namespace pcscf::daemon {
namespace {

using std::chrono::steady_clock;
using std::chrono::system_clock;

struct LogState {
  std::atomic<LogLevel> least = LogLevel::info;
  std::mutex mutex;
  std::condition_variable changed;
  logging::Backlog backlog;
  std::thread writer;
  bool has_writer = false;
  bool stopping = false;
};

// Never destroyed, as a writer that standard error holds up outlives main.
LogState& log_state() {
  static auto* const state = new LogState;
  return *state;
}

bool write_to_stderr(std::string_view line) {
  while (!line.empty()) {
    const ssize_t written = write(STDERR_FILENO, line.data(), line.size());
    if (written >= 0) {
      line.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd output{STDERR_FILENO, POLLOUT, 0};
      poll(&output, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

void write_next_line(LogState& state, std::unique_lock<std::mutex>& lock) {
  const std::string line = state.backlog.take();
  lock.unlock();
  const bool written = write_to_stderr(line);
  lock.lock();
  if (!written) state.backlog.note_lost();
}

void write_until_stopped(LogState& state) {
  pthread_setname_np(pthread_self(), "pcscf-log");
  std::unique_lock lock(state.mutex);
  auto next_tick = steady_clock::now();
  while (!state.stopping || !state.backlog.empty()) {
    if (steady_clock::now() >= next_tick) {
      next_tick = steady_clock::now() + std::chrono::seconds{1};
      state.backlog.tick(system_clock::now());
    }
    if (state.backlog.empty()) {
      state.changed.wait_until(lock, next_tick);
    } else {
      write_next_line(state, lock);
    }
  }
  state.has_writer = false;
  state.changed.notify_all();
}

void submit_line(LogState& state, std::unique_lock<std::mutex>& lock, LogLevel level, std::string_view message,
                 const LogFields& fields, bool vital = false) {
  state.backlog.add(system_clock::now(), level, message, fields, vital);
  state.changed.notify_all();
  while (!state.has_writer && !state.backlog.empty()) write_next_line(state, lock);
}

}  // namespace

void log(LogLevel level, std::string_view message, const LogFields& fields, std::source_location place) {
  if (level < log_level()) return;
  LogState& state = log_state();
  std::unique_lock lock(state.mutex);
  if (state.backlog.admit({place.file_name(), place.line()}, level, message))
    submit_line(state, lock, level, message, fields);
}

void log_always(std::string_view message, const LogFields& fields) {
  std::unique_lock lock(log_state().mutex);
  submit_line(log_state(), lock, LogLevel::info, message, fields, true);
}

void set_log_level(LogLevel least) { log_state().least = least; }
LogLevel log_level() { return log_state().least; }
CounterView log_counters() { return log_state().backlog.counters(); }

LogThread::LogThread(LogLevel least, LogFormat format) {
  set_log_level(least);
  LogState& state = log_state();
  const std::lock_guard lock(state.mutex);
  state.backlog.set_format(format);
  state.writer = std::thread(write_until_stopped, std::ref(state));
  state.has_writer = true;
  state.stopping = false;
}

LogThread::~LogThread() {
  LogState& state = log_state();
  std::unique_lock lock(state.mutex);
  state.backlog.tick(system_clock::now());
  state.stopping = true;
  state.changed.notify_all();
  const bool ended = state.changed.wait_for(lock, std::chrono::seconds{2}, [&state] { return !state.has_writer; });
  lock.unlock();
  ended ? state.writer.join() : state.writer.detach();
}

}  // namespace pcscf::daemon
