// SigComp for one shard, or for one simulated phone. It reads no clock and touches no socket.
#pragma once

#include <memory>
#include <optional>

#include "common/plane/flow.hpp"
#include "common/secret/random.hpp"
#include "common/time/clock.hpp"
#include "dataplane/sigcomp/counters.hpp"
#include "dataplane/sigcomp/settings.hpp"
#include "dataplane/sigcomp/wire/message.hpp"
#include "dataplane/sigcomp/wire/records.hpp"

namespace pcscf::sigcomp {

/// Chosen by the caller, below Settings::compartment_ids.
enum class CompartmentId : uint32_t {};

struct Source {
  /// Messages with the same key share an allowance of cycles and NACKs: a UE's number, or a hash of an address.
  uint64_t key = 0;
  /// The sender's compartment, open or not. Set it only where the transport (an SA, TLS) has proved who the sender is.
  /// The message can read this compartment's states and the static dictionaries, and nothing else. Without an owner it
  /// is unprotected: it reads the dictionaries only, and cannot be granted.
  std::optional<CompartmentId> owner;
};

enum class Outcome : uint8_t {
  message,     ///< `plain` holds a message. It may be granted.
  no_message,  ///< The bytecode ran and output nothing. It may be granted.
  failed,      ///< See `reason`. Send `nack`, if there is one. Close a stream.
  throttled,   ///< Dropped without being run. Close a stream.
  nack,        ///< The peer failed on a message of ours, for `reason`. On a stream this is a transport error.
  incomplete,  ///< The stream holds no whole record yet.
};

/// Its views last until the endpoint next receives.
struct Received {
  Outcome outcome = Outcome::incomplete;
  std::string_view plain;
  Reason reason = Reason::none;
  Bytes nack;           ///< Ready to go back the way the message came.
  size_t consumed = 0;  ///< Bytes to drop from the front of a stream, whatever the outcome.
  uint32_t cycles = 0;  ///< As RFC 3320 counts them.
  /// For a NACK that counts: what Endpoint::last_sent said of the message that it names. Otherwise 0.
  uint64_t failed_message = 0;
};

struct CompartmentStatus {
  size_t states = 0;
  Resources peer;  ///< As announced, or else as assumed.
};

class Endpoint {
 public:
  /// Throws std::invalid_argument for resources that SigComp cannot announce. `random` must outlive the endpoint.
  Endpoint(const Settings& settings, Random& random);
  ~Endpoint();

  /// Keeps a compartment that is already open. False at the limit.
  bool open(CompartmentId id);
  /// Must be called before an id passes to another UE.
  void close(CompartmentId id);
  /// Nothing unless it is open.
  std::optional<CompartmentStatus> find(CompartmentId id) const;

  /// For a datagram of which is_sigcomp() holds.
  Received receive(Bytes datagram, const Source& source, Time now);
  /// Takes the next record of a connection of whose first byte is_sigcomp() held. `stream` is all that has arrived and
  /// is not yet consumed. Each connection has its own `cursor`. Call again until the outcome is `incomplete`.
  Received receive(Bytes stream, StreamCursor& cursor, const Source& source, Time now);

  /// Keeps the states and feedback of the message last received. Call it once that message is found authentic, and
  /// best before answering, so that the answer acknowledges it. False unless `id` is open and was its source's owner.
  bool grant(CompartmentId id);

  /// Compresses a message, with record marking unless `transport` is UDP. Call it anew for each retransmission. Without
  /// an open compartment it uses the dictionary only: do so for whatever leaves unprotected. The result lasts until the
  /// endpoint next sends, and is empty if the message is too large for the peer.
  Bytes send(std::optional<CompartmentId> id, std::string_view plain, Transport transport, Time now);
  /// The same without compression, for a plain message on a connection that carries SigComp (RFC 5049 5).
  Bytes send_uncompressed(std::optional<CompartmentId> id, std::string_view plain, Transport transport);
  /// A hash of the message last sent, or 0 if it had no open compartment.
  uint64_t last_sent() const;

  const Counters& counters() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::sigcomp
