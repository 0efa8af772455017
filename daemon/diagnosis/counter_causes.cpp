#include <algorithm>
#include <initializer_list>

#include "control/counters.hpp"
#include "daemon/diagnosis/cause.hpp"
#include "dataplane/counters.hpp"

namespace pcscf::daemon {
namespace {

using InControl = control::Counter;
using InFastPath = dataplane::Counter;

struct CounterName {
  CounterName(InControl counter) : text(control::counter_info[static_cast<size_t>(counter)].name) {}
  CounterName(InFastPath counter) : text(dataplane::counter_info[static_cast<size_t>(counter)].name) {}

  std::string_view text;
};

}  // namespace

std::optional<Cause> cause_behind(const CounterInfo& counter) {
  const auto is_among = [&counter](std::initializer_list<CounterName> names) {
    return std::ranges::count(names, counter.name, &CounterName::text) != 0;
  };
  if (is_among({InFastPath::esp_bad_icv, InFastPath::esp_bad_padding})) return Cause::wrong_keys;
  if (is_among({InControl::nat_without_tunnel, InControl::register_wrong_via, InFastPath::esp_wrong_mode,
                InFastPath::nat_wrong_inner_address}))
    return Cause::nat;
  if (is_among({InFastPath::ip_reassembly_timeout})) return Cause::lost_fragments;
  if (is_among({InFastPath::esp_unknown_spi, InFastPath::esp_wrong_ports, InControl::sa_port_in_use}))
    return Cause::stale_ports;
  if (is_among({InControl::sec_agree_no_common_algorithm})) return Cause::no_common_algorithm;
  if (is_among({InControl::media_not_allowed, InControl::media_unreadable}) || counter.name.starts_with("policy_"))
    return Cause::policy_refusal;
  if (is_among({InFastPath::esp_dummy, InFastPath::esp_set_removed, InFastPath::tcp_no_connection,
                InFastPath::tcp_wrong_set, InFastPath::tcp_broken, InFastPath::tcp_connect_failed,
                InFastPath::tcp_connect_timeout, InControl::sip_stray_cancel, InControl::released_dialog,
                InControl::unknown_dialog, InControl::flow_gone}))
    return std::nullopt;
  return Cause::own_refusal;
}

}  // namespace pcscf::daemon
