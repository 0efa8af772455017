// A peer's connection from its opening to its end. The watchdog is in watchdog.cpp.
#include "daemon/rx/peer.hpp"

#include <algorithm>

#include "daemon/rx/dictionary.hpp"

namespace pcscf::rx {
namespace {

constexpr Duration first_back_off{250};
constexpr Duration goodbye_limit{1000};

}  // namespace

void Peer::start() {
  hang_up();
  starting_ = true;
  has_been_up_ = false;
  back_off_ = {};
  connect();
}

void Peer::stop() {
  starting_ = false;
  if (state_ != State::open && state_ != State::proving) return hang_up();
  write(start_request(diameter::command::disconnect_peer).number(avp::disconnect_cause, diameter::rebooting).finish());
  enter(State::leaving, goodbye_limit);
}

void Peer::enter(State state, Duration limit) {
  state_ = state;
  deadline_ = context_.now + limit;
}

void Peer::connect() {
  enter(State::connecting, context_.settings.timeout);
  context_.world.connect(index_);
}

void Peer::hang_up() {
  context_.world.close(index_);
  state_ = State::stopped;
  ++connection_;
  received_.clear();
  watchdog_pending_ = false;
}

void Peer::fail(const std::string& why) {
  if (state_ == State::leaving) return hang_up();
  const bool was_open = state_ != State::connecting && state_ != State::greeting;
  context_.counters.add(was_open ? Counter::rx_connections_lost : Counter::rx_connections_failed);
  retry_later(why);
}

void Peer::retry_later(const std::string& why) {
  hang_up();
  starting_ = false;
  back_off_ = std::min(std::max(2 * back_off_, first_back_off), context_.settings.reconnect);
  enter(State::waiting, back_off_);
  context_.world.report(index_, false, why);
}

void Peer::come_up() {
  starting_ = false;
  has_been_up_ = true;
  back_off_ = {};
  enter(State::open, watchdog_interval());
  context_.world.report(index_, true, host_);
}

diameter::Writer Peer::start_request(uint32_t command) {
  const uint32_t id = context_.next_id++;
  return diameter::start_peer_request(command, id, id, context_.self);
}

void Peer::on_connected(const IpAddress& local) {
  diameter::Writer request = start_request(diameter::command::capabilities_exchange);
  diameter::add_capabilities(request, local, "pcscfd", application);
  write(request.number(avp::supported_vendor_id, etsi).finish());
  enter(State::greeting, context_.settings.timeout);
}

void Peer::on_closed(const std::string& why) { fail(why); }

void Peer::on_bytes(std::string_view bytes, const std::function<void(const diameter::Message&)>& take) {
  // Taken out of the member, which a message that ends the connection would clear under us.
  std::string stream = std::move(received_);
  stream += bytes;
  std::string_view rest = stream;
  for (const uint64_t present = connection_; present == connection_;) {
    const auto size = diameter::whole_size(rest);
    if (!size) {
      context_.counters.add(Counter::rx_stream_malformed);
      return fail("it sent something other than Diameter");
    }
    if (*size == 0) {
      stream.erase(0, stream.size() - rest.size());
      received_ = std::move(stream);
      return;
    }
    const diameter::Message message = diameter::read_message(rest.substr(0, *size));
    rest.remove_prefix(*size);
    if (!handle(message)) take(message);
  }
}

void Peer::handle_capabilities(const diameter::Message& answer) {
  const auto code = answer.avps.number(avp::result_code);
  if (answer.header.command != diameter::command::capabilities_exchange ||
      answer.header.has(diameter::Header::request) || !code)
    return fail("it did not answer the CER with a CEA");
  if (!diameter::result::is_success(*code)) return fail("it refused the CER with " + diameter::result::describe(*code));
  if (!diameter::offers(answer.avps, application)) return fail("it offers neither Rx nor to relay");
  const std::string_view name = answer.avps.text(avp::origin_host);
  if (!diameter::is_identity(name)) return fail("its Origin-Host is no host name");
  host_ = name;
  context_.counters.add(Counter::rx_connections_opened);
  if (!has_been_up_) return come_up();
  state_ = State::proving;
  proofs_ = 0;
  send_watchdog(context_.settings.timeout);
}

void Peer::handle_disconnect(const diameter::Message& request) {
  context_.counters.add(Counter::rx_disconnects_received);
  write(diameter::answer_with(request, context_.self, diameter::result::success).finish());
  if (state_ == State::leaving) return hang_up();
  if (request.avps.number(avp::disconnect_cause) != diameter::rebooting) back_off_ = context_.settings.reconnect;
  retry_later("it asked to disconnect");
}

bool Peer::handle(const diameter::Message& message) {
  last_heard_ = context_.now;
  if (state_ == State::greeting) {
    handle_capabilities(message);
    return true;
  }
  if (state_ == State::suspect) come_up();
  if (state_ == State::open) enter(State::open, watchdog_interval());

  const bool is_request = message.header.has(diameter::Header::request);
  if (message.header.command == diameter::command::disconnect_peer) {
    if (is_request) handle_disconnect(message);
    if (state_ == State::leaving) hang_up();
    return true;
  }
  if (message.header.command != diameter::command::device_watchdog) return false;
  if (is_request) {
    context_.counters.add(Counter::rx_watchdogs_received);
    write(diameter::answer_with(message, context_.self, diameter::result::success).finish());
  } else {
    handle_watchdog_answer();
  }
  return true;
}

}  // namespace pcscf::rx
