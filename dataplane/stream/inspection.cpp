// A UE's connections, for an operator.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {

std::vector<ConnectionStatus> Streams::inspect(const Flow& flow) const {
  std::vector<Connection*> found = connections_of(flow.sa_set);
  if (!flow.sa_set) {
    Flow by_tcp = flow;
    by_tcp.transport = Transport::tcp;
    found.push_back(flow.stream != StreamId::none ? table_.find(flow.stream) : table_.find_clear(by_tcp));
  }
  std::vector<ConnectionStatus> all;
  for (const Connection* const each : found) {
    if (each == nullptr) continue;
    const char* const state = each->closing ? "closing" : each->phase == Connection::Phase::open ? "open" : "opening";
    all.push_back({each->flow, state, each->content == Connection::Content::sigcomp, each->output_cost});
  }
  return all;
}

}  // namespace pcscf::dataplane
