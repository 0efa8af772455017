#include "daemon/policy/bridge.hpp"

#include <pthread.h>

#include "common/plane/sharding.hpp"

namespace pcscf::daemon {
namespace {

constexpr Duration busy_pause{1};
constexpr Duration idle_pause{5};
constexpr Duration idle_after{1000};

}  // namespace

PolicyBridge::PolicyBridge(unsigned shard_count,
                           const std::function<PolicyClients(const NoticeHandler&)>& start_clients)
    : ports_(shard_count), clients_(start_clients([this, shard_count](policy::Notice notice, NoticeReply reply) {
        PolicyPort& owner = ports_[shard_of(policy::bucket_in(notice.id), shard_count)];
        owner.post(std::move(notice), std::move(reply));
      })) {
  if (!clients_[0] && !clients_[1]) return;
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void PolicyBridge::finish() {
  for (const auto& client : clients_) {
    if (client) client->finish();
  }
}

void PolicyBridge::run(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "policy");
  for (Time last_work = steady_now(); !stop.stop_requested();) {
    if (collect()) last_work = steady_now();
    std::this_thread::sleep_for(steady_now() - last_work < idle_after ? busy_pause : idle_pause);
  }
}

bool PolicyBridge::collect() {
  bool any = false;
  for (PolicyPort& from : ports_) {
    any |= from.collect([this, &from](const policy::Request& request) {
      if (const auto& client = clients_[static_cast<size_t>(request.interface)])
        return client->send(request, [&from](policy::Answer answer) { from.post(std::move(answer)); });
      // A restored session may belong to an interface that has since been taken out of the configuration.
      from.post({.id = request.id, .outcome = policy::Outcome::unreachable, .reason = "no server is configured"});
    });
  }
  return any;
}

}  // namespace pcscf::daemon
