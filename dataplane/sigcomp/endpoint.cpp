// Compartments and sending.
#include <stdexcept>

#include "dataplane/sigcomp/endpoint_parts.hpp"

namespace pcscf::sigcomp {
namespace {

static_assert(max_message_size <= 48 * 1024UL, "the encoder's positions have 16 bits");

Settings checked(const Settings& settings) {
  if (decode_resources(encode_resources(settings.resources)) != settings.resources) {
    throw std::invalid_argument(
        "SigComp's memory sizes are powers of two from 2048 to 131072, and its cycles per bit 16, 32, 64 or 128");
  }
  return settings;
}

}  // namespace

Endpoint::Parts::Parts(const Settings& given, Random& given_random)
    : settings(checked(given)),
      random(given_random),
      compartments(std::min(settings.max_open_compartments, settings.compartment_ids)),
      by_id(settings.compartment_ids),
      udvm(settings.resources, settings.version, max_message_size),
      protected_accounts(settings.sources, settings.each_source, random),
      unprotected_accounts(settings.sources, settings.each_source, random),
      compressor(settings.resources, settings.version, max_message_size) {}

Endpoint::Endpoint(const Settings& settings, Random& random) : parts_(std::make_unique<Parts>(settings, random)) {}
Endpoint::~Endpoint() = default;

const Counters& Endpoint::counters() const { return parts_->counters; }
uint64_t Endpoint::last_sent() const { return parts_->last_sent; }

bool Endpoint::open(CompartmentId id) {
  Parts& parts = *parts_;
  if (parts.find(id) != nullptr) return true;
  const auto index = static_cast<uint32_t>(id);
  if (index >= parts.by_id.size() || parts.compartments.full()) {
    parts.counters.add(Counter::sigcomp_compartments_full);
    return false;
  }
  const auto bytecode_cost = static_cast<uint32_t>(parts.compressor.bytecode().cost());
  parts.by_id[index] =
      &parts.compartments.create_in_room(Peer(bytecode_cost, static_cast<uint8_t>(parts.random.next())));
  parts.counters.set(Counter::sigcomp_compartments, parts.compartments.size());
  return true;
}

void Endpoint::close(CompartmentId id) {
  Parts& parts = *parts_;
  if (parts.grantable == id) parts.grantable.reset();
  Compartment* const compartment = parts.find(id);
  if (compartment == nullptr) return;
  parts.compartments.destroy(*compartment);
  parts.by_id[static_cast<uint32_t>(id)] = nullptr;
  parts.counters.set(Counter::sigcomp_compartments, parts.compartments.size());
}

std::optional<CompartmentStatus> Endpoint::find(CompartmentId id) const {
  const Compartment* const compartment = parts_->find(id);
  if (compartment == nullptr) return std::nullopt;
  return CompartmentStatus{compartment->states.size(), compartment->peer.resources()};
}

bool Endpoint::grant(CompartmentId id) {
  Parts& parts = *parts_;
  Compartment* const compartment = parts.find(id);
  if (compartment == nullptr || parts.grantable != id) {
    parts.counters.add(Counter::sigcomp_grants_refused);
    return false;
  }
  parts.grantable.reset();

  Requests& requests = parts.udvm.requests();
  const uint32_t state_memory = parts.settings.resources.state_memory;
  for (Requests::Change& change : requests.changes()) {
    if (!change.create) {
      compartment->states.free(change.state.value);
    } else if (state_memory != 0) {
      change.state.identify(parts.sha1);
      compartment->states.create(change.state, state_memory);
      parts.counters.add(Counter::sigcomp_states_created);
    }
  }
  Peer& peer = compartment->peer;
  if (requests.replaces_feedback) peer.on_requested_feedback(requests.feedback);
  if (requests.resources) peer.on_resources(*requests.resources);
  peer.on_returned_feedback(parts.returned_feedback);
  return true;
}

Bytes Endpoint::Parts::finish_sending(Peer* peer, Compressor::Form form, size_t plain_size, Transport transport) {
  using enum Compressor::Form;
  if (form == too_large) {
    counters.add(Counter::sigcomp_too_large_to_send);
    return {};
  }
  last_sent = peer != nullptr ? peer->on_sent(sha1.add(outgoing).finish()) : 0;
  Bytes result = outgoing;
  if (transport != Transport::udp) {
    outgoing_record.clear();
    append_record(outgoing_record, outgoing);
    result = outgoing_record;
  }
  counters.add(form == compressed ? Counter::sigcomp_compressed : Counter::sigcomp_sent_uncompressed);
  counters.add(Counter::sigcomp_bytes_sent, result.size());
  counters.add(Counter::sigcomp_plain_bytes_sent, plain_size);
  return result;
}

Bytes Endpoint::send(std::optional<CompartmentId> id, std::string_view plain, Transport transport, Time now) {
  Parts& parts = *parts_;
  Peer* const peer = parts.peer_of(id);
  const auto form =
      plain.size() > max_message_size
          ? Compressor::Form::too_large
          : parts.compressor.compress(peer, bytes_of(plain), transport != Transport::udp, now, parts.outgoing);
  return parts.finish_sending(peer, form, plain.size(), transport);
}

Bytes Endpoint::send_uncompressed(std::optional<CompartmentId> id, std::string_view plain, Transport transport) {
  Parts& parts = *parts_;
  Peer* const peer = parts.peer_of(id);
  const auto form = plain.size() > max_message_size
                        ? Compressor::Form::too_large
                        : Compressor::wrap(peer, bytes_of(plain), transport != Transport::udp, parts.outgoing);
  return parts.finish_sending(peer, form, plain.size(), transport);
}

}  // namespace pcscf::sigcomp
