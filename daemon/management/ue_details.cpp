// All that is known of one UE.
#include <nlohmann/json.hpp>

#include "daemon/management/finding.hpp"
#include "daemon/management/handlers.hpp"
#include "daemon/management/ue_rows.hpp"

namespace pcscf::daemon {
namespace {

/// Of UEs; and in each of bindings, of identities in a binding, and of calls. The listings show the rest.
constexpr size_t max_detailed = 16;

Json describe_bindings(const ShardParts& shard, const control::Ue& ue) {
  using Field = control::Binding::Field;
  Json all = Json::array();
  for (const control::Binding* each = ue.bindings; each != nullptr && all.size() < max_detailed; each = each->next) {
    Json& row = all.emplace_back(describe_binding(shard, ue, *each));
    row["service_route"] = clipped(each->text[Field::service_route]);
    Json& identities = row["identities"] = Json::array();
    for (const Field list : {Field::identities, Field::notified_identities}) {
      for (const std::string_view value : sip::Items(each->text[list], ',')) {
        if (identities.size() == max_detailed) break;
        if (const auto identity = sip::NameAddr::parse(value)) identities.push_back(clipped(identity->uri.text));
      }
    }
  }
  return all;
}

void add_connections(Json& all, const ShardParts& shard, const Flow& flow) {
  for (const dataplane::ConnectionStatus& each : shard.fast_path.inspect_connections(flow)) {
    all.push_back({{"transport", each.flow.transport == Transport::tls ? "tls" : "tcp"},
                   {"local", each.flow.local.to_string()},
                   {"remote", each.flow.remote.to_string()},
                   {"in_esp", static_cast<bool>(each.flow.sa_set)},
                   {"state", each.state},
                   {"sigcomp", each.carries_sigcomp},
                   {"unsent_bytes", each.unsent_bytes}});
  }
}

Json describe_compression(const ShardParts& shard, const control::UeTable& ues, const control::Ue& ue) {
  constexpr std::array towards{"if-asked", "unsuited-access", "responses-only"};
  Json compression{{"towards_ue", towards.at(static_cast<size_t>(ue.compression))}, {"compartment", nullptr}};
  if (const auto status = shard.fast_path.inspect_compartment(ues.compartment_of(ue))) {
    compression["compartment"] = {{"states", status->states},
                                  {"peer_decompression_memory", status->peer_decompression_memory},
                                  {"peer_state_memory", status->peer_state_memory}};
  }
  return compression;
}

Json describe_ue(const ShardParts& shard, const control::Ue& ue) {
  constexpr std::array subscriptions{"none", "asked", "active", "running-out"};
  control::UeTable& ues = shard.pcscf.parts(shard.now).ues;
  Json all = describe_owner(shard, ue);
  all["state"] = ue.bindings != nullptr ? "registered" : ue.is_authenticated() ? "unregistered" : "challenged";
  all["security"] = security_of(ue);
  all["radio"] = ue.radio;
  all["privileged"] = ue.privileged;
  all["reg_event"] = subscriptions.at(static_cast<size_t>(ue.subscription.state));
  all["bindings"] = describe_bindings(shard, ue);
  all["compression"] = describe_compression(shard, ues, ue);
  all["sessions"] = ue.session_count;
  all["sa_sets"] = all["connections"] = all["calls"] = Json::array();
  for (const control::SaSet* set : {ue.temporary, ue.newest, ue.previous}) {
    if (set == nullptr) continue;
    all["sa_sets"].push_back(describe_set(shard, *set));
    add_connections(all["connections"], shard, ues.sets().flow_towards_ue(*set));
  }
  if (ue.association != nullptr) add_connections(all["connections"], shard, ues.flow_towards(ue));
  Json& calls = all["calls"];
  for (const control::Session* each = ue.sessions; each != nullptr && calls.size() < max_detailed; each = each->next) {
    if (is_call(*each, shard.now)) calls.push_back(describe_call(shard, *each));
  }
  return all;
}

void show_ues(ShardRequests& shards, const CallPointer& call, std::vector<FoundUe> found) {
  const size_t count = found.size();
  found.resize(std::min(count, max_detailed));
  visit_ues(
      shards, call, found, [](const ShardParts& shard, const control::Ue& ue) { return describe_ue(shard, ue); },
      [call, count](const std::vector<Json>& ues) {
        if (ues.empty()) throw no_such_ue(call->arguments().text("UE"));
        call->finish({{"ues", ues}, {"count", count}});
      });
}

}  // namespace

void add_ue_handler(Commands& commands) {
  commands.on("show ue", [&shards = commands.shards()](const CallPointer& call) {
    find_ues(shards, call, control::UeQuery(call->arguments().text("UE")),
             [&shards, call](std::vector<FoundUe> found) { show_ues(shards, call, std::move(found)); });
  });
}

}  // namespace pcscf::daemon
