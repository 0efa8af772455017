// The inside of an Endpoint.
#pragma once

#include "common/memory/pool.hpp"
#include "dataplane/sigcomp/compress/compressor.hpp"
#include "dataplane/sigcomp/endpoint.hpp"
#include "dataplane/sigcomp/throttle.hpp"
#include "dataplane/sigcomp/udvm/udvm.hpp"

namespace pcscf::sigcomp {

struct Compartment {
  explicit Compartment(Peer fresh) : peer(std::move(fresh)) {}

  StateStore states;  ///< What the peer saved here.
  Peer peer;          ///< What we saved there.
};

struct Endpoint::Parts {
  Parts(const Settings& given, Random& given_random);

  /// Null unless it is open.
  Compartment* find(std::optional<CompartmentId> id) const {
    return id && static_cast<uint32_t>(*id) < by_id.size() ? by_id[static_cast<uint32_t>(*id)] : nullptr;
  }

  Peer* peer_of(std::optional<CompartmentId> id) const {
    Compartment* const compartment = find(id);
    return compartment != nullptr ? &compartment->peer : nullptr;
  }

  // receiving.cpp
  struct Arrival {
    Bytes bytes;
    bool stream;
    const Source& source;
    Account& account;
  };
  Arrival arrive(Bytes bytes, bool stream, const Source& source, Time now);
  bool admit(const Arrival& arrival);
  void charge(const Arrival& arrival, size_t cycles);
  Received decompress(const Arrival& arrival);
  Received take_nack(const Arrival& arrival, const Message& message);
  Received refuse(const Arrival& arrival, Nack failure);

  // endpoint.cpp
  Bytes finish_sending(Peer* peer, Compressor::Form form, size_t plain_size, Transport transport);

  const Settings settings;
  Random& random;
  Counters counters;
  Sha1 sha1;
  Pool<Compartment> compartments;
  LazyArray<Compartment*> by_id;

  Udvm udvm;
  const StateStore no_states{};
  Accounts protected_accounts;
  Accounts unprotected_accounts;
  Account all_unprotected;
  std::optional<CompartmentId> grantable;  ///< The owner of the message last received, if that succeeded.
  Buffer returned_feedback;                ///< Of that message.
  Buffer unescaped;
  Buffer nack;
  Buffer nack_record;

  Compressor compressor;
  Buffer outgoing;
  Buffer outgoing_record;
  uint64_t last_sent = 0;
};

}  // namespace pcscf::sigcomp
