#include "tools/sim/agent/speaker.hpp"

namespace pcscf::sim {

std::string_view compose(const Template& shape, const TransportRule& rule, Fields& fields, Flow& flow,
                         sip::Writer& out) {
  const std::string_view text = shape.render(fields, out);
  if (flow.transport != Transport::udp || text.size() <= rule.udp_limit) return text;
  if (text.starts_with("SIP/2.0")) {
    constexpr std::string_view by_udp = "SIP/2.0/UDP";
    if (!rule.moves_responses || !fields[Field::vias].starts_with(by_udp)) return text;
    fields.set(Field::vias, "SIP/2.0/TCP", fields[Field::vias].substr(by_udp.size()));
  }
  flow.transport = Transport::tcp;
  fields[Field::transport] = "TCP";
  out.clear();
  return shape.render(fields, out);
}

void name_dialog(const Profile& profile, uint64_t id, Fields& fields) {
  fields.set(Field::token, sip::Hex{id});
  fields.set(Field::decimal, id >> 32, '_', id & UINT32_MAX);
  sip::Writer call_id;
  fields.set(Field::call_id, profile.call_id.render(fields, call_id));
}

}  // namespace pcscf::sim
