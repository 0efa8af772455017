#include "dataplane/route/kernel_neighbours.hpp"

#include <linux/neighbour.h>
#include <linux/rtnetlink.h>

#include <utility>

namespace pcscf::dataplane {
namespace {

constexpr unsigned usable_states = NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE;
// The kernel gives up after three solicitations, a second apart.
constexpr Duration resolution_time = std::chrono::seconds(5);

}  // namespace

bool KernelNeighbours::reload() {
  NetlinkSocket socket(NETLINK_ROUTE);
  std::map<NextHop, Neighbour> previous = std::exchange(known_, {});
  const NetlinkRequest request(RTM_GETNEIGH, NLM_F_DUMP, ndmsg{});
  const auto visit = [this](const NetlinkMessage& message) { apply(message); };
  const bool complete = socket.exchange(request.bytes(), visit) == 0;
  if (!complete) known_.merge(previous);
  changed_ = true;
  return complete;
}

void KernelNeighbours::apply(const NetlinkMessage& message) {
  const auto header = message.header<ndmsg>();
  if (header.ndm_ifindex != twins_[0] && header.ndm_ifindex != twins_[1]) return;
  const NetlinkAttributes attributes = message.attributes_after(sizeof header);
  const auto address = address_in(attributes[NDA_DST]);
  if (!address || family_of(*address) != header.ndm_family || (header.ndm_flags & NTF_PROXY) != 0) return;

  Neighbour neighbour{.hop = {static_cast<LinkIndex>(header.ndm_ifindex == twins_[0] ? 0 : 1), *address},
                      .stale = header.ndm_state == NUD_STALE};
  const ConstBytes mac = attributes[NDA_LLADDR];
  if (message.type == RTM_DELNEIGH || (header.ndm_state & usable_states) == 0 || mac.size() != neighbour.mac.size()) {
    changed_ |= known_.erase(neighbour.hop) != 0;
    return;
  }
  // An entry that the operator has fixed is not ours to delete.
  if ((header.ndm_state & (NUD_PERMANENT | NUD_NOARP)) != 0) requested_.erase(neighbour.hop);
  std::ranges::copy(mac, neighbour.mac.begin());
  const auto [entry, added] = known_.try_emplace(neighbour.hop, neighbour);
  changed_ |= added || entry->second != neighbour;
  entry->second = neighbour;
}

void KernelNeighbours::request(const NextHop& hop, Time now) {
  // The shard's copy is behind. Asking anyway would turn a permanent entry into an ordinary one.
  if (const auto known = known_.find(hop); known != known_.end() && !known->second.stale) return;
  const bool owned = requested_.size() < max_requested || requested_.contains(hop);
  if (owned) requested_[hop] = now;
  tell_kernel(RTM_NEWNEIGH, NLM_F_CREATE, hop, NTF_USE | (owned ? NTF_EXT_LEARNED : 0));
}

void KernelNeighbours::sweep(Time now) {
  std::erase_if(requested_, [&](const auto& entry) {
    const auto& [hop, last_request] = entry;
    const auto known = known_.find(hop);
    const bool failed = known == known_.end() && now - last_request > resolution_time;
    const bool unused = known != known_.end() && known->second.stale && now - last_request > unused_lifetime;
    if (failed || unused) tell_kernel(RTM_DELNEIGH, 0, hop, 0);
    return failed || unused;
  });
}

std::shared_ptr<const NeighbourTable> KernelNeighbours::take_changed() {
  if (!std::exchange(changed_, false)) return nullptr;
  std::vector<Neighbour> neighbours;
  neighbours.reserve(known_.size());
  for (const auto& entry : known_) neighbours.push_back(entry.second);
  return std::make_shared<NeighbourTable>(std::move(neighbours));
}

// A refusal shows as frames that time out waiting for their neighbour.
void KernelNeighbours::tell_kernel(int type, int flags, const NextHop& hop, uint8_t neighbour_flags) {
  const ndmsg header{
      .ndm_family = family_of(hop.address), .ndm_ifindex = twins_[hop.link], .ndm_flags = neighbour_flags};
  NetlinkRequest request(type, flags | NLM_F_ACK, header);
  request.put(NDA_DST, hop.address);
  socket_.exchange(request.bytes());
}

}  // namespace pcscf::dataplane
