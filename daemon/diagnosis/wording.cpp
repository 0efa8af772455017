#include "daemon/diagnosis/wording.hpp"

#include <fmt/core.h>

#include <array>
#include <cctype>

namespace pcscf::daemon {
namespace {

// The ground as a sentence, with what its counter means.
std::string account_of(const Evidence& ground) {
  std::string text = narrate(ground);
  text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  if (ground.count > 1) text += fmt::format(", {} times", ground.count);
  if (ground.counter == nullptr) return text + '.';
  const std::string_view help = ground.counter->help;
  return fmt::format("{}. That counts as {}: {}{}", text, ground.counter->name, help, help.ends_with('.') ? "" : ".");
}

Explanation explain_ending(const Evidence& ground) {
  if (ground.what == Happening::ended)
    return {account_of(ground), "It has sent no REGISTER since. If it should have, check that it has an IMS bearer."};
  if (ground.what == Happening::succeeded)
    return {"The core accepted its last REGISTER, but granted no registration.",
            "Check the Contact and Expires in it."};
  return {"It was registered, and its registration was removed here.", "Look in the audit log for a deregistration."};
}

Explanation explain_fault(Cause cause, const Evidence& ground) {
  const std::string account = account_of(ground);
  switch (cause) {
    case Cause::in_progress: return {"It is registering at this moment. " + account, "Ask again in a few seconds."};
    case Cause::ended: return explain_ending(ground);
    case Cause::wrong_keys:
      return {"Its ESP arrives, but not under the keys or algorithms of our SAs. " + account,
              "Check that the core's 401 has the ck and ik of its nonce, not swapped, and that the SIM and the HSS "
              "agree on the algorithm set. Then try another pair in ipsec.algorithms."};
    case Cause::nat:
      return {"There is a NAT between the UE and us, or one end acts as if there were. " + account,
              "IMS AKA crosses a NAT only if the UE offers mod=UDP-enc-tun and ipsec.nat_traversal is true. Better, "
              "route the IMS APN to us without NAT: look for a masquerade rule at the UPF or in a container network."};
    case Cause::lost_fragments:
      return {"Only a part of a large message from its address arrived. " + account,
              "Look for a firewall that drops fragments, and for an MTU that is too large for GTP on the way. A lower "
              "MTU at the UE, or TCP, avoids it."};
    case Cause::stale_ports:
      return {"It uses ports or SPIs that are not those agreed with us now. " + account,
              "It probably keeps the SAs of an earlier registration, here or at another P-CSCF. Make it register anew, "
              "by flight mode if need be, and deregister whoever else holds its ports at that address."};
    case Cause::no_esp:
      return {"No ESP has arrived from its address since it was challenged. " + account,
              fmt::format("Check that every firewall on the way passes {}, and that no NAT changes its address. If "
                          "they do, the UE may not have got the 401, or could not set up its SAs.",
                          ground.carriage == Carriage::esp ? "ESP (IP protocol 50)" : "UDP port 4500")};
    case Cause::no_common_algorithm:
      return {"It offers no pair of IPsec algorithms that we allow. " + account,
              "Add one of the pairs that it offers to ipsec.algorithms."};
    case Cause::challenge_lost:
      return {"It keeps repeating its REGISTER, so our 401 does not reach it or is not understood. " + account,
              "Check the route and the firewalls from us to its address."};
    case Cause::challenge_unanswered:
      if (ground.what != Happening::challenged) {
        return {"ESP has come since the challenge, but no whole REGISTER. " + account,
                "Check that our ESP reaches it, and that its packets of full size reach us: the MTU may be too large."};
      }
      return {"It has not answered the challenge. " + account,
              "Check that the 401 reaches it, and that it has credentials for that realm."};
    case Cause::challenge_rejected:
      return {"It turned the core's challenge down: its SIM could not authenticate the network, or is out of step. " +
                  account,
              "Compare K, OPc, AMF and the sequence number in the SIM and in the HSS."};
    case Cause::silent_core:
      return {
          (ground.what == Happening::unanswered ? "The core does not answer. " : "The core has not answered yet. ") +
              account,
          "Check \"show peers\", core.next_hops and DNS, that the CSCFs run, and that they can reach our core "
          "address."};
    case Cause::silent_ue:
      return {"The UE does not answer. " + account,
              "It may be off or out of coverage. If it is not, check paging, and that large packets reach it."};
    case Cause::core_refusal:
      return {"The core refuses it. " + account,
              ground.method.view() == "REGISTER"
                  ? "Check the subscriber and its keys in the HSS, and that it may register from node.visited_network."
                  : "Check the number dialled, the subscriber's services, and the S-CSCF's log."};
    case Cause::ue_refusal:
      return {"The UE refuses what is sent to it. " + account,
              "Run \"trace\" with \"full\", and compare the offer with what the UE supports."};
    case Cause::policy_refusal:
      return {"It was stopped by policy. " + account,
              ground.counter->name.starts_with("media_")
                  ? "Compare its SDP with the keys of the group media."
                  : "Check \"show peers\", and in the PCRF or PCF that its address has a data session, and what QoS "
                    "it may have."};
    default:
      return {account, "Run \"trace\" with \"full\" to see the message; \"show counters\" tells how common it is."};
  }
}

}  // namespace

std::string_view name(Cause cause) {
#define PCSCF_CAUSE_NAME(id) std::string_view(#id),
  static constexpr std::array names{PCSCF_CAUSES(PCSCF_CAUSE_NAME)};
#undef PCSCF_CAUSE_NAME
  return names.at(static_cast<size_t>(cause));
}

Explanation explain(const Finding& finding) {
  if (finding.ground != nullptr) return explain_fault(finding.cause, *finding.ground);
  if (finding.cause == Cause::well) return {"All is well: it is registered, and no failure is outstanding.", ""};
  return {"No REGISTER from it is on record.",
          "Check that it has an IMS bearer, that it was given our access address as its P-CSCF, and that its packets "
          "reach us. Ask by address too: a number is known only once it has been registered, and a packet that is "
          "dropped has no identity."};
}

}  // namespace pcscf::daemon
