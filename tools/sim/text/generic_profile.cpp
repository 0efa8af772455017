#include "tools/sim/text/profile.hpp"

namespace pcscf::sim {
namespace {

using Text = std::string;

const char* const mmtel_tag = "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel\"";
const char* const dialog_lines = "From: {from}\nTo: {to}\nCall-ID: {call_id}\nCSeq: {cseq}\n";
const char* const access_line = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019b01\n";
const char* const require_lines = "Require: sec-agree\nProxy-Require: sec-agree\n";
const char* const verify_line = "Security-Verify: {security_verify}\n";
const char* const no_body = "Content-Length: 0\n\n";

Text request_head(const Text& method) {
  return method + " {target} SIP/2.0\nVia: SIP/2.0/{transport} {local};branch={branch};rport\nMax-Forwards: 70\n" +
         "?Route: {route}\n" + dialog_lines;
}

Text response_head(const Text& status) { return "SIP/2.0 " + status + "\nVia: {vias}\n" + dialog_lines; }

Text contact_line() {
  return Text("Contact: <sip:{user}@{local}>;+sip.instance=\"<urn:gsma:imei:00000000-000000-0>\";") + mmtel_tag +
         ";+g.3gpp.smsip\n";
}

Text amr(const Text& type, const Text& codec, const Text& packing) {
  return "a=rtpmap:" + type + " " + codec + "/1\na=fmtp:" + type + " " + packing +
         "mode-change-capability=2;max-red=220\n";
}

Text dtmf(const Text& type, const Text& rate) {
  return "a=rtpmap:" + type + " telephone-event/" + rate + "\na=fmtp:" + type + " 0-15\n";
}

Text qos(const Text& local, const Text& remote) {
  return "a=curr:qos local " + local + "\na=curr:qos remote " + remote +
         "\na=des:qos mandatory local sendrecv\na=des:qos optional remote sendrecv\n";
}

Text sdp(const Text& version, const Text& port_and_types, const Text& attributes) {
  return "Content-Type: application/sdp\nContent-Length: {length}\n\nv=0\no=- {session} " + version +
         " IN {ip_version} {ip}\ns=-\nc=IN {ip_version} {ip}\nt=0 0\nm=audio " + port_and_types +
         "\nb=AS:41\nb=RS:600\nb=RR:2000\n" + attributes + "a=sendrecv\na=ptime:20\na=maxptime:240\n";
}

Text agreed_sdp(const Text& version, const Text& port, const Text& preconditions) {
  return sdp(version, port + " RTP/AVP 116 111", amr("116", "AMR-WB/16000", "") + dtmf("111", "16000") + preconditions);
}

Text offered_sdp() {
  const Text aligned = "octet-align=1;";
  return sdp("1", "50010 RTP/AVP 116 107 118 96 111 110",
             amr("116", "AMR-WB/16000", "") + amr("107", "AMR-WB/16000", aligned) + amr("118", "AMR/8000", "") +
                 amr("96", "AMR/8000", aligned) + dtmf("111", "16000") + dtmf("110", "8000") + qos("none", "none"));
}

Template register_request(const Text& when_protected) {
  return Template(request_head("REGISTER") + contact_line() + "Expires: {expires}\nSupported: path, sec-agree\n" +
                  require_lines + "Security-Client: {security_client}\n" + when_protected +
                  "Authorization: Digest username=\"{user}@{domain}\", realm=\"{realm}\", uri=\"{target}\", " +
                  "{credentials}\n" + no_body);
}

void add_requests(Profile& profile) {
  const Text secured = Text(access_line) + require_lines + verify_line;
  const Text preferred = "P-Preferred-Identity: <{identity}>\n";
  profile.clear_register = register_request("");
  profile.protected_register = register_request(Text(verify_line) + access_line);
  profile.invite =
      Template(request_head("INVITE") + contact_line() + "Accept-Contact: *;" + mmtel_tag + "\n" + preferred +
               "P-Preferred-Service: urn:urn-7:3gpp-service.ims.icsi.mmtel\nP-Early-Media: supported\n" + secured +
               "Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, MESSAGE, REFER, NOTIFY, INFO, OPTIONS\n"
               "Supported: 100rel, precondition, timer, replaces\nSession-Expires: 1800\n" +
               offered_sdp());
  profile.prack = Template(request_head("PRACK") + secured + "RAck: {rack}\n" + no_body);
  profile.update =
      Template(request_head("UPDATE") + secured + contact_line() + agreed_sdp("2", "50010", qos("sendrecv", "none")));
  profile.ack = Template(request_head("ACK") + access_line + no_body);
  profile.bye = Template(request_head("BYE") + secured + no_body);
  profile.message = Template(request_head("MESSAGE") + preferred + secured +
                             "Content-Type: text/plain\nContent-Length: {length}\n\nTest message from {user}");
}

void add_responses(Profile& profile) {
  const Text contact = "Contact: <sip:{user}@{local}>\n";
  const Text dialog = "?Record-Route: {record_route}\n" + contact;
  profile.progress =
      Template(response_head("183 Session Progress") + dialog + "Require: 100rel, precondition\nRSeq: 1\n" +
               agreed_sdp("1", "40000", qos("none", "none")));
  profile.updated = Template(response_head("200 OK") + contact + agreed_sdp("2", "40000", qos("sendrecv", "sendrecv")));
  profile.ringing = Template(response_head("180 Ringing") + dialog + no_body);
  profile.answer = Template(response_head("200 OK") + dialog + no_body);
  profile.answer_with_sdp = Template(response_head("200 OK") + dialog + agreed_sdp("1", "40000", ""));
  profile.reply = Template(response_head("{status}") + no_body);
}

}  // namespace

Profile generic_profile() {
  Profile profile{.name = "generic"};
  for (const Integrity integrity : {Integrity::hmac_md5_96, Integrity::hmac_sha1_96}) {
    for (const Cipher cipher : {Cipher::des_ede3_cbc, Cipher::aes_cbc, Cipher::null}) {
      profile.algorithms.push_back({integrity, cipher});
    }
  }
  profile.offer = Template(
      "ipsec-3gpp;alg={alg};ealg={ealg};prot=esp;mod=trans;spi-c={spi_c};spi-s={spi_s};port-c={port_c};port-s={port_"
      "s}");
  profile.call_id = Template("{token}@{ip}");
  profile.dial = Template("tel:{number}");
  add_requests(profile);
  add_responses(profile);
  return profile;
}

const Template& challenge_template() {
  static const Template shape(
      response_head("401 Unauthorized") +
      "WWW-Authenticate: Digest realm=\"{domain}\", nonce=\"{nonce}\", algorithm=AKAv1-MD5{qop}, ik=\"{ik}\", "
      "ck=\"{ck}\"\n" +
      no_body);
  return shape;
}

const Template& registered_template() {
  static const Template shape(
      response_head("200 OK") +
      "Path: {path}\nContact: {contact};expires={expires}\nService-Route: <sip:orig@{local};lr>\n"
      "P-Associated-URI: <sip:{number}@{domain}>, <tel:{number}>\n" +
      no_body);
  return shape;
}

}  // namespace pcscf::sim
