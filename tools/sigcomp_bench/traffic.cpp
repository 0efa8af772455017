#include "tools/sigcomp_bench/traffic.hpp"

namespace pcscf::sigcomp {
namespace {

using Lines = std::vector<std::string>;

std::string random_hex(Random& random, size_t digits) {
  std::string text;
  while (text.size() < digits) text += "0123456789abcdef"[random.below(16)];
  return text;
}

std::string joined(const Lines& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + "\r\n";
  return text;
}

struct Phone {
  std::string home = "ims.mnc001.mcc001.3gppnetwork.org";
  std::string user = "001010000004711@" + home;
  std::string proxy = "<sip:192.0.2.1:6100;lr;comp=sigcomp>";
  std::string service = "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel\"";
  std::string contact =
      "Contact: "
      "<sip:001010000004711@192.0.2.77:42002;comp=sigcomp>;+sip.instance=\"<urn:gsma:imei:35209900-176148-0>\";" +
      service + ";+g.3gpp.smsip";
  std::string cell = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=00101000a07c2e15";
  std::string agreement = "Require: sec-agree\r\nProxy-Require: sec-agree";
  std::string chosen =
      "ipsec-3gpp;q=0.1;prot=esp;mod=trans;spi-c=73120;spi-s=73121;port-c=5100;port-s=6100;alg=hmac-sha-1-96;ealg=aes-"
      "cbc";
  std::string verify = "Security-Verify: " + chosen;
};

/// Collects the messages that share a Call-ID.
class Exchange {
 public:
  Exchange(Random& random, const Phone& phone, const std::string& to)
      : random_(random),
        from_("From: <sip:" + phone.user + ">;tag=" + random_hex(random, 8)),
        to_("To: <" + to + ">"),
        call_id_("Call-ID: " + random_hex(random, 16) + "@192.0.2.77") {}

  struct Transaction {
    std::string via;
    std::string sequence;
  };

  Transaction request(const std::string& method, const std::string& target, int number, const Lines& headers,
                      const std::string& body = "") {
    const Transaction transaction{
        "Via: SIP/2.0/UDP 192.0.2.77:42002;comp=sigcomp;branch=z9hG4bK" + random_hex(random_, 10) + ";rport",
        "CSeq: " + std::to_string(number) + " " + method};
    add(Way::up, joined({method + " " + target + " SIP/2.0", transaction.via, "Max-Forwards: 70"}), transaction,
        headers, body);
    return transaction;
  }

  void respond(const Transaction& transaction, const std::string& status, const Lines& headers = {},
               const std::string& body = "") {
    add(Way::down, joined({"SIP/2.0 " + status, transaction.via + "=42001;received=192.0.2.77"}), transaction, headers,
        body);
  }

  void set_to_tag(bool present) { to_tag_ = present ? ";tag=" + random_hex(random_, 8) : ""; }

  std::vector<SipMessage> messages;

 private:
  void add(Way way, const std::string& start, const Transaction& transaction, Lines headers, const std::string& body) {
    if (!body.empty()) headers.emplace_back("Content-Type: application/sdp");
    headers.push_back("Content-Length: " + std::to_string(body.size()));
    messages.push_back({way, start + joined({from_, to_ + to_tag_, call_id_, transaction.sequence}) + joined(headers) +
                                 "\r\n" + body});
  }

  Random& random_;
  std::string from_;
  std::string to_;
  std::string to_tag_;
  std::string call_id_;
};

struct Media {
  std::string address;
  std::string session;
  std::string port;

  std::string describe(int version, bool all_codecs, const std::string& local, const std::string& remote) const {
    std::string types;
    Lines formats;
    const auto add = [&](const std::string& type, const std::string& name, const std::string& options) {
      types += " " + type;
      formats.push_back("a=rtpmap:" + type + " " + name);
      formats.push_back("a=fmtp:" + type + " " + options);
    };
    const std::string amr = "mode-change-capability=2;max-red=220";
    add("104", "AMR-WB/16000/1", amr);
    if (all_codecs) {
      add("110", "AMR-WB/16000/1", "octet-align=1;" + amr);
      add("102", "AMR/8000/1", amr);
      add("108", "AMR/8000/1", "octet-align=1;" + amr);
    }
    add("105", "telephone-event/16000", "0-15");
    if (all_codecs) add("100", "telephone-event/8000", "0-15");
    return joined({"v=0", "o=- " + session + " " + std::to_string(version) + " IN IP4 " + address, "s=-",
                   "c=IN IP4 " + address, "t=0 0", "m=audio " + port + " RTP/AVP" + types, "b=AS:41", "b=RS:600",
                   "b=RR:2000"}) +
           joined(formats) +
           joined({"a=curr:qos local " + local, "a=curr:qos remote " + remote, "a=des:qos mandatory local sendrecv",
                   "a=des:qos optional remote sendrecv", "a=sendrecv", "a=ptime:20", "a=maxptime:240"});
  }
};

Media media_at(Random& random, const std::string& address) {
  return {address, std::to_string(random.below(1'000'000)), std::to_string(20000 + 2 * random.below(20000))};
}

}  // namespace

std::vector<SipMessage> registration(Random& random) {
  const Phone phone;
  std::string offers;
  for (const std::string integrity : {"hmac-md5-96", "hmac-sha-1-96"}) {
    for (const std::string cipher : {"des-ede3-cbc", "aes-cbc", "null"}) {
      offers.append(offers.empty() ? "Security-Client: " : ", ").append("ipsec-3gpp;alg=").append(integrity);
      offers.append(";ealg=").append(cipher).append(
          ";prot=esp;mod=trans;spi-c=98213;spi-s=98214;port-c=42001;port-s=42002");
    }
  }
  const std::string nonce = "nonce=\"" + random_hex(random, 44) + "\"";
  const std::string realm = "realm=\"" + phone.home + "\", ";
  const std::string credentials =
      "Authorization: Digest username=\"" + phone.user + "\", " + realm + "uri=\"sip:" + phone.home + "\", ";
  const Lines common{phone.contact, "Expires: 600000", "Supported: path, sec-agree", phone.agreement, offers};

  Exchange exchange(random, phone, "sip:" + phone.user);
  Lines headers = common;
  headers.push_back(credentials + R"(nonce="", response="")");
  const auto first = exchange.request("REGISTER", "sip:" + phone.home, 1, headers);
  exchange.set_to_tag(true);
  exchange.respond(
      first, "401 Unauthorized",
      {"WWW-Authenticate: Digest " + realm + nonce + ", algorithm=AKAv1-MD5", "Security-Server: " + phone.chosen});
  for (SipMessage& message : exchange.messages) message.is_protected = false;

  headers = common;
  headers.insert(headers.end(),
                 {phone.verify, phone.cell,
                  credentials + nonce + ", algorithm=AKAv1-MD5, response=\"" + random_hex(random, 32) + "\""});
  exchange.set_to_tag(false);
  const auto second = exchange.request("REGISTER", "sip:" + phone.home, 2, headers);
  exchange.set_to_tag(true);
  exchange.respond(second, "200 OK",
                   {"Path: <sip:" + random_hex(random, 24) + "@198.51.100.1:5060;lr>", phone.contact + ";expires=3600",
                    "Service-Route: <sip:orig@198.51.100.2:5060;lr>",
                    "P-Associated-URI: <sip:" + phone.user + ">, <tel:+15555550147>"});
  return exchange.messages;
}

std::vector<SipMessage> call(Random& random) {
  const Phone phone;
  const Media near = media_at(random, "192.0.2.77");
  const Media far = media_at(random, "198.51.100.2");
  const std::string number = "tel:+155555501" + std::to_string(10 + random.below(90));
  const std::string target = "sip:callee@198.51.100.2:5060";
  const std::string far_contact = "Contact: <" + target + ">";
  const std::string route = "Route: <sip:" + random_hex(random, 24) + "@" + phone.proxy.substr(5);

  Exchange exchange(random, phone, number);
  const auto invite =
      exchange.request("INVITE", number, 1,
                       {"Route: " + phone.proxy + ", <sip:orig@198.51.100.2:5060;lr>", phone.contact,
                        "Accept-Contact: *;" + phone.service, "P-Preferred-Identity: <sip:" + phone.user + ">",
                        "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mmtel", "P-Early-Media: supported",
                        phone.cell, phone.agreement, phone.verify,
                        "Allow: INVITE, ACK, OPTIONS, BYE, CANCEL, UPDATE, INFO, REFER, NOTIFY, MESSAGE, PRACK",
                        "Supported: timer, 100rel, replaces, precondition", "Session-Expires: 1800"},
                       near.describe(1, true, "none", "none"));
  exchange.respond(invite, "100 Trying");
  exchange.set_to_tag(true);
  exchange.respond(invite, "183 Session Progress",
                   {"Record-" + route, far_contact, "Require: 100rel, precondition", "RSeq: 1"},
                   far.describe(1, false, "none", "none"));
  exchange.respond(
      exchange.request("PRACK", target, 2, {route, phone.cell, phone.agreement, phone.verify, "RAck: 1 1 INVITE"}),
      "200 OK");
  exchange.respond(
      exchange.request("UPDATE", target, 3, {route, phone.cell, phone.agreement, phone.verify, phone.contact},
                       near.describe(2, false, "sendrecv", "none")),
      "200 OK", {far_contact}, far.describe(2, false, "sendrecv", "sendrecv"));
  exchange.respond(invite, "180 Ringing", {far_contact});
  exchange.respond(invite, "200 OK", {far_contact});
  exchange.request("ACK", target, 1, {route, phone.cell});
  exchange.respond(exchange.request("BYE", target, 4, {route, phone.cell, phone.agreement, phone.verify}), "200 OK");
  return exchange.messages;
}

std::string large_invite(Random& random, size_t size) {
  std::string text = call(random)[0].text;
  while (text.size() < size) text += "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:" + random_hex(random, 40) + "\r\n";
  return text.substr(0, size);
}

}  // namespace pcscf::sigcomp
