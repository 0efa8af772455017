// What the control plane is configured with. The initial values are the defaults.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/net/address.hpp"
#include "common/plane/algorithms.hpp"
#include "common/plane/flow.hpp"
#include "common/time/clock.hpp"
#include "control/overload/settings.hpp"
#include "control/policy/policy_settings.hpp"

namespace pcscf::control {

/// A configured SIP URI.
struct NextHop {
  /// With a `host`, only its port counts, and that may be none.
  Endpoint endpoint;
  /// Set when the URI names a transport, which is then the only one used.
  std::optional<Transport> transport;
  /// A name to look up; empty if the URI has an address.
  std::string host;
  std::string user;
};

/// RFC 3261 17's base timers.
struct TimerProfile {
  Duration t1;
  Duration t2;
  Duration t4;

  Duration transaction_timeout() const { return 64 * t1; }
};

struct IpsecSettings {
  /// In order of preference.
  std::vector<AlgorithmPair> algorithms{algorithm_pairs, algorithm_pairs + 6};
  /// Security-Server lists only the chosen pair instead of all of `algorithms`.
  bool announce_chosen_only = false;
  Port server_port{6100};
  /// At least three, because a UE has up to three SA sets and each has its own.
  std::vector<Port> client_ports{Port{5100}, Port{5101}, Port{5102}, Port{5103}};
  /// Lets an identity offer a protected client port that its own established set holds, as a restarted phone does.
  /// A port held by another identity is always refused.
  bool own_port_reuse = true;
  /// Established sets that one private identity may hold across its devices, on one shard, with the one being made.
  uint32_t max_sets_per_identity = 12;
  /// Serves a UE behind a NAT that offers UDP-enc-tun.
  bool nat_traversal = true;
};

/// The ways for a UE to prove who it is (TS 24.229 5.2.2.2 to 5.2.2.6).
enum class Scheme : uint8_t { ims_aka, tls, digest, giba, nass };

/// The fixed line that a range of addresses is on.
struct Line {
  Prefix network;
  /// As P-Access-Network-Info names it: "ADSL2+", "IEEE-802.3", "G-PON".
  std::string access_type;
  std::string location;
};

struct SecuritySettings {
  /// Their order decides between ims_aka and tls when a UE offers both.
  std::vector<Scheme> schemes{Scheme::ims_aka};
  /// The addresses of UEs on a 3GPP access. They may use GIBA and may not use digest.
  std::vector<Prefix> cellular_networks;
  std::vector<Line> lines;
  /// What we tell the core of an access that is neither cellular nor a known line.
  std::string access_type = "IEEE-802.3";
  std::string cellular_access_type = "3GPP-E-UTRAN";
  /// Describes the access in every request, not only where a scheme needs it.
  bool provide_access_info = false;
  /// Private identities, or digest user names, that may assert identities themselves: a company's exchange, say.
  std::vector<std::string> privileged_senders;
  /// The domains that privileged senders may name in P-Private-Network-Indication.
  std::vector<std::string> private_networks;

  bool allows(Scheme scheme) const { return std::find(schemes.begin(), schemes.end(), scheme) != schemes.end(); }
};

struct TransportSettings {
  /// A larger request goes by TCP where that is possible (RFC 3261 18.1.1). 0 for no limit.
  uint32_t udp_limit_bytes = 1300;
  /// The keep-alive interval given to a UE behind a NAT that asks for one (RFC 6223).
  Duration keepalive = std::chrono::seconds{25};
};
struct CoreSettings {
  /// The domains that `next_hops` serve. Empty means all that are not roaming domains.
  std::vector<std::string> home_domains;
  /// The domains whose entry points DNS gives. "*.example.org" stands for all below example.org.
  std::vector<std::string> roaming_domains;
  /// Each has at most one entry.
  std::vector<NextHop> ibcf;
  std::vector<NextHop> atcf;
  /// How long a peer has to answer while another is left to try.
  Duration failover_time = std::chrono::seconds{4};
  /// 0 for no checks.
  Duration health_check_interval = std::chrono::seconds{10};
  /// A UE whose S-CSCF is silent is told to register anew.
  bool scscf_restoration = true;
  /// A request for a UE that is not registered gets 404 instead of 430.
  bool pcscf_restoration = false;
};

struct SigcompSettings {
  bool enabled = true;
  /// The beginnings of the access types towards which we compress (TS 24.229 8.2.2).
  std::vector<std::string> access_types{"3GPP", "IEEE-802.11", "DVB-RCS2"};
};

struct RegEventSettings {
  bool subscribe = true;
  /// Instead of through the home network's entry point.
  bool by_service_route = false;
};

struct EmergencyNumber {
  std::string digits;
  std::string urn = "urn:service:sos";
};

struct EmergencySettings {
  /// The E-CSCFs, in order. Without any, emergency requests get 380.
  std::vector<NextHop> next_hops;
  /// Ours and our roaming partners'.
  std::vector<EmergencyNumber> numbers{{"112"}, {"911"}};
  /// The subtypes of urn:service:sos that the E-CSCFs know.
  std::vector<std::string> urns{"urn:service:sos.ambulance",      "urn:service:sos.fire",
                                "urn:service:sos.police",         "urn:service:sos.marine",
                                "urn:service:sos.mountain",       "urn:service:sos.ecall.manual",
                                "urn:service:sos.ecall.automatic"};
  /// MCC and MNC of the cells that the E-CSCFs serve. Empty means all.
  std::vector<std::string> local_plmns;
  bool allow_unregistered = false;
  uint32_t max_unregistered = 10'000;
  bool require_emergency_registration = false;
  bool through_scscf = false;
  /// Such as "esnet.1"; empty for none.
  std::string resource_priority;
  std::string redirect_reason = "Emergency service is not available this way";
  bool urn_in_redirect = true;
};

struct Codec {
  std::string media_type;
  /// "AMR-WB/16000".
  std::string encoding;
};

/// What is done with a P-Early-Media by which a UE would authorise early media.
enum class EarlyMedia : uint8_t { remove, inactive, allow };

struct MediaSettings {
  /// Empty allows all.
  std::vector<std::string> types;
  /// Best first. A type of media with none listed may use any.
  std::vector<Codec> codecs;
  /// For a whole session; 0 for no limit.
  uint32_t max_kbps = 0;
  /// Lets through a body that we cannot see into.
  bool allow_opaque = false;
  EarlyMedia early_media = EarlyMedia::remove;
  /// For all of a UE's calls together; 0 for no limit.
  uint32_t ue_max_kbps = 0;

  bool restricts() const { return !types.empty() || !codecs.empty() || max_kbps != 0 || ue_max_kbps != 0; }
};
struct TimerSettings {
  /// Towards UEs on a radio access, and towards everything else (TS 24.229 7.7).
  TimerProfile air{Duration{2000}, Duration{16000}, Duration{17000}};
  TimerProfile wired{Duration{500}, Duration{4000}, Duration{5000}};
  /// Timer C: how long an INVITE may ring without news.
  Duration ringing = std::chrono::seconds{200};
  /// The life of a temporary SA set.
  Duration await_auth = std::chrono::minutes{4};
  /// A call is forgotten after this long without a successful request in it.
  Duration idle_call = std::chrono::hours{24};
  /// A call other than an emergency call is released after this long.
  Duration longest_call = std::chrono::hours{72};
  /// The session interval that we ask for (RFC 4028); 0 leaves it to the ends.
  Duration session_interval{0};
  /// How long SDP has to drop a stream whose bearer is lost.
  Duration media_loss = std::chrono::seconds{5};
};

/// For each shard.
struct Limits {
  uint32_t ues = 250'000;
  uint32_t transactions = 2'000'000;
  uint32_t dialogs = 1'000'000;
  /// All stored text: messages kept for retransmission, routes and identities.
  uint32_t text_megabytes = 4096;
  uint32_t registrations_per_ue = 16;
  uint32_t sessions_per_ue = 256;
  /// UEs and addresses whose latest events are kept for `diagnose`.
  uint32_t histories = 16384;

  uint32_t sa_sets() const { return 2 * ues + 1; }
  uint32_t bindings() const { return 2 * ues + registrations_per_ue; }
};

struct Settings {
  std::string name;
  std::string visited_network;
  /// Our inter-operator identifier. Empty means `visited_network`.
  std::string ioi;

  std::vector<Prefix> access_addresses;
  /// Where clear SIP is taken on the access side.
  std::vector<Port> access_ports{Port{5060}};
  std::vector<Prefix> core_addresses;
  Port core_port{5060};
  /// The home network's entry points, tried in order.
  std::vector<NextHop> next_hops;
  /// Sources of requests on the core side besides the configured hops and a UE's own peers.
  std::vector<Prefix> trusted_networks;

  /// Replaces a UE's wrong Route with the right one instead of answering 400.
  bool overwrite_wrong_route = false;

  /// REGISTERs are sent to another P-CSCF.
  bool drain = false;

  /// How long the 200 to a REGISTER waits for the store.
  Duration store_patience = std::chrono::seconds{2};

  CoreSettings core;
  RegEventSettings reg_event;
  EmergencySettings emergency;
  MediaSettings media;
  PolicySettings policy;
  IpsecSettings ipsec;
  SecuritySettings security;
  TransportSettings transport;
  SigcompSettings sigcomp;
  TimerSettings timers;
  Limits limits;
  OverloadSettings overload;

  std::array<const std::vector<NextHop>*, 4> configured_hops() const {
    return {&next_hops, &emergency.next_hops, &core.ibcf, &core.atcf};
  }
};

}  // namespace pcscf::control
