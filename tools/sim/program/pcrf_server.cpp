#include "tools/sim/program/pcrf_server.hpp"

#include <array>

#include "tools/sim/cli/options.hpp"

namespace pcscf::sim {
namespace {

Frame frame_diameter(std::string_view received) {
  const auto size = diameter::whole_size(received);
  return size ? Frame{*size} : Frame{received.size(), true};
}

}  // namespace

PcrfServer::PcrfServer(const IpAddress& address, uint16_t mtu, const Surroundings& around)
    : around_(around),
      pcrf_(address, around.observer),
      tcp_({.max_connections = 64, .mtu = mtu, .frame = frame_diameter}, *this, around.random, Time{}) {}

void PcrfServer::flush(Time now) {
  tcp_.on_time(now);
  for (const auto& [flow, answers] : unsent_) tcp_.send(flow, answers);
  unsent_.clear();
}

void PcrfServer::send_segment(const Flow& flow, const Segment& segment) {
  std::array<uint8_t, max_mtu> room;
  const auto bytes = std::span(room).first(segment.wire_size());
  write_segment(bytes, flow, segment);
  around_.link.send_tcp(flow, bytes);
}

void PcrfServer::on_message(const Flow& arrival, std::string_view message) {
  if (diameter::whole_size(message) != message.size())
    return around_.observer.on_fault(Side::core, "no Diameter on Rx");
  trace(false, arrival, message);
  const std::string answer = pcrf_.answer(diameter::read_message(message));
  if (answer.empty()) return;
  trace(true, arrival, answer);
  if (unsent_.empty() || unsent_.back().first.stream != arrival.stream) unsent_.emplace_back(arrival, "");
  unsent_.back().second += answer;
}

void PcrfServer::trace(bool sent, const Flow& flow, std::string_view message) {
  if (!around_.trace) return;
  around_.trace.add(
      rx_trace_line(around_.clock, sent, flow, message.size(), summary_of(diameter::read_message(message))));
}

}  // namespace pcscf::sim
