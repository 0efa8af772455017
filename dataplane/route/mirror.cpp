#include "dataplane/route/mirror.hpp"

#include <fcntl.h>
#include <linux/rtnetlink.h>
#include <poll.h>
#include <pthread.h>

namespace pcscf::dataplane {
namespace {

// IPv4 routes vanish without a message of their own when their interface or address does.
constexpr unsigned followed_groups =
    RTMGRP_NEIGH | RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE | RTMGRP_LINK | RTMGRP_IPV4_IFADDR;
constexpr Duration least_reload_interval{20};
constexpr Duration sweep_interval = std::chrono::seconds(2);

}  // namespace

Mirror::Mirror(const TwinIndexes& twins, Publish publish)
    : twins_(twins), publish_(std::move(publish)), notifications_(NETLINK_ROUTE, followed_groups), neighbours_(twins) {
  std::array<int, 2> ends{-1, -1};
  request_reader_ = opened(pipe2(ends.data(), O_NONBLOCK | O_CLOEXEC) == 0 ? ends[0] : -1, "a pipe");
  request_writer_ = opened(ends[1], "a pipe");
  refresh(steady_now());
  thread_ = std::thread([this] { run(); });
}

Mirror::~Mirror() {
  stop_.ring();
  thread_.join();
}

bool Mirror::request(const NextHop& hop) const { return write(request_writer_.get(), &hop, sizeof hop) > 0; }

void Mirror::run() {
  pthread_setname_np(pthread_self(), "pcscf-routes");
  std::array<pollfd, 3> sources{
      {{stop_.descriptor(), POLLIN}, {notifications_.descriptor(), POLLIN}, {request_reader_.get(), POLLIN}}};
  for (Time next_sweep{}; sources[0].revents == 0;) {
    const Duration wait = routes_outdated_ || neighbours_outdated_ ? least_reload_interval : sweep_interval;
    poll(sources.data(), sources.size(), static_cast<int>(wait.count()));
    const Time now = steady_now();
    read_notifications();
    refresh(now);
    // Requests wait for the reload, without waking this thread.
    sources[2].events = neighbours_outdated_ ? 0 : POLLIN;
    if (neighbours_outdated_) continue;
    serve_requests(now);
    if (now >= next_sweep) {
      neighbours_.sweep(now);
      next_sweep = now + sweep_interval;
    }
  }
}

void Mirror::read_notifications() {
  const int error = notifications_.read_notifications([this](const NetlinkMessage& message) {
    if (message.type == RTM_NEWNEIGH || message.type == RTM_DELNEIGH) return neighbours_.apply(message);
    routes_outdated_ = true;
  });
  if (error == 0) return;
  ++tables_.resyncs;
  routes_outdated_ = neighbours_outdated_ = true;
}

void Mirror::serve_requests(Time now) {
  // Few enough that the notifications they cause fit the socket.
  std::array<NextHop, 64> hops;
  const ssize_t size = read(request_reader_.get(), hops.data(), sizeof hops);
  if (size <= 0) return;
  for (const NextHop& hop : std::span(hops).first(static_cast<size_t>(size) / sizeof(NextHop))) {
    neighbours_.request(hop, now);
  }
}

void Mirror::refresh(Time now) {
  const bool reload = (routes_outdated_ || neighbours_outdated_) && now >= next_reload_;
  if (reload) {
    try {
      if (neighbours_outdated_) neighbours_outdated_ = !neighbours_.reload();
      if (auto routes = routes_outdated_ ? read_kernel_routes(twins_) : nullptr) {
        tables_.routes = std::move(routes);
        routes_outdated_ = false;
      }
      if (routes_outdated_ || neighbours_outdated_) ++tables_.errors;
    } catch (const std::system_error&) {
      ++tables_.errors;
    }
    // A large table that keeps changing gets a fifth of this thread's time.
    const Time done = steady_now();
    next_reload_ = done + std::max(least_reload_interval, 4 * (done - now));
  }
  auto neighbours = neighbours_.take_changed();
  if (!reload && !neighbours) return;
  if (neighbours) tables_.neighbours = std::move(neighbours);
  publish_(tables_);
}

}  // namespace pcscf::dataplane
