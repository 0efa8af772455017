// The decompressor dispatcher (RFC 3320 4), with its limits and NACKs (RFC 4077 2).
#include "dataplane/sigcomp/endpoint_parts.hpp"

namespace pcscf::sigcomp {
namespace {

/// Charged for parsing, hashing and erasing the memory, beside a cycle for each byte.
constexpr size_t cycles_per_arrival = 500;
constexpr size_t max_amplification = 2;

constexpr Counter counter_of(Reason reason) {
  return static_cast<Counter>(static_cast<int>(Counter::sigcomp_state_not_found) + static_cast<int>(reason) - 1);
}
static_assert(counter_of(Reason::framing_error) == Counter::sigcomp_framing_error);

}  // namespace

Endpoint::Parts::Arrival Endpoint::Parts::arrive(Bytes bytes, bool stream, const Source& source, Time now) {
  if (!source.owner) all_unprotected.refill(settings.all_unprotected, now);
  return {bytes, stream, source, (source.owner ? protected_accounts : unprotected_accounts).of(source.key, now)};
}

bool Endpoint::Parts::admit(const Arrival& arrival) {
  if (!arrival.account.has_cycles(settings.each_source)) {
    counters.add(Counter::sigcomp_source_throttled);
    return false;
  }
  if (!arrival.source.owner && !all_unprotected.has_cycles(settings.all_unprotected)) {
    counters.add(Counter::sigcomp_unprotected_throttled);
    return false;
  }
  charge(arrival, cycles_per_arrival + arrival.bytes.size());
  return true;
}

void Endpoint::Parts::charge(const Arrival& arrival, size_t cycles) {
  arrival.account.spend_cycles(cycles);
  if (!arrival.source.owner) all_unprotected.spend_cycles(cycles);
}

Received Endpoint::Parts::refuse(const Arrival& arrival, Nack failure) {
  counters.add(counter_of(failure.reason));
  Received result{.outcome = Outcome::failed, .reason = failure.reason};
  if (settings.version < 2) return result;

  if (failure.reason != Reason::framing_error) failure.message_hash = sha1.add(arrival.bytes).finish();
  nack.clear();
  append_nack(nack, failure);
  const bool unprotected = !arrival.source.owner;
  const bool amplifies = unprotected && !arrival.stream && nack.size() > max_amplification * arrival.bytes.size();
  if (amplifies || !arrival.account.has_nack(settings.each_source) ||
      (unprotected && !all_unprotected.has_nack(settings.all_unprotected))) {
    counters.add(Counter::sigcomp_nacks_withheld);
    return result;
  }
  arrival.account.spend_nack();
  if (unprotected) all_unprotected.spend_nack();
  counters.add(Counter::sigcomp_nacks_sent);
  result.nack = nack;
  if (arrival.stream) {
    nack_record.clear();
    append_record(nack_record, nack);
    result.nack = nack_record;
  }
  return result;
}

// Only the sender's own compartment is searched, so that a hash seen on the air is of no use to another UE.
Received Endpoint::Parts::take_nack(const Arrival& arrival, const Message& message) {
  const std::optional<Nack> parsed = parse_nack(message);
  Peer* const peer = peer_of(arrival.source.owner);
  const bool known = parsed && peer != nullptr && peer->on_nack(*parsed, compressor.bytecode());
  counters.add(known ? Counter::sigcomp_nacks_received : Counter::sigcomp_nacks_ignored);
  return {.outcome = Outcome::nack,
          .reason = parsed ? parsed->reason : Reason::none,
          .failed_message = known ? hash_prefix(parsed->message_hash) : 0};
}

Received Endpoint::Parts::decompress(const Arrival& arrival) {
  if (!admit(arrival)) return {.outcome = Outcome::throttled};
  Message message;
  if (const Reason reason = parse_message(arrival.bytes, message); reason != Reason::none) {
    return refuse(arrival, {reason});
  }
  if (message.is_nack()) return take_nack(arrival, message);

  const std::optional<CompartmentId> owner = arrival.source.owner;
  const Compartment* const compartment = find(owner);
  const uint32_t memory = udvm_memory_size(settings.resources, arrival.stream, arrival.bytes.size());
  const Udvm::Result run = udvm.run(message, memory, compartment != nullptr ? compartment->states : no_states,
                                    owner ? settings.max_cycles_protected : settings.max_cycles_unprotected);
  charge(arrival, run.cycles.used_with_surcharges());
  counters.add(Counter::sigcomp_cycles, run.cycles.used());

  Received result{.outcome = run.output ? Outcome::message : Outcome::no_message};
  if (run.failure.reason != Reason::none) {
    result = refuse(arrival, run.failure);
  } else {
    result.plain = text_of(run.output.value_or(Bytes{}));
    grantable = owner;
    returned_feedback.assign(message.returned_feedback.begin(), message.returned_feedback.end());
    counters.add(Counter::sigcomp_decompressed);
    counters.add(Counter::sigcomp_bytes_received, arrival.bytes.size());
    counters.add(Counter::sigcomp_plain_bytes_received, result.plain.size());
  }
  result.cycles = run.cycles.used();
  return result;
}

Received Endpoint::receive(Bytes datagram, const Source& source, Time now) {
  parts_->grantable.reset();
  return parts_->decompress(parts_->arrive(datagram, false, source, now));
}

Received Endpoint::receive(Bytes stream, StreamCursor& cursor, const Source& source, Time now) {
  Parts& parts = *parts_;
  parts.grantable.reset();
  const Record record = find_record(stream, cursor);
  Received result;
  switch (record.status) {
    case Record::Status::incomplete: break;
    case Record::Status::complete:
      parts.unescaped.clear();
      append_unescaped(parts.unescaped, record.escaped);
      result = parts.decompress(parts.arrive(parts.unescaped, true, source, now));
      break;
    case Record::Status::too_large: parts.counters.add(Counter::sigcomp_record_too_large); [[fallthrough]];
    case Record::Status::reserved_escape:
      result = parts.refuse(parts.arrive({}, true, source, now), {Reason::framing_error});
      // Nothing after a framing error can be trusted to begin a record.
      result.consumed = stream.size();
      return result;
  }
  result.consumed = record.consumed;
  return result;
}

}  // namespace pcscf::sigcomp
