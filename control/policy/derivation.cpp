#include "control/policy/derivation.hpp"

#include <algorithm>

#include "control/policy/stream_end.hpp"

namespace pcscf::policy {
namespace {

// One m-line as both ends see it. An end that has not spoken is null.
struct Stream {
  const StreamEnd* ue;
  const StreamEnd* peer;
  bool ue_offered;

  const StreamEnd* offer() const { return ue_offered ? ue : peer; }
  const StreamEnd* answer() const { return ue_offered ? peer : ue; }
  const StreamEnd& latest() const { return answer() != nullptr ? *answer() : *offer(); }
  bool multiplexed() const { return answer() != nullptr && offer()->multiplexes && answer()->multiplexes; }
};

uint32_t saturated(uint64_t value) { return static_cast<uint32_t>(std::min<uint64_t>(value, UINT32_MAX)); }

MediaType type_named(std::string_view name) {
  constexpr std::array<std::string_view, 7> names{"audio",   "video", "data",   "application",
                                                  "control", "text",  "message"};
  const auto index = static_cast<size_t>(std::ranges::find(names, name) - names.begin());
  return index < names.size() ? static_cast<MediaType>(index) : MediaType::other;
}

// An IPv6 sender may use any address of its /64.
std::string filter_source(const std::optional<IpAddress>& address) {
  if (!address) return "any";
  if (address->is_v4()) return address->to_string();
  std::array<uint8_t, 16> bytes = address->mapped_bytes();
  std::fill(bytes.begin() + 8, bytes.end(), 0);
  return IpAddress::from_v6(bytes.data()).to_string() + "/64";
}

std::string filter(std::string_view direction, bool tcp, const std::optional<IpAddress>& from,
                   const std::optional<IpAddress>& to, uint16_t port) {
  std::string text = "permit ";
  text.append(direction).append(tcp ? " 6" : " 17").append(" from ").append(filter_source(from));
  text.append(" to ").append(to ? to->to_string() : "any");
  if (port != 0) text.append(" ").append(std::to_string(port));
  return text;
}

SubComponent derive_flow(const Stream& stream, const IpAddress& ue, FlowUsage usage) {
  const bool rtcp = usage == FlowUsage::rtcp;
  const bool tcp = stream.latest().is_tcp();
  std::optional<IpAddress> peer;
  if (stream.peer != nullptr) peer = rtcp ? stream.peer->rtcp_address : stream.peer->address;
  if (peer && peer->is_v4() != ue.is_v4()) peer.reset();

  SubComponent flow;
  flow.number = rtcp ? 2 : 1;
  flow.usage = usage;
  if (rtcp) flow.status = FlowStatus::enabled;
  const auto port_of = [rtcp](const StreamEnd& end) { return rtcp ? end.rtcp_port : end.port; };
  // Without an address or a port, a filter would take in all the UE's traffic.
  if (stream.peer != nullptr && (peer || port_of(*stream.peer) != 0))
    flow.filters.push_back(filter("in", tcp, ue, peer, port_of(*stream.peer)));
  if (stream.ue != nullptr && (peer || port_of(*stream.ue) != 0))
    flow.filters.push_back(filter("out", tcp, peer, ue, port_of(*stream.ue)));
  return flow;
}

std::vector<SubComponent> derive_flows(const Stream& stream, const IpAddress& ue) {
  std::vector<SubComponent> flows{derive_flow(stream, ue, FlowUsage::media)};
  const auto lacks_rtcp = [](const StreamEnd* end) { return end != nullptr && end->rtcp_port == 0; };
  if (!stream.latest().media.is_rtp() || stream.multiplexed() || lacks_rtcp(stream.ue) || lacks_rtcp(stream.peer))
    return flows;
  flows.push_back(derive_flow(stream, ue, FlowUsage::rtcp));
  // TS 29.214 annex B: flows are numbered by their downlink ports.
  if (stream.ue != nullptr && stream.ue->rtcp_port < stream.ue->port) std::swap(flows[0].number, flows[1].number);
  return flows;
}

FlowStatus derive_status(const Stream& stream, bool may_send, bool may_receive) {
  // Closing a gate would stop RTCP, or TCP's acknowledgements.
  if (stream.multiplexed()) return FlowStatus::enabled;
  if (stream.latest().is_tcp()) return may_send || may_receive ? FlowStatus::enabled : FlowStatus::disabled;
  const bool up =
      may_send && (stream.ue == nullptr || stream.ue->sends) && (stream.peer == nullptr || stream.peer->receives);
  const bool down =
      may_receive && (stream.ue == nullptr || stream.ue->receives) && (stream.peer == nullptr || stream.peer->sends);
  if (up) return down ? FlowStatus::enabled : FlowStatus::enabled_uplink;
  return down ? FlowStatus::enabled_downlink : FlowStatus::disabled;
}

// b=AS is what an end is willing to receive. One that says nothing is taken to agree with the other.
std::optional<uint32_t> bandwidth_towards(const StreamEnd* receiver, const Stream& stream, const Component& component) {
  if (receiver == nullptr) return std::nullopt;
  const uint64_t kbps = receiver->kbps != 0 ? receiver->kbps : std::max(stream.offer()->kbps, stream.latest().kbps);
  if (kbps == 0) return std::nullopt;
  const uint64_t bps = kbps * 1000;
  if (!stream.multiplexed()) return saturated(bps);
  const uint64_t stated = uint64_t{component.rr_bps.value_or(0)} + component.rs_bps.value_or(0);
  return saturated(bps + (component.rr_bps && component.rs_bps ? stated : std::max(stated, bps / 20)));
}

Component derive_component(uint32_t number, const Stream& stream, const IpAddress& ue, const Gates& gates) {
  Component component;
  component.number = number;
  component.type = type_named(stream.offer()->media.type);
  if (!StreamEnd::carries_ip(stream.offer()->media) || !StreamEnd::carries_ip(stream.latest().media)) {
    component.status = FlowStatus::removed;
    return component;
  }
  const uint32_t bit = media_bit(number);
  component.status = derive_status(stream, (gates.uplink & bit) != 0, (gates.downlink & bit) != 0);
  component.rr_bps = stream.latest().number_after("b=RR:");
  component.rs_bps = stream.latest().number_after("b=RS:");
  component.uplink_bps = bandwidth_towards(stream.peer, stream, component);
  component.downlink_bps = bandwidth_towards(stream.ue, stream, component);
  for (const StreamEnd* end : {stream.offer(), stream.answer()}) {
    std::string text = end != nullptr ? end->codec_data(end == stream.ue, end == stream.offer()) : "";
    if (!text.empty()) component.codecs.push_back(std::move(text));
  }
  component.flows = derive_flows(stream, ue);
  return component;
}

}  // namespace

std::vector<Component> derive_components(const SdpPair& pair, const IpAddress& ue, const Gates& gates) {
  const std::string_view answer_text = pair.ue_offered ? pair.from_peer : pair.from_ue;
  const auto offer = sdp::Description::parse(pair.ue_offered ? pair.from_ue : pair.from_peer);
  const auto answer = sdp::Description::parse(answer_text);
  std::vector<Component> components;
  if (!offer || (!answer && !answer_text.empty())) return components;

  const size_t count = std::min(offer->media().size(), answer ? answer->media().size() : SIZE_MAX);
  for (uint32_t index = 0; index < count; ++index) {
    const StreamEnd offered(*offer, index);
    const auto answered = answer ? std::make_optional<StreamEnd>(*answer, index) : std::nullopt;
    Stream stream{&offered, answered ? &*answered : nullptr, pair.ue_offered};
    if (!pair.ue_offered) std::swap(stream.ue, stream.peer);
    components.push_back(derive_component(index + 1, stream, ue, gates));
  }
  return components;
}

bool names_other_address(std::string_view description, const IpAddress& ue) {
  const auto parsed = sdp::Description::parse(description);
  for (size_t index = 0; parsed && index < parsed->media().size(); ++index) {
    const StreamEnd end(*parsed, index);
    if (StreamEnd::carries_ip(end.media) && (end.address.value_or(ue) != ue || end.rtcp_address.value_or(ue) != ue))
      return true;
  }
  return false;
}

uint32_t demand_kbps(const SdpPair& pair) {
  const std::array ends{sdp::Description::parse(pair.from_ue), sdp::Description::parse(pair.from_peer)};
  const auto is_kept = [&ends](size_t index) {
    return std::ranges::all_of(ends, [index](const auto& end) {
      return !end || (index < end->media().size() && StreamEnd::carries_ip(end->media()[index]));
    });
  };
  uint64_t most = 0;
  for (const auto& end : ends) {
    uint64_t stated = 0;
    uint64_t unstated = 0;
    for (size_t index = 0; end && index < end->media().size(); ++index) {
      if (!is_kept(index)) continue;
      stated += end->media()[index].kbps;
      if (end->media()[index].kbps == 0) unstated += assumed_kbps;
    }
    const bool session_counts = unstated != 0 && end->session().kbps > stated;
    most = std::max(most, session_counts ? end->session().kbps : stated + unstated);
  }
  return saturated(most);
}

}  // namespace pcscf::policy
