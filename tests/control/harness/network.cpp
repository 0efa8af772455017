#include "tests/control/harness/network.hpp"

namespace pcscf::test {

std::string sdp_with(const Texts& lines) {
  return "v=0\r\no=- 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\n" + join(lines, "\r\n") + "\r\n";
}

Sip enlarged(const Sip& message) { return message.plus("Subject", std::string(1300, 'x')); }

control::DnsAnswer dns_answer(const Texts& addresses, unsigned port) {
  control::DnsAnswer answer{.ttl = 60s};
  for (const std::string& address : addresses) answer.targets.push_back({endpoint(address, port)});
  return answer;
}

Times times_since(Time start, const std::vector<Packet>& packets) {
  Times times;
  for (const Packet& packet : packets) times.push_back((packet.sent - start).count());
  return times;
}

Packet Network::up(const Phone& phone, const Sip& message) {
  phone.send(message);
  if (message.label() == "INVITE") {
    EXPECT_EQ(phone.take().label(), "100 INVITE") << "MO-15";
  }
  return core.take();
}

Packet Network::down(const Phone& phone, const Sip& message) {
  core.send(message);
  if (message.label() == "INVITE") {
    EXPECT_EQ(core.take().label(), "100 INVITE") << "MO-15";
  }
  return phone.take();
}

std::string Network::outcome() { return node.traffic() + " / " + node.refusals(); }

std::string Network::outcome_of(const Phone& phone, const Sip& message) {
  phone.send(message);
  return outcome();
}

std::string Network::outcome_in_clear(const Phone& phone, const Sip& message) {
  phone.send_clear(message);
  return outcome();
}

std::string Network::outcome_from_core(const Sip& message) {
  core.send(message);
  return outcome();
}

Sip Network::get_challenged(Phone& phone) {
  phone.send_clear(phone.first_register());
  return phone.answer(down(phone, Core::challenge(core.take())));
}

Sip Network::get_challenged_again(Phone& phone) {
  return phone.answer(down(phone, Core::challenge(up(phone, phone.refresh()))));
}

Packet Network::send_answer(const Phone& phone, const Sip& answer) {
  phone.send_on(phone.temporary, answer);
  return core.take();
}

Packet Network::finish(Phone& phone, const Sip& forwarded, const Sip& acceptance) {
  Packet ok = down(phone, acceptance);
  EXPECT_EQ(ok.label(), "200 REGISTER");
  phone.sa = phone.temporary;
  phone.service_route = ok.get("Service-Route");
  phone.path = forwarded.get("Path");
  return ok;
}

Packet Network::authenticate(Phone& phone, const Sip& answer, unsigned seconds) {
  const Packet forwarded = send_answer(phone, answer);
  return finish(phone, forwarded, core.accept(forwarded, phone, seconds));
}

Packet Network::associate(Phone& phone, const Sip& request, unsigned seconds) {
  Packet forwarded = up(phone, request);
  finish(phone, forwarded, core.accept(forwarded, phone, seconds));
  return forwarded;
}

Packet Network::reregister(Phone& phone, unsigned seconds) {
  return down(phone, core.accept(up(phone, phone.refresh().with("Expires", std::to_string(seconds))), phone, seconds));
}

Network::Call Network::call_from(Phone& phone) {
  const Packet invite = up(phone, phone.request("INVITE"));
  Call call{Leg::of_caller(down(phone, Core::response(invite, 200))), Leg::of_callee(invite)};
  EXPECT_EQ(up(phone, phone.request("ACK", call.ue)).label(), "ACK");
  return call;
}

Network::Call Network::call_to(Phone& phone) {
  const Packet invite = down(phone, core.request("INVITE", phone));
  Call call{Leg::of_callee(invite), Leg::of_caller(up(phone, phone.response(invite, 200)))};
  EXPECT_EQ(down(phone, core.request("ACK", call.far)).label(), "ACK");
  return call;
}

void Registered::SetUp() {
  attach(alice);
  attach(bob);
  node.wait(40s);
}

}  // namespace pcscf::test
