#include "control/policy/known_flows.hpp"

#include <algorithm>

#include "control/policy/derivation.hpp"

namespace pcscf::policy {

KnownFlows KnownFlows::of(const std::vector<Component>& components) {
  KnownFlows known;
  for (const Component& component : components) {
    if (component.status == FlowStatus::removed) continue;
    const uint32_t bit = media_bit(component.number);
    known.media |= bit;
    if (component.type == MediaType::video) known.video |= bit;
    for (const SubComponent& flow : component.flows) {
      if (flow.usage == FlowUsage::rtcp && flow.status != FlowStatus::removed) known.rtcp |= bit;
      if (flow.usage == FlowUsage::media && flow.number == 2) known.rtcp_first |= bit;
    }
  }
  return known;
}

void KnownFlows::add(const KnownFlows& other) {
  media |= other.media;
  video |= other.video;
  rtcp |= other.rtcp;
  rtcp_first |= other.rtcp_first;
}

void KnownFlows::express_change(std::vector<Component>& components, bool keep_others) const {
  // Another fork, or an offer that failed, may have had more m-lines.
  for (auto number = static_cast<uint32_t>(components.size()) + 1; media_bit(number) != 0; ++number) {
    if ((media & media_bit(number)) == 0) continue;
    Component& gone = components.emplace_back();
    gone.number = number;
    gone.type = (video & media_bit(number)) != 0 ? MediaType::video : MediaType::audio;
    gone.status = FlowStatus::removed;
  }
  std::erase_if(components, [&](const Component& component) {
    return component.status == FlowStatus::removed && (keep_others || (media & media_bit(component.number)) == 0);
  });

  for (Component& component : components) {
    const uint32_t bit = media_bit(component.number);
    if ((media & bit) == 0 || component.status == FlowStatus::removed) continue;
    if (component.flows.size() == 1 && (rtcp & bit) != 0 && !keep_others)
      component.flows.push_back({0, FlowUsage::rtcp, FlowStatus::removed, {}});
    for (SubComponent& flow : component.flows)
      flow.number = (flow.usage == FlowUsage::rtcp) == ((rtcp_first & bit) != 0) ? 1 : 2;
  }
}

}  // namespace pcscf::policy
