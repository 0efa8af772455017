#include "tools/sigcomp_bench/link.hpp"

#include <stdexcept>

namespace pcscf::sigcomp {

Settings unthrottled(const Resources& resources) {
  return {.resources = resources, .compartment_ids = 16, .each_source = {4'000'000'000, 1'000'000}, .sources = 16};
}

Link::Link(const Settings& phone, const Settings& network, Transport transport, uint64_t seed)
    : random(seed), transport_(transport) {
  restart_sender(Way::up, phone);
  restart_sender(Way::down, network);
}

void Link::restart_sender(Way way, const Settings& settings) {
  ends_[way == Way::up ? 0 : 1] = std::make_unique<Endpoint>(settings, random);
  sender(way).open(compartment);
}

Buffer Link::send(const SipMessage& message) {
  now += std::chrono::milliseconds(20);
  const auto id = message.is_protected ? std::optional(compartment) : std::nullopt;
  const Bytes bytes = sender(message.way).send(id, message.text, transport_, now);
  return {bytes.begin(), bytes.end()};
}

Received Link::deliver(Way way, Bytes bytes, bool is_protected) {
  Endpoint& end = receiver(way);
  const Source source{1, is_protected ? std::optional(compartment) : std::nullopt};
  StreamCursor cursor;
  const Received received =
      transport_ == Transport::udp ? end.receive(bytes, source, now) : end.receive(bytes, cursor, source, now);
  if (is_protected && received.outcome == Outcome::message) end.grant(compartment);
  return received;
}

Buffer Link::pass(const SipMessage& message) {
  Buffer bytes = send(message);
  const Received received = deliver(message.way, bytes, message.is_protected);
  if (received.outcome == Outcome::failed || received.plain != message.text) {
    throw std::runtime_error("a message of " + std::to_string(message.text.size()) + " bytes did not arrive: reason " +
                             std::to_string(static_cast<int>(received.reason)));
  }
  return bytes;
}

double Link::pass_all(const std::vector<SipMessage>& messages) {
  size_t plain = 0;
  size_t wire = 0;
  for (const SipMessage& message : messages) {
    plain += message.text.size();
    wire += pass(message).size();
  }
  return static_cast<double>(wire) / static_cast<double>(plain);
}

}  // namespace pcscf::sigcomp
