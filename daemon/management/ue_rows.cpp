#include "daemon/management/ue_rows.hpp"

#include <nlohmann/json.hpp>

#include "control/ue/identity.hpp"

namespace pcscf::daemon {
namespace {

using commands::Json;

int64_t seconds_until(Time then, Time now) { return std::max<int64_t>((then - now) / std::chrono::seconds{1}, 0); }

std::string uri_of(std::string_view header_value) {
  const auto value = sip::NameAddr::parse(header_value);
  return clipped(value ? value->uri.text : header_value);
}

Json describe_sa(const char* direction, Spi spi, Port local, Port ue, uint64_t packets, uint64_t bytes) {
  return {{"direction", direction}, {"spi", number(spi)}, {"local_port", number(local)},
          {"ue_port", number(ue)},  {"packets", packets}, {"bytes", bytes}};
}

// Each end's client port talks to the other's server port, and an SPI belongs to the port that receives.
Json describe_sas(const control::SaSet& set, const dataplane::SetTraffic& traffic) {
  const ProtectedPorts& ours = set.local_ports;
  const ProtectedPorts& theirs = set.ue_ports;
  Json sas = Json::array();
  for (size_t i = 0; i < (set.protection.one_pair ? 1U : 2U); ++i) {
    const bool at_server = i == 1;
    const Port local = at_server ? ours.server : ours.client;
    const Port ue = at_server ? theirs.client : theirs.server;
    const dataplane::PairTraffic& pair = traffic[i];
    Json in =
        describe_sa("in", at_server ? ours.server_spi : ours.client_spi, local, ue, pair.packets_in, pair.bytes_in);
    in["bad_icv"] = pair.bad_icv;
    in["replays"] = pair.replays;
    sas.push_back(std::move(in));
    sas.push_back(describe_sa("out", at_server ? theirs.client_spi : theirs.server_spi, local, ue, pair.packets_out,
                              pair.bytes_out));
  }
  return sas;
}

}  // namespace

std::string clipped(std::string_view text) {
  return text.size() <= max_shown_text ? std::string(text) : std::string(text.substr(0, max_shown_text)) + "...";
}

std::string_view security_of(const control::Ue& ue) {
  constexpr std::array names{"ims-aka", "tls", "digest", "giba", "nass"};
  if (ue.association == nullptr) return names.front();
  return ue.is_anonymous() ? "none" : names.at(static_cast<size_t>(ue.association->scheme));
}

std::string_view state_of(const control::SaSet& set) {
  return &set == set.ue->temporary ? "temporary" : &set == set.ue->newest ? "newest" : "previous";
}

bool is_call(const control::Session& session, Time now) {
  bool is_alive = session.pending;
  for (const control::Dialog* dialog = session.dialogs; dialog != nullptr; dialog = dialog->next)
    is_alive |= dialog->confirmed && dialog->call_until > now;
  return session.method == sip::Method::invite && is_alive;
}

std::string_view state_of(const control::Session& call, Time now) {
  for (const control::Dialog* dialog = call.dialogs; dialog != nullptr; dialog = dialog->next) {
    if (dialog->confirmed && !dialog->released && dialog->call_until > now) return "answered";
  }
  return call.pending && !call.cancelled ? "setup" : "ending";
}

Json describe_owner(const ShardParts& shard, const control::Ue& ue) {
  Json row = Json::object();
  row["address"] = ue.address.to_string();
  row["private_identity"] = clipped(ue.private_identity.view());
  row["shard"] = shard.index;
  return row;
}

Json describe_binding(const ShardParts& shard, const control::Ue& ue, const control::Binding& binding) {
  using Field = control::Binding::Field;
  const auto identity = control::default_identity(binding);
  Json row = describe_owner(shard, ue);
  row["address_of_record"] = clipped(binding.text[Field::address_of_record]);
  row["public_identity"] = clipped(identity ? identity->registered.uri.text : "");
  row["contact"] = uri_of(binding.text[Field::contact]);
  row["security"] = security_of(ue);
  row["registrar"] = binding.registrar.endpoint.to_string();
  row["expires_seconds"] = seconds_until(binding.expires, shard.now);
  row["emergency"] = binding.emergency;
  row["roamer"] = binding.roamer;
  return row;
}

Json describe_set(const ShardParts& shard, const control::SaSet& set) {
  const control::Ue& ue = *set.ue;
  const dataplane::SaStatus status = shard.fast_path.inspect_set(shard.pcscf.parts(shard.now).ues.sets().id_of(set));
  Json row = describe_owner(shard, ue);
  row["state"] = state_of(set);
  row["in_use"] = &set == ue.set_in_use();
  row["local_address"] = set.local_address.to_string();
  row["algorithms"] = set.protection.algorithms.to_string();
  row["mode"] = set.protection.mode == EspMode::transport ? "transport" : "udp-tunnel";
  row["nat_port"] = status.nat_port == Port::none ? Json() : Json(number(status.nat_port));
  row["expires_seconds"] = seconds_until(set.expires, shard.now);
  row["sas"] = describe_sas(set, status.traffic);
  return row;
}

Json describe_call(const ShardParts& shard, const control::Session& call) {
  using Field = control::Session::Field;
  Json row = describe_owner(shard, *call.ue);
  row["direction"] = call.role == control::Role::originating ? "originating" : "terminating";
  row["state"] = state_of(call, shard.now);
  row["from"] = uri_of(call.text[Field::initiator]);
  row["to"] = uri_of(call.text[Field::responder]);
  row["call_id"] = clipped(call.text[Field::call_id]);
  row["icid"] = clipped(call.text[Field::icid]);
  row["core_peer"] = call.first_hop ? call.first_hop.endpoint.to_string() : "";
  row["age_seconds"] = seconds_until(shard.now, call.opened);
  row["emergency"] = call.emergency;
  return row;
}

}  // namespace pcscf::daemon
