// The keys for overload and floods.
#include <charconv>

#include "daemon/config/key.hpp"

namespace pcscf::daemon {
namespace {

using dataplane::HostService;

constexpr std::string_view host_service_kinds[] = {"tcp/", "udp/", "ip/"};

HostService read_host_service(const Value& value) {
  const std::string& text = read_text(value);
  if (text == "all") return {};
  for (size_t index = 0; index < std::size(host_service_kinds); ++index) {
    if (!text.starts_with(host_service_kinds[index])) continue;
    HostService service{static_cast<HostService::Kind>(index)};
    const char* const end = text.data() + text.size();
    const bool is_number =
        std::from_chars(text.data() + host_service_kinds[index].size(), end, service.number).ptr == end;
    if (is_number && service.number != 0 && (service.kind != HostService::Kind::ip || service.number < 256))
      return service;
  }
  throw BadValue(in_quotes(text) + R"( is no service; write it like "tcp/179", "udp/3784", "ip/89" or "all")");
}

std::string show_host_service(const HostService& service) {
  if (service.kind == HostService::Kind::all) return in_quotes("all");
  return in_quotes(std::string(host_service_kinds[static_cast<size_t>(service.kind)]) + std::to_string(service.number));
}

void add_admission_keys(std::vector<Key>& keys, control::OverloadSettings& overload) {
  const auto delay = duration(Duration{1}, 10, 60'000);
  keys.push_back(
      reloadable(key("overload.registration_delay_ms", overload.registration_delay, delay,
                     "The queue delay at which a shard [refuses](reliability.md#overload) new registrations.")));
  keys.push_back(reloadable(key("overload.request_delay_ms", overload.request_delay, delay,
                                "The same for new requests from and to registered UEs.")));
  keys.push_back(reloadable(key("overload.dialog_delay_ms", overload.dialog_delay, delay,
                                "The same for requests in dialogs and answers to challenges.")));
  keys.push_back(reloadable(
      key("overload.min_queue", overload.min_queue, whole_number<uint32_t>(1, 1'000'000),
          "Nothing is refused for delay while fewer new requests wait. Eight other messages count as one.")));
  keys.push_back(key("overload.queue_megabytes", overload.queue_megabytes, whole_number<uint32_t>(1, 1024),
                     "The size of each of a shard's three queues."));
  keys.push_back(reloadable(
      key("overload.drop_after_frames", overload.drop_after_frames, whole_number<uint32_t>(64, 1'000'000),
          "When a port has given so many frames without running empty, requests are dropped, not refused.")));
}

}  // namespace

void add_overload_keys(std::vector<Key>& keys, Config& config) {
  control::OverloadSettings& overload = config.control.overload;
  dataplane::FloodSettings& flood = config.dataplane.flood;
  const auto add = [&keys](const std::string& name, uint32_t& field, const char* help, int64_t most = 10'000'000) {
    keys.push_back(key("overload." + name, field, whole_number<uint32_t>(1, most), help));
  };
  add_admission_keys(keys, overload);
  const auto first_of_control = static_cast<ptrdiff_t>(keys.size());
  add("refusals_per_s", overload.refusals_per_second,
      "503s on each shard for senders who have not authenticated or are over their rate. Further ones get no answer.");
  add("clear_per_s", overload.clear_per_second, "Messages on each shard from senders who have not authenticated.");
  add("source_clear_per_s", overload.source_clear_per_second, "The same from one source: an IPv4 address or a /64.");
  add("emergency_per_s", overload.emergency_per_second,
      "Emergency requests on each shard that pass the queues and limits: so many from UEs, and so many from others.");
  add("source_emergency_per_s", overload.source_emergency_per_second, "The same from one UE or source.");
  add("temporary_sets", overload.temporary_sets, "Temporary SA sets on each shard whose REGISTER came in clear.");
  add("source_temporary_sets", overload.source_temporary_sets, "The same for one source.", 65'536);
  add("ue_messages_per_s", overload.ue_messages_per_second, "Messages from one UE, unless it is a privileged sender.");
  add("ue_transactions", overload.ue_transactions,
      "Transactions that one UE has begun, unless it is a privileged sender. Over UDP each stays for 64 times T1.");
  std::for_each(keys.begin() + first_of_control, keys.end(), [](Key& each) { each.is_reloadable = true; });
  add("reassemblies", flood.reassemblies, "Datagrams in reassembly on each shard and side, of up to 34 kB each.",
      65'536);
  add("source_reassemblies", flood.source_reassemblies, "The same from one source on the access side.", 1024);
  add("bad_esp_per_s", flood.bad_esp_per_second,
      "Failed integrity checks on each shard, beyond which ESP far ahead of its SA's window is dropped unchecked.");
  add("source_bad_esp_per_s", flood.source_bad_esp_per_second, "The same for one source.");
  add("host_frames_per_s", flood.host_frames_per_second,
      "Frames of each kind that each shard passes to the access [twin](fast-path.md#the-twin).");
  add("source_host_frames_per_s", flood.source_host_frames_per_second, "The same from one source.");
}

Key host_services_key(Config& config) {
  return list_key(
      "access.host_services", config.dataplane.flood.host_services, {0, 64},
      Type<HostService>{R"("tcp/PORT", "udp/PORT", "ip/PROTOCOL" or "all")", read_host_service, show_host_service},
      "What else on this host the access side may [reach](fast-path.md#the-twin), such as a routing daemon.");
}

}  // namespace pcscf::daemon
