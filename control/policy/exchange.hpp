// What passes between the control plane and a policy server. The clients keep no state for a session: each request
// carries all that they need, and a session's id leads to its shard.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"
#include "control/policy/media_model.hpp"

namespace pcscf::policy {

enum class Interface : uint8_t { rx, n5 };

/// The low 8 bits are the bucket of the UE's address. The rest is random, and so neither repeats after a restart nor
/// can be guessed.
enum class SessionId : uint64_t { none = 0 };
constexpr uint8_t bucket_in(SessionId id) { return static_cast<uint8_t>(id); }

enum class Purpose : uint8_t {
  call,
  /// To hear of the loss of the bearer that carries SIP (TS 29.214 4.4.5).
  signalling,
  /// To learn who an emergency caller without credentials is (TS 29.214 A.5).
  identities,
  /// The UE is to be told to register anew (TS 29.214 4.4.7). It opens no session.
  restoration,
};

enum class Action : uint8_t { open, update, close };

struct Request {
  SessionId id{};
  Interface interface = Interface::rx;
  Action action = Action::open;
  Purpose purpose = Purpose::call;
  /// The unspecified address, for restoration only, if it is not known.
  IpAddress ue_address;
  /// Answer::reference of the open. Empty in a close whose open was never answered.
  std::string reference;
  /// All of the session's media, and what was removed since the last request that was granted.
  std::vector<Component> components;
  std::string icid;
  /// The ICSI, or empty.
  std::string application;
  /// The UE's public identity, and its IMSI; each may be empty.
  std::string public_identity;
  std::string imsi;
  /// For an emergency call, without "urn:service:".
  std::string service_urn;
  /// For a priority call: 1 to 15, the highest last (Reservation-Priority).
  std::optional<uint8_t> priority;
  /// Several early dialogs have media, and what was granted for the others stays.
  bool forked = false;
  /// Derived from an offer alone.
  bool preliminary = false;
  /// A close that the server asked for.
  bool aborted = false;
};

/// How the access network bills a session's bearers.
struct ChargingId {
  /// Rx's octets as they came; N5's number in network byte order.
  std::string value;
  /// Pairs of component and flow number. Empty for all.
  std::vector<std::pair<uint32_t, uint32_t>> flows;
};

/// What a server may tell in an answer or in a notice.
struct AccessNews {
  std::optional<IpAddress> charging_gateway;
  std::vector<ChargingId> charging_ids;
  /// Digits only; each may be empty.
  std::string imsi;
  std::string imei;
  std::string msisdn;
};

enum class Outcome : uint8_t {
  granted,
  /// The server will not have this service, or has no data session for the address.
  refused,
  /// The server does not have the session that was to be updated or closed.
  unknown_session,
  /// The request reached no server.
  unreachable,
  /// It may have reached one, but there was no usable answer in time.
  unanswered,
};

struct Answer {
  SessionId id{};
  Outcome outcome = Outcome::granted;
  /// How later requests find the session: Rx's Origin-Host and Origin-Realm, or N5's Location.
  std::string reference;
  /// For the operator: "5063 REQUESTED_SERVICE_NOT_AUTHORIZED". Printable ASCII without quotes and backslashes.
  std::string reason;
  /// With a refusal: the bandwidth that would be granted.
  std::optional<uint32_t> acceptable_bps;
  std::optional<Duration> retry_after;
  AccessNews news;
};

inline constexpr size_t max_reference_size = 512;

enum class Event : uint8_t {
  /// Nothing but Notice::news.
  information,
  bearer_lost,
  bearer_recovered,
  bearer_released,
  allocation_failed,
  /// The server ends the session, and awaits our close.
  aborted,
};

/// What a server says unasked.
struct Notice {
  SessionId id{};
  Event event = Event::information;
  /// The numbers of the components concerned. Empty for all.
  std::vector<uint32_t> components;
  /// The call has moved to a circuit.
  bool handed_over = false;
  /// The access network's cause as the value of a Reason header (TS 24.229 7.2A.18), or empty.
  std::string access_cause;
  AccessNews news;
};

}  // namespace pcscf::policy
