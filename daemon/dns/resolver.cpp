#include "daemon/dns/resolver.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <atomic>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "common/os/descriptor.hpp"
#include "daemon/dns/lookup.hpp"

namespace pcscf::daemon {

struct Resolver::Parts {
  explicit Parts(const DnsSettings& settings) {
    ares_options options{};
    options.flags = ARES_FLAG_NOSEARCH | ARES_FLAG_EDNS;
    options.timeout = static_cast<int>(settings.timeout.count());
    options.tries = 2;
    options.ednspsz = 1232;
    options.sock_state_cb_data = this;
    options.sock_state_cb = [](void* self, ares_socket_t socket, int readable, int writable) {
      auto& watched = static_cast<Parts*>(self)->sockets;
      watched[socket] = static_cast<short>((readable != 0 ? POLLIN : 0) | (writable != 0 ? POLLOUT : 0));
      if (watched[socket] == 0) watched.erase(socket);
    };
    constexpr int given = ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_EDNSPSZ | ARES_OPT_DOMAINS |
                          ARES_OPT_SOCK_STATE_CB | ARES_OPT_NOROTATE;
    ares_channel made = nullptr;
    int result = ares_init_options(&made, &options, given);
    channel.reset(made);

    std::string servers;
    for (const Endpoint& server : settings.servers) servers += (servers.empty() ? "" : ",") + server.to_string();
    if (result == ARES_SUCCESS && !servers.empty()) result = ares_set_servers_ports_csv(made, servers.c_str());
    if (result != ARES_SUCCESS)
      throw std::runtime_error(std::string("cannot start the DNS resolver: ") + ares_strerror(result));
  }

  void run() {
    while (!stopping) {
      start_asked();
      wait_and_process();
    }
    start_asked();
    channel.reset();
  }

  void start_asked() {
    std::vector<std::pair<control::DnsQuestion, DnsCallback>> taken;
    {
      const std::lock_guard lock(mutex);
      taken.swap(asked);
    }
    for (auto& [question, done] : taken) start(std::move(question), std::move(done));
  }

  void start(control::DnsQuestion question, DnsCallback done) {
    if (stopping || under_way == max_lookups) return done(question, {{}, {}, true});
    ++under_way;
    start_lookup(channel.get(), std::move(question),
                 [this, done = std::move(done)](const auto& asked_for, const auto& answer) {
                   --under_way;
                   done(asked_for, answer);
                 });
  }

  void wait_and_process() {
    std::vector<pollfd> polled{{wakeup.get(), POLLIN, 0}};
    for (const auto& [socket, events] : sockets) polled.push_back({socket, events, 0});
    timeval next{};
    const bool has_timer = ares_timeout(channel.get(), nullptr, &next) != nullptr;
    poll(polled.data(), polled.size(), has_timer ? static_cast<int>(next.tv_sec * 1000 + next.tv_usec / 1000 + 1) : -1);

    eventfd_t ignored = 0;
    eventfd_read(wakeup.get(), &ignored);
    for (const pollfd& entry : std::span(polled).subspan(1)) {
      ares_process_fd(channel.get(), (entry.revents & ~POLLOUT) != 0 ? entry.fd : ARES_SOCKET_BAD,
                      (entry.revents & POLLOUT) != 0 ? entry.fd : ARES_SOCKET_BAD);
    }
    ares_process_fd(channel.get(), ARES_SOCKET_BAD, ARES_SOCKET_BAD);
  }

  std::map<ares_socket_t, short> sockets;
  size_t under_way = 0;
  // Destroying it ends the look-ups, which uses the two above.
  std::unique_ptr<ares_channeldata, decltype(&ares_destroy)> channel{nullptr, ares_destroy};
  Descriptor wakeup{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "cannot start the DNS resolver"};
  std::mutex mutex;
  std::vector<std::pair<control::DnsQuestion, DnsCallback>> asked;
  std::atomic<bool> stopping = false;
  std::thread thread;
};

Resolver::Resolver(const DnsSettings& settings) : parts_(std::make_unique<Parts>(settings)) {
  parts_->thread = std::thread(&Parts::run, parts_.get());
}

Resolver::~Resolver() {
  parts_->stopping = true;
  eventfd_write(parts_->wakeup.get(), 1);
  parts_->thread.join();
}

void Resolver::resolve(control::DnsQuestion question, DnsCallback done) {
  {
    const std::lock_guard lock(parts_->mutex);
    parts_->asked.emplace_back(std::move(question), std::move(done));
  }
  eventfd_write(parts_->wakeup.get(), 1);
}

}  // namespace pcscf::daemon
