// The client's inputs. What happens to our own requests is in routing.cpp.
#include "daemon/rx/client.hpp"

#include <algorithm>

#include "daemon/rx/notices.hpp"

namespace pcscf::rx {

Client::Client(const Settings& settings, World& world, Counters& counters, Random& random)
    : context_{settings, world, counters, random}, seen_(settings.peers.size()) {
  peers_.reserve(settings.peers.size());
  for (size_t index = 0; index < settings.peers.size(); ++index) peers_.emplace_back(context_, index);
}

void Client::set_active(bool active, Time now) {
  context_.now = now;
  if (active == active_) return;
  active_ = active;
  for (Peer& peer : peers_) active ? peer.start() : peer.stop();
  follow_peers();
}

bool Client::has_left() const { return std::ranges::all_of(peers_, &Peer::is_stopped); }

void Client::on_time(Time now) {
  context_.now = now;
  for (; !oldest_first_.empty(); oldest_first_.pop_front()) {
    const auto found = pending_.find(oldest_first_.front());
    if (found == pending_.end()) continue;
    Pending& pending = found->second;
    if (now < pending.started + context_.settings.timeout) break;
    if (pending.peer) peers_[*pending.peer].on_silence(pending.started);
    fail(pending, pending.peer ? policy::Outcome::unanswered : pending.outcome, "no answer came in time");
  }
  for (Peer& peer : peers_) peer.on_time();
  follow_peers();
}

void Client::on_connected(size_t peer, const IpAddress& local, Time now) {
  context_.now = now;
  peers_[peer].on_connected(local);
}

void Client::on_bytes(size_t peer, std::string_view bytes, Time now) {
  context_.now = now;
  peers_[peer].on_bytes(bytes, [&](const diameter::Message& message) {
    message.header.has(diameter::Header::request) ? handle_request(peer, message) : handle_answer(peer, message);
  });
  follow_peers();
}

void Client::on_closed(size_t peer, const std::string& why, Time now) {
  context_.now = now;
  peers_[peer].on_closed(why);
  follow_peers();
}

void Client::handle_request(size_t peer, const diameter::Message& request) {
  if (const auto refusal = refusal_of(request, context_.self)) {
    context_.counters.add(Counter::rx_request_rejected);
    return peers_[peer].write(*refusal);
  }
  const bool aborts = request.header.command == diameter::command::abort_session;
  context_.counters.add(aborts ? Counter::rx_asr_received : Counter::rx_rar_received);
  auto reply = [this, peer, connection = peers_[peer].connection(),
                answer = diameter::start_answer(request, context_.self)](bool known) mutable {
    if (!known) context_.counters.add(Counter::rx_notice_unknown_session);
    answer.number(diameter::avp::result_code, known ? diameter::result::success : diameter::result::unknown_session_id);
    // Its hop-by-hop identifier means nothing on another connection.
    if (peers_[peer].connection() == connection) peers_[peer].write(answer.finish());
  };
  std::optional<policy::Notice> notice = read_notice(request);
  if (!notice) return reply(false);
  context_.world.notify(std::move(*notice), std::move(reply));
}

}  // namespace pcscf::rx
