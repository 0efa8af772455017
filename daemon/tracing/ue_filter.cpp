#include "daemon/tracing/ue_filter.hpp"

#include <algorithm>

#include "control/observation/parties.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::daemon {
namespace {

template <class Item, class Value>
void keep_among_latest(std::vector<Item>& items, const Value& value) {
  constexpr size_t most = 16;
  if (std::ranges::count(items, value) != 0) return;
  if (items.size() == most) items.erase(items.begin());
  items.emplace_back(value);
}

std::string_view second_branch(const sip::Message& request) {
  auto vias = request.values(sip::HeaderId::via);
  constexpr sip::Items::End end;
  const auto via = vias != end && ++vias != end ? sip::Via::parse(*vias) : std::nullopt;
  return via ? via->branch : std::string_view{};
}

}  // namespace

UeFilter::UeFilter(control::UeQuery query) : query_(std::move(query)) {
  if (query_.address()) addresses_.push_back(*query_.address());
}

void UeFilter::learn(const IpAddress& address, std::string_view private_identity) {
  keep_among_latest(addresses_, address);
  if (!private_identity.empty()) keep_among_latest(identities_, private_identity);
}

bool UeFilter::is_at(const IpAddress& address) const { return std::ranges::count(addresses_, address) != 0; }

bool UeFilter::passes(const control::ProcedureParts& parts, Direction direction, const Flow& flow,
                      const sip::Message& message) {
  const auto transaction = [&](std::string_view branch, bool request_came_in) {
    return parts.context.hash(branch, message.call_id, request_came_in);
  };
  const auto is_known = [this](uint64_t key) { return slot_of(key) == key; };
  const bool came_in = direction == Direction::in;
  const uint64_t own = transaction(message.via.branch, came_in == message.is_request());
  const bool has_branch = !message.via.branch.empty();
  const bool is_forwarded = message.is_request() && !came_in && is_known(transaction(second_branch(message), true));
  if (!is_party(parts, direction, flow, message) && !is_forwarded && !(has_branch && is_known(own))) return false;
  if (message.is_request() && has_branch) slot_of(own) = own;
  return true;
}

bool UeFilter::is_party(const control::ProcedureParts& parts, Direction direction, const Flow& flow,
                        const sip::Message& message) {
  const control::Ue* ue = nullptr;
  std::optional<Subject> subject;
  if (flow.side == Side::access || (direction == Direction::in && message.is_request())) {
    ue = control::ue_of(parts.context, parts.ues, flow, message);
    subject = control::subject_of(parts.context, parts.ues, flow, message);
  } else if (const auto* const client = (direction == Direction::out) == message.is_request()
                                            ? parts.proxy.clients().match(message)
                                            : nullptr) {
    ue = parts.ues.find(client->relay.ue);
    subject = control::subject_of(parts.ues, parts.proxy, *client);
  }
  if (!subject) return false;
  if (query_.address()) return subject->address == *query_.address();

  if (ue != nullptr && query_.matches(*ue)) {
    learn(ue->address, control::subject_of(*ue).identity);
    return true;
  }
  const bool is_registering = flow.side == Side::access && message.method() == sip::Method::register_;
  if (query_.names(subject->identity) || std::ranges::count(identities_, subject->identity) != 0 ||
      (is_registering && query_.names(message.to.uri.text))) {
    learn(subject->address, {});
    return true;
  }
  // What is too broken to name its sender may well be the UE's.
  return message.fault() && subject->identity.empty() && is_at(subject->address);
}

}  // namespace pcscf::daemon
