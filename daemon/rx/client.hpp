// The Rx client without its sockets: which peer gets a request, and what becomes of it. It keeps nothing for a session.
#pragma once

#include <bitset>
#include <deque>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "daemon/rx/peer.hpp"
#include "daemon/rx/requests.hpp"

namespace pcscf::rx {

class Client {
 public:
  using Callback = std::function<void(policy::Answer)>;

  /// The arguments outlive it. It begins inactive.
  Client(const Settings& settings, World& world, Counters& counters, Random& random);
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  /// Connects to all peers, or takes leave of them.
  void set_active(bool active, Time now);
  bool has_left() const;

  /// `done` is called once, perhaps before this returns.
  void send(policy::Request request, Callback done, Time now);

  /// Time limits are as exact as these calls are frequent.
  void on_time(Time now);
  void on_connected(size_t peer, const IpAddress& local, Time now);
  void on_bytes(size_t peer, std::string_view bytes, Time now);
  void on_closed(size_t peer, const std::string& why, Time now);

 private:
  struct Pending {
    policy::Request request;
    Callback done;
    Time started;
    Envelope envelope;
    /// Where it is now. None while it waits for a first connection.
    std::optional<size_t> peer;
    std::bitset<max_peers> tried;
    /// What it comes to if no other peer is left.
    policy::Outcome outcome = policy::Outcome::unreachable;
    std::string reason;
    bool undeliverable = false;
  };

  std::optional<size_t> choose_peer(const Pending& pending) const;
  void route(Pending& pending);
  void follow_peers();
  void handle_answer(size_t peer, const diameter::Message& message);
  void handle_request(size_t peer, const diameter::Message& request);
  void fail(Pending& pending, policy::Outcome outcome, const std::string& reason);
  void finish(Pending& pending, policy::Answer answer);

  Context context_;
  std::vector<Peer> peers_;
  bool active_ = false;
  /// What `follow_peers` last saw: each peer's connection, and whether it was up and starting.
  std::vector<std::tuple<uint64_t, bool, bool>> seen_;
  /// By hop-by-hop identifier, and those identifiers in order of age.
  std::unordered_map<uint32_t, Pending> pending_;
  std::deque<uint32_t> oldest_first_;
};

}  // namespace pcscf::rx
