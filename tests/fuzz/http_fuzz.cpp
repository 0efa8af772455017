// Any request to the metrics port gets one response of plain ASCII, even with the same bytes as a peer's address.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "daemon/metrics/http.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pcscf::daemon;
  const std::string head(reinterpret_cast<const char*>(data), size);
  Health health;
  health.peers.report({"core", head, true, {}});
  const auto no_links = [] { return std::vector<pcscf::dataplane::LinkStatus>{}; };
  const Observed node{"pcscf.example", {}, {}, {}, no_links, health, {}};
  metrics::Counters counters;
  const std::string response = metrics::respond(head, node, counters, {});

  const size_t body = response.find("\r\n\r\n") + 4;
  const bool has_length = response.find("Length: " + std::to_string(response.size() - body) + '\r') < body;
  const auto is_text = [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); };
  if (!response.starts_with("HTTP/1.1 ") || !(has_length || head.starts_with("HEAD"))) std::abort();
  if (!std::ranges::all_of(response.substr(body), is_text)) std::abort();
  return 0;
}
