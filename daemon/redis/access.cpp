#include "daemon/redis/access.hpp"

#include <pthread.h>

#include <csignal>

#include "common/secret/secret.hpp"
#include "daemon/log.hpp"
#include "daemon/os/file.hpp"

namespace pcscf::daemon {
namespace {

constexpr Duration sentinel_interval{200};

std::string read_password(const RedisLogin& login) {
  if (login.password_file.empty()) return {};
  std::string password = read_file(login.password_file, 4096);
  password.erase(password.find_last_not_of("\r\n") + 1);
  if (password.empty()) throw std::runtime_error(login.password_file + " is empty; it should hold a Redis password");
  return password;
}

const RedisReply& field_of(const RedisReply& pairs, std::string_view name) {
  for (size_t index = 0;; index += 2) {
    if (pairs[index].text == name) return pairs[index + 1];
  }
}

}  // namespace

RedisAccess::RedisAccess(const RedisSettings& settings, Health& health)
    : settings_(settings),
      health_(health),
      password_(read_password(settings.login)),
      sentinel_password_(read_password(settings.sentinel_login)),
      sentinels_(settings.sentinels.size()),
      master_(settings.server) {
  std::signal(SIGPIPE, SIG_IGN);  // hiredis uses write().
  if (sentinels_.empty()) return;
  ask_all();
  thread_ = std::jthread([this](const std::stop_token& stop) {
    pthread_setname_np(pthread_self(), "pcscf-sentinel");
    while (!stop.stop_requested()) {
      std::this_thread::sleep_for(sentinel_interval);
      ask_all();
    }
  });
}

RedisAccess::~RedisAccess() {
  thread_ = {};
  wipe(password_.data(), password_.size());
  wipe(sentinel_password_.data(), sentinel_password_.size());
}

Endpoint RedisAccess::master() const {
  const std::lock_guard lock(mutex_);
  if (master_.port == Port::none) throw RedisError("no Sentinel has named the master of " + settings_.master_name);
  return master_;
}

RedisConnection RedisAccess::connect(const Endpoint& server) const {
  RedisConnection connection(server, settings_.timeout);
  connection.log_in(settings_.login.user, password_);
  if (connection.call({"ROLE"})[0].text != "master") throw RedisError("it is not a master");
  return connection;
}

void RedisAccess::report(const Endpoint& server, const std::string& trouble) {
  const std::lock_guard lock(mutex_);
  if (server != master_) return;
  health_.peers.report({"redis", server.to_string(), trouble.empty(), trouble.empty() ? "master" : trouble});
}

std::optional<RedisAccess::Opinion> RedisAccess::ask(const Endpoint& sentinel,
                                                     std::optional<RedisConnection>& connection) {
  try {
    if (!connection) {
      connection.emplace(sentinel, settings_.timeout).log_in(settings_.sentinel_login.user, sentinel_password_);
    }
    // In this order the address is at least as new as the epoch. Only the second command names a replica as soon as
    // it has been promoted.
    const uint64_t epoch =
        field_of(connection->call({"SENTINEL", "MASTER", settings_.master_name}), "config-epoch").number();
    const RedisReply named = connection->call({"SENTINEL", "GET-MASTER-ADDR-BY-NAME", settings_.master_name});
    const std::optional<IpAddress> address = IpAddress::parse(named[0].text);
    const uint64_t port = named[1].number();
    if (!address || port == 0 || port > UINT16_MAX) {
      throw RedisError("it gives no IP address for the master; turn off its announce-hostnames");
    }
    health_.peers.report({"redis", sentinel.to_string(), true, "sentinel"});
    return Opinion{{*address, static_cast<Port>(port)}, epoch};
  } catch (const RedisError& error) {
    connection.reset();
    health_.peers.report({"redis", sentinel.to_string(), false, error.what()});
    return std::nullopt;
  }
}

// A Sentinel that was cut off still names the old master, but under a lower epoch.
void RedisAccess::ask_all() {
  std::optional<Opinion> newest;
  size_t answers = 0;
  for (size_t index = 0; index < sentinels_.size(); ++index) {
    const std::optional<Opinion> opinion = ask(settings_.sentinels[index], sentinels_[index]);
    if (opinion) ++answers;
    if (opinion && (!newest || opinion->epoch > newest->epoch)) newest = opinion;
  }
  const std::lock_guard lock(mutex_);
  // Only a majority can lower the epoch, as when all Sentinels were set up anew.
  if (!newest || (newest->epoch < epoch_ && 2 * answers <= sentinels_.size())) return;
  epoch_ = newest->epoch;
  if (newest->master == master_) return;
  health_.peers.forget("redis", master_.to_string());
  master_ = newest->master;
  log(LogLevel::info, "the Redis master is " + master_.to_string());
}

}  // namespace pcscf::daemon
