#include "tools/sim/phone/compression.hpp"

#include "common/plane/frame.hpp"

namespace pcscf::sim {
namespace {

const std::string own_sigcomp_id = "urn:uuid:00000000-0000-4000-8000-000000{serial}";

std::string marked_line(std::string line) {
  constexpr std::string_view branch = "{branch}";
  constexpr std::string_view local = "{local}";
  if (const size_t at = line.find(branch); at != line.npos) {
    return line.insert(at + branch.size(), ";comp=sigcomp;sigcomp-id=\"" + own_sigcomp_id + '"');
  }
  if (!line.starts_with("Contact:") && !line.starts_with("m:")) return line;
  // Without brackets the parameters would be the header's.
  if (line.find('<') > line.find("sip:"))
    line.insert(line.find(local) + local.size(), ">").insert(line.find("sip:"), "<");
  return line.insert(line.find(local) + local.size(), ";comp=sigcomp;sigcomp-id=" + own_sigcomp_id);
}

void mark_shape(Template& shape) {
  const std::string& source = shape.source();
  std::string marked;
  for (size_t at = 0, end = 0; at < source.size(); at = end) {
    end = std::min(source.find('\n', at), source.size() - 1) + 1;
    marked += marked_line(source.substr(at, end - at));
  }
  if (!marked.empty()) shape = Template(marked);
}

sigcomp::Settings endpoint_settings(uint32_t phones) {
  constexpr sigcomp::Allowance unlimited{4'000'000'000, 1'000'000};
  return {.compartment_ids = phones, .each_source = unlimited, .all_unprotected = unlimited};
}

// RFC 3486 5 and RFC 5049 5.
bool goes_compressed(const Flow& flow, std::string_view message) {
  if (is_line_ends(message)) return false;
  if (flow.stream != StreamId::none) return flow.coding == Coding::sigcomp;
  return flow.transport != Transport::udp || !message.starts_with("SIP/2.0") || sip::Message(message).via.has_comp;
}

}  // namespace

Profile with_sigcomp(Profile profile) {
  profile.sigcomp = true;
#define PCSCF_SIM_MARK_SHAPE(name) mark_shape(profile.name);
  PCSCF_SIM_SHAPES(PCSCF_SIM_MARK_SHAPE)
#undef PCSCF_SIM_MARK_SHAPE
  return profile;
}

PhoneCompression::PhoneCompression(const Phones& phones, const PhoneSettings& settings, Random& random)
    : phones_(phones), settings_(settings), endpoint_(endpoint_settings(phones.count()), random) {}

PhoneCompression::Packed PhoneCompression::pack(const Flow& flow, std::string_view message, Time now) {
  const auto phone = phones_.owner_of(flow);
  if (!phone || !settings_.profile(*phone).sigcomp || !goes_compressed(flow, message)) return {message};
  const sigcomp::CompartmentId id{*phone};
  flow.sa_set ? void(endpoint_.open(id)) : endpoint_.close(id);
  const std::string_view bytes = sigcomp::text_of(endpoint_.send(id, message, flow.transport, now));
  if (flow.transport == Transport::udp) return {bytes};

  std::deque<Sent>& kept = sent_[*phone];
  if (kept.size() == kept_per_phone) kept.pop_front();
  last_tag_ = last_tag_ % UINT32_MAX + 1;
  kept.push_back({flow, std::string(message), last_tag_, endpoint_.last_sent()});
  return {bytes, last_tag_};
}

PhoneCompression::Unpacked PhoneCompression::unpack(const Flow& arrival, std::string_view bytes, Time now) {
  const auto phone = phones_.owner_of(arrival);
  if (!phone) return {};
  const sigcomp::CompartmentId id{*phone};
  const sigcomp::Source source{*phone, arrival.sa_set ? std::optional(id) : std::nullopt};
  sigcomp::StreamCursor cursor;
  const sigcomp::Received received = arrival.transport == Transport::udp
                                         ? endpoint_.receive(sigcomp::bytes_of(bytes), source, now)
                                         : endpoint_.receive(sigcomp::bytes_of(bytes), cursor, source, now);
  if (received.outcome == sigcomp::Outcome::message && arrival.sa_set) endpoint_.grant(id);

  Unpacked result{received.plain, sigcomp::text_of(received.nack)};
  if (received.failed_message == 0) return result;
  for (Sent& sent : sent_[*phone]) {
    const bool follows = !result.lost.empty() && sent.flow.local == arrival.local && sent.flow.sa_set == arrival.sa_set;
    if (follows || sent.hash == received.failed_message) result.lost.push_back(sent);
  }
  return result;
}

const PhoneCompression::Sent* PhoneCompression::find_sent(const Flow& flow, uint32_t tag) {
  const auto phone = phones_.owner_of(flow);
  if (!phone) return nullptr;
  const std::deque<Sent>& kept = sent_[*phone];
  const auto found = std::ranges::find(kept, tag, &Sent::tag);
  return found != kept.end() ? &*found : nullptr;
}

}  // namespace pcscf::sim
