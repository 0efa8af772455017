#include "dataplane/esp/esp_processor.hpp"

namespace pcscf::dataplane {

EspProcessor::EspProcessor(crypto::Engine& engine, uint32_t max_sets, Counters& counters, Random& random)
    : engine_(engine), counters_(counters), random_(random), table_(max_sets), jobs_(engine) {}

bool EspProcessor::install(const SaSetSpec& spec) {
  const auto key = table_.is_free(spec.id) ? engine_.add_key(spec.algorithms, spec.keys) : std::nullopt;
  if (!key) {
    counters_.add(Counter::esp_install_refused);
    return false;
  }
  table_.insert(spec, *key, random_);
  counters_.set(Counter::esp_sa_sets, ++set_count_);
  return true;
}

void EspProcessor::remove(SaSetId id) {
  const SaSet* const set = table_.find(id);
  if (set == nullptr) return;
  jobs_.retire(set->key, set->last_job);
  table_.erase(id);
  counters_.set(Counter::esp_sa_sets, --set_count_);
}

Refusal EspProcessor::begin_open(EspJob& job, Bytes packet, const IpAddress& source, const IpAddress& destination) {
  if (packet.size() < EspLayout::header_size) return Counter::esp_malformed;
  const EspHeader header = esp_header_of(packet);
  if (const Refusal refusal = table_.find_inbound(header.spi, source, destination, job.sa)) return refusal;
  SaSet& set = *table_.find(job.sa.set);
  if (!esp_size_is_valid(set.layout, packet.size())) return Counter::esp_malformed;
  if (!set.pairs[job.sa.pair].window.is_fresh(header.sequence)) return Counter::esp_replay;
  if (jobs_.full()) return Counter::esp_engine_full;
  job.sequence = header.sequence;
  queue(job, set, crypto::Operation::open, packet);
  return {};
}

Refusal EspProcessor::finish_open(const EspJob& job, EspPayload& payload) {
  if (job.outcome == crypto::Outcome::bad_icv) return Counter::esp_bad_icv;
  if (job.outcome != crypto::Outcome::done) return Counter::esp_engine_failed;
  SaSet* const set = table_.find(job.sa.set);
  if (set == nullptr) return Counter::esp_set_removed;
  SaPair& pair = set->pairs[job.sa.pair];
  // Checked again, as a copy of this packet may have been in the engine at the same time.
  if (!pair.window.is_fresh(job.sequence)) return Counter::esp_replay;
  pair.window.mark(job.sequence);

  if (const Refusal refusal = parse_esp_payload(job.packet, set->layout, payload)) return refusal;
  if (payload.protocol != Protocol::udp && payload.protocol != Protocol::tcp) return Counter::esp_wrong_protocol;
  if (payload.bytes.size() < udp_header_size) return Counter::udp_malformed;
  if (ports_of(payload.bytes) != PortPair{pair.ue_port, pair.local_port}) return Counter::esp_wrong_ports;
  return {};
}

Refusal EspProcessor::begin_seal(EspJob& job, Bytes packet, const Flow& flow, Protocol protocol, size_t payload_size) {
  SaSet* const set = table_.find(flow.sa_set);
  if (set == nullptr || set->ue_address != flow.remote.address || set->local_address != flow.local.address) {
    return Counter::esp_no_sa;
  }
  if (jobs_.full()) return Counter::esp_engine_full;
  for (SaPair& pair : set->pairs) {
    if (pair.local_port != flow.local.port || pair.ue_port != flow.remote.port) continue;
    if (const Refusal refusal = pair.outbound.frame(packet, set->layout, protocol, payload_size, random_)) {
      return refusal;
    }
    queue(job, *set, crypto::Operation::seal, packet);
    return {};
  }
  return Counter::esp_no_sa;
}

void EspProcessor::queue(EspJob& job, SaSet& set, crypto::Operation operation, Bytes packet) {
  job.key = set.key;
  job.operation = operation;
  job.outcome = crypto::Outcome::failed;
  job.packet = packet;
  set.last_job = jobs_.add(job);
}

}  // namespace pcscf::dataplane
