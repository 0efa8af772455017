// Just enough ARP (RFC 826) and neighbour discovery (RFC 4861) to find the P-CSCF and be found by it.
#pragma once

#include <optional>
#include <vector>

#include "dataplane/wire/ip.hpp"

namespace pcscf::sim {

/// "Who has `target`? Tell `asker`."
struct NeighbourQuery {
  IpAddress asker;
  IpAddress target;
};

std::optional<NeighbourQuery> read_neighbour_query(const dataplane::EthernetFrame& frame);

/// Each returns a whole frame.
std::vector<uint8_t> neighbour_query_frame(const NeighbourQuery& query, const dataplane::MacAddress& ours);
std::vector<uint8_t> neighbour_answer_frame(const NeighbourQuery& query, const dataplane::MacAddress& ours,
                                            const dataplane::MacAddress& askers);

}  // namespace pcscf::sim
