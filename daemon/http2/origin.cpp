#include "daemon/http2/origin.hpp"

#include <algorithm>
#include <asio/post.hpp>
#include <utility>

namespace pcscf::http2 {
namespace {

constexpr Duration first_pause{250};
constexpr Duration longest_pause{4000};

}  // namespace

Origin::Origin(Uri root, Setup setup)
    : root_(std::move(root)), setup_(std::move(setup)), timer_(setup_.io), pause_(first_pause) {}

// NOLINTNEXTLINE(bugprone-exception-escape): only a failed allocation could throw.
Origin::~Origin() {
  if (connection_) connection_->close("no longer needed");
}

void Origin::connect() {
  if (state_ == State::up && !connection_->takes_requests()) state_ = State::idle;
  if (state_ != State::idle) return;
  state_ = State::connecting;
  ++connection_number_;
  if (const auto address = IpAddress::parse(root_.host)) {
    addresses_ = {{*address, root_.port}};
    return try_address(0, "");
  }
  const auto on_answer = [weak = weak_from_this()](const control::DnsAnswer& answer) {
    const auto self = weak.lock();
    if (!self) return;
    if (!answer.failed) self->addresses_.clear();
    for (const control::DnsTarget& target : answer.targets) self->addresses_.push_back(target.endpoint);
    self->try_address(0, answer.failed ? "DNS does not answer" : "the name has no address");
  };
  setup_.resolver.resolve({root_.host, root_.port, Transport::tcp},
                          [&io = setup_.io, on_answer](const auto& /*question*/, const control::DnsAnswer& answer) {
                            asio::post(io, std::bind_front(on_answer, answer));
                          });
}

std::function<void()> Origin::request(const Uri& uri, Message message, ResultHandler done) {
  connect();
  if (state_ == State::up) return connection_->request(uri, std::move(message), std::move(done));
  const auto waiter = std::make_shared<Waiter>(Waiter{uri, std::move(message), std::move(done)});
  // A configured server that has failed is down until it has greeted us again.
  if (state_ == State::resting || (setup_.on_state && !failure_.empty())) {
    turn_away(*waiter, failure_);
  } else {
    waiters_.push_back(waiter);
  }
  return [weak = weak_from_this(), waiter] {
    if (waiter->cancel) return waiter->cancel();
    if (const auto self = weak.lock()) self->turn_away(*waiter, "not connected yet");
  };
}

bool Origin::is_at(const IpAddress& address) const {
  return std::ranges::find(addresses_, address, &Endpoint::address) != addresses_.end();
}

void Origin::try_address(size_t index, const std::string& why_not_last) {
  if (index == addresses_.size()) return rest(why_not_last);
  const uint64_t number = ++connection_number_;
  const auto ready = [weak = weak_from_this()] {
    if (const auto self = weak.lock()) self->on_ready();
  };
  const auto closed = [weak = weak_from_this(), number, index](const std::string& why) {
    const auto self = weak.lock();
    if (!self || number != self->connection_number_) return;
    if (self->state_ == State::connecting) return self->try_address(index + 1, why);
    // A server may close a connection that it has served; only one that keeps none twice in a row is down.
    const bool was_brief = steady_now() - self->connected_since_ < first_pause;
    if (std::exchange(self->last_was_brief_, was_brief) && was_brief) return self->rest(why);
    self->pause_ = first_pause;
    self->state_ = State::idle;
    if (self->setup_.on_state) self->connect();
  };
  connection_ = std::make_shared<Connection>(asio::ip::tcp::socket(setup_.io),
                                             Connection::Setup{setup_.tls, setup_.patience, {}, ready, closed});
  connection_->connect(addresses_[index], root_.host);
}

void Origin::on_ready() {
  state_ = State::up;
  connected_since_ = steady_now();
  failure_.clear();
  if (setup_.on_state) setup_.on_state(true, "");
  for (const auto& waiter : std::exchange(waiters_, {})) {
    if (waiter->done) {
      waiter->cancel = connection_->request(waiter->uri, std::move(waiter->message), std::exchange(waiter->done, {}));
    }
  }
}

void Origin::rest(const std::string& why) {
  state_ = State::resting;
  failure_ = why;
  if (setup_.on_state) setup_.on_state(false, why);
  for (const auto& waiter : std::exchange(waiters_, {})) turn_away(*waiter, why);
  timer_.expires_after(std::exchange(pause_, std::min(2 * pause_, longest_pause)));
  timer_.async_wait([weak = weak_from_this()](std::error_code cancelled) {
    const auto self = weak.lock();
    if (cancelled || !self) return;
    self->state_ = State::idle;
    if (self->setup_.on_state) self->connect();
  });
}

void Origin::turn_away(Waiter& waiter, const std::string& why) {
  if (!waiter.done) return;
  asio::post(setup_.io, std::bind_front(std::exchange(waiter.done, {}), Result{Result::Fate::not_sent, {}, why}));
}

}  // namespace pcscf::http2
