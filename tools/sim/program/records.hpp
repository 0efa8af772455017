// The files that a run writes on request.
#pragma once

#include <cstdio>
#include <memory>
#include <string>

#include "common/plane/flow.hpp"
#include "tools/sim/load/latency.hpp"

namespace pcscf::sim {

/// A text file that only its owner can read.
class RecordFile {
 public:
  /// With an empty path there is no file. Throws std::runtime_error, as `add` does.
  explicit RecordFile(std::string path);

  explicit operator bool() const { return file_ != nullptr; }
  void add(const std::string& lines);

 private:
  std::string path_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, fclose};
};

/// A line of JSON with a message's flow, size, first line, CSeq and Call-ID. Other headers may hold keys.
std::string trace_line(Micros time, bool sent, const Flow& flow, std::string_view message, size_t compressed_bytes);
/// The same for a Diameter message, with "rx" as its side.
std::string rx_trace_line(Micros time, bool sent, const Flow& flow, size_t size, std::string_view summary);

/// The four SAs as lines of Wireshark's esp_sa file. Empty for GMAC, which Wireshark cannot read.
std::string wireshark_lines(const SaSetSpec& spec);

}  // namespace pcscf::sim
