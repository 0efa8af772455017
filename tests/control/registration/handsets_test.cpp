// The ways in which real handsets write the same things.
#include <algorithm>

#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

struct Shape {
  const char* name;
  const char* address;
  Transport transport;
  /// One entry of Security-Client, with ALG and EALG to be filled in.
  const char* offer;
  const char* offer_separator;
  Texts ciphers;
  /// How an entry of Security-Server is echoed.
  Texts verify_order;
  const char* verify_separator;
  const char* contact;
  const char* via_params;
  const char* preferred_identity;
  const char* target;
  bool compact_names;
};

const Shape shapes[] = {
    {"sorted parameters and bare URIs",
     "192.0.2.41",
     Transport::udp,
     "ipsec-3gpp;alg=ALG;ealg=EALG;mod=trans;port-c=52001;port-s=7000;prot=esp;spi-c=123456789;spi-s=98765432",
     ",",
     {"aes-cbc", "null"},
     {"alg", "ealg", "mod", "port-c", "port-s", "prot", "q", "spi-c", "spi-s"},
     ";",
     R"(<sip:192.0.2.41:7000>;+g.3gpp.icsi-ref="urn%3Aurn-7%3Aa,urn%3Aurn-7%3Ab";+sip.instance="<urn:gsma:imei:1-2-0>")",
     ";rport",
     "tel:+15555550101",
     "tel:+15555550123",
     false},
    {"valueless keep",
     "192.0.2.42",
     Transport::tcp,
     "ipsec-3gpp;prot=esp;mod=trans;spi-c=40404;spi-s=40405;port-c=7001;port-s=7000;alg=ALG;ealg=EALG",
     ", ",
     {"des-ede3-cbc", "aes-cbc", "null"},
     {"q", "prot", "mod", "spi-c", "spi-s", "port-c", "port-s", "alg", "ealg"},
     ";",
     R"(<sip:001019999999999@192.0.2.42:7000>;+sip.instance="<urn:gsma:imei:1-3-0>";q=1.0;+g.3gpp.smsip)",
     ";rport;keep;transport=TCP",
     "<sip:+15555550101@home.example;user=phone>",
     "sip:0123;phone-context=0101@0101;user=phone",
     false},
    {"spaces, compact names and large SPIs",
     "2001:db8:a::43",
     Transport::tcp,
     "ipsec-3gpp; alg=ALG; ealg=EALG; spi-c=3999999999; spi-s=2222222222; port-c=44444; port-s=7000",
     ",",
     {"des-ede3-cbc", "aes-cbc", "null"},
     {"q", "prot", "mod", "spi-c", "spi-s", "port-c", "port-s", "alg", "ealg"},
     "; ",
     R"(<sip:0f0f0f0f-1111-4222-8333-444444444444@[2001:db8:a::43]:7000>;audio;+sip.instance="<urn:gsma:imei:1-4-0>")",
     "",
     "<tel:+1-555-555-0101>",
     "sip:*21#;phone-context=home.example@home.example;user=dialstring",
     true},
    {"reg-id without outbound",
     "192.0.2.44",
     Transport::tcp,
     "ipsec-3gpp;alg=ALG;prot=esp;mod=trans;ealg=EALG;spi-c=2400;spi-s=2401;port-c=6999;port-s=7000",
     ",",
     {"aes-cbc", "des-ede3-cbc", "null"},
     {"q", "alg", "prot", "mod", "ealg", "spi-c", "spi-s", "port-c", "port-s"},
     ";",
     R"(<sip:abc@192.0.2.44:7000>;video;reg-id=1;+sip.instance="<urn:gsma:imei:1-5-0>")",
     "",
     "\"0101\"<tel:+15555550101>",
     "tel:0123;phone-context=home.example",
     false},
};

std::string offer_of(const Shape& shape) {
  Texts entries;
  for (const char* alg : {"hmac-md5-96", "hmac-sha-1-96"}) {
    for (const std::string& ealg : shape.ciphers)
      entries.push_back(replaced(replaced(shape.offer, "EALG", ealg), "ALG", alg));
  }
  return join(entries, shape.offer_separator);
}

std::string echo_of(const Shape& shape, const Sip& challenge) {
  Texts entries;
  for (const std::string& entry : challenge.values("Security-Server")) {
    Texts parts{"ipsec-3gpp"};
    for (const std::string& name : shape.verify_order) parts.push_back(name + "=" + param(entry, name));
    entries.push_back(join(parts, shape.verify_separator));
  }
  return join(entries, shape.offer_separator);
}

// Via is not the first header, and Content-Length not the last.
Sip in_shape(const Shape& shape, const Sip& message) {
  Sip shaped = message.without("Via").plus("Via", message.get("Via") + shape.via_params);
  if (!shape.compact_names) return shaped;
  for (const auto& [full, letter] : {std::pair{"Via", "v"},
                                     {"From", "f"},
                                     {"To", "t"},
                                     {"Call-ID", "i"},
                                     {"Contact", "m"},
                                     {"Content-Length", "l"}}) {
    shaped = shaped.without(full).plus(letter, shaped.get(full));
  }
  return shaped;
}

using Handsets = Network;

TEST_F(Handsets, EachShapeRegistersCallsAndIsCalled_Lesson5) {
  for (const Shape& shape : shapes) {
    SCOPED_TRACE(shape.name);
    alice.address = ip(shape.address);
    alice.transport = shape.transport;
    alice.stream = StreamId{shape.transport == Transport::tcp ? 1U : 0U};
    alice.access = "3GPP-E-UTRAN-TDD; utran-cell-id-3gpp=001010001000ABCD";
    const auto as_register = [&](const Sip& request) {
      return in_shape(shape, request.with("Security-Client", offer_of(shape))
                                 .with("Contact", shape.contact)
                                 .with("Call-ID", "77_88@" + alice.address.to_string()));
    };
    alice.send_clear(as_register(alice.first_register()));
    const Packet challenge = down(alice, Core::challenge(core.take()));
    const std::string echo = echo_of(shape, challenge);
    authenticate(alice, as_register(alice.answer(challenge)
                                        .with("Security-Verify", echo)
                                        .with("From", "<sip:alice@home.example>;tag=changed")));
    EXPECT_EQ(alice.sa.algorithms.to_string(), "hmac-sha-1-96/aes-cbc");
    alice.sa.security_server = echo;

    const Sip invite = alice.request("INVITE", shape.target).plus("P-Preferred-Identity", shape.preferred_identity);
    const Packet sent = up(alice, in_shape(shape, invite.with("Route", invite.top("Route"))
                                                      .plus("Route", alice.service_route)
                                                      .with("Contact", uri_in(shape.contact))));
    EXPECT_EQ(sent.uri(), shape.target);
    EXPECT_EQ(sent.get("P-Asserted-Identity"), "<tel:+15555550101>");
    EXPECT_EQ(sent.get("Route"), core.service_route);
    Leg leg = Leg::of_caller(down(alice, Core::response(sent, 200)));
    const Sip bye = alice.request("BYE", leg).with("Route", join(leg.route, ","));
    down(alice, reply(up(alice, in_shape(shape, bye)), 200));

    // All Vias on one line, and the top one rewritten for the transport that the response takes.
    const Sip incoming = core.request("INVITE", alice);
    const Packet arrived = down(alice, incoming);
    const std::string vias =
        (shape.transport == Transport::tcp ? replaced(arrived.top("Via"), "UDP", "TCP") : arrived.top("Via")) + "," +
        join(incoming.values("Via"), ",");
    EXPECT_EQ(up(alice, alice.response(arrived, 200).with("Via", vias)).get("Via"), incoming.get("Via"));
    EXPECT_EQ(outcome(), " / ");
  }
}

}  // namespace
}  // namespace pcscf::test
