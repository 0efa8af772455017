#include "dataplane/shard/compression.hpp"

#include "common/rate/sources.hpp"
#include "common/secret/fingerprint.hpp"

namespace pcscf::dataplane {
namespace {

std::optional<sigcomp::CompartmentId> id_of(CompartmentNumber compartment) {
  if (compartment == CompartmentNumber::none) return std::nullopt;
  return sigcomp::CompartmentId{static_cast<uint32_t>(compartment) - 1};
}

}  // namespace

Compression::Compression(ShardContext& context, Egress& egress, const SigcompSettings& settings)
    : context_(context), egress_(egress), enabled_(settings.enabled), endpoint_(settings.endpoint, context.random) {
  context.random.fill(source_key_);
}

std::optional<sigcomp::Source> Compression::identify(Flow& flow, Receiver& receiver) {
  if (!enabled_) {
    context_.count(Counter::sigcomp_turned_off);
    return std::nullopt;
  }
  flow.coding = Coding::sigcomp;
  flow.compartment = receiver.compartment_of(flow);
  const auto owner = id_of(flow.compartment);
  return sigcomp::Source{
      owner ? static_cast<uint64_t>(*owner) : fingerprint(source_key_, source_of(flow.remote.address)), owner};
}

// The state is kept before the receiver can answer, so that the answer acknowledges it.
void Compression::deliver(const Flow& flow, const sigcomp::Received& received, Receiver& receiver) {
  if (received.outcome != sigcomp::Outcome::message && received.outcome != sigcomp::Outcome::no_message) return;
  if (const auto id = id_of(flow.compartment); id && endpoint_.find(*id)) {
    endpoint_.grant(*id);
  } else {
    awaited_ = flow.compartment;
  }
  if (!received.plain.empty()) receiver.on_message(flow, received.plain);
  awaited_ = CompartmentNumber::none;
}

// RFC 4077 2. In ESP the way back is the other SA between the same two ports, which SIP itself uses only for TCP.
void Compression::take_compressed(Flow flow, std::string_view datagram, Receiver& receiver) {
  const auto source = identify(flow, receiver);
  if (!source) return;
  const sigcomp::Received received = endpoint_.receive(sigcomp::bytes_of(datagram), *source, context_.now);
  if (!received.nack.empty()) context_.count(egress_.send(flow, sigcomp::text_of(received.nack)));
  deliver(flow, received, receiver);
}

sigcomp::Received Compression::take_record(Flow flow, std::string_view stream, sigcomp::StreamCursor& cursor,
                                           Receiver& receiver) {
  const auto source = identify(flow, receiver);
  if (!source) return {.outcome = sigcomp::Outcome::failed};
  const sigcomp::Received received = endpoint_.receive(sigcomp::bytes_of(stream), cursor, *source, context_.now);
  deliver(flow, received, receiver);
  return received;
}

std::string_view Compression::pack_datagram(const Flow& flow, std::string_view message) {
  const sigcomp::Bytes packed = endpoint_.send(id_of(flow.compartment), message, flow.transport, context_.now);
  return packed.empty() || packed.size() > max_message_size ? message : sigcomp::text_of(packed);
}

std::string_view Compression::pack_record(const Flow& flow, std::string_view message) {
  const auto id = id_of(flow.compartment);
  const bool compresses = flow.coding == Coding::sigcomp && !is_line_ends(message);
  return sigcomp::text_of(compresses ? endpoint_.send(id, message, flow.transport, context_.now)
                                     : endpoint_.send_uncompressed(id, message, flow.transport));
}

bool Compression::open(CompartmentNumber compartment) {
  const auto id = id_of(compartment);
  if (!id || !endpoint_.open(*id)) return false;
  if (std::exchange(awaited_, CompartmentNumber::none) == compartment) endpoint_.grant(*id);
  return true;
}

void Compression::close(CompartmentNumber compartment) {
  if (const auto id = id_of(compartment)) endpoint_.close(*id);
}

std::optional<CompartmentSummary> Compression::inspect(CompartmentNumber compartment) const {
  const auto id = id_of(compartment);
  const auto status = id ? endpoint_.find(*id) : std::nullopt;
  if (!status) return std::nullopt;
  return CompartmentSummary{status->states, status->peer.decompression_memory, status->peer.state_memory};
}

}  // namespace pcscf::dataplane
