// Text for a terminal. A renderer has no other way to it, so no text from the network can steer it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace pcscf::commands {

/// With all but printable ASCII written \xNN.
std::string printable(std::string_view text);
/// "3d 04:05:06", or "04:05:06" within a day.
std::string format_seconds(uint64_t seconds);

using Table = std::vector<std::vector<std::string>>;

class Page {
 public:
  struct Device {
    std::function<void(std::string_view)> write;
    bool is_terminal = false;
    /// Of a terminal.
    unsigned width = 80;
    unsigned height = 24;
  };

  explicit Page(Device device) : device_(std::move(device)) {}

  void line(std::string_view text = "");
  /// With aligned columns.
  void table(const Table& rows);
  /// Goes on with the last table, whose columns only widen.
  void more_rows(const Table& rows);
  /// Empties a terminal. Elsewhere it leaves a blank line.
  void clear();
  /// Binary output for a pipe or a file. Throws std::runtime_error on a terminal.
  void bytes(std::string_view data);

  const Device& device() const { return device_; }

 private:
  Device device_;
  std::vector<size_t> widths_;
};

}  // namespace pcscf::commands
