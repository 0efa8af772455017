// Writes Prometheus's text format.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

#include "daemon/logging/line.hpp"

namespace pcscf::daemon::metrics {

class Page {
 public:
  /// Begins the metric `pcscf_NAME`, which the samples that follow belong to.
  void family(std::string_view name, std::string_view type, std::string_view help) {
    name_ = fmt::format("pcscf_{}", name);
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, logging::escaped(help, "\\"), type);
  }

  /// `labels` are made by `label`, and joined by commas.
  template <class Number>
  void sample(Number value, std::string_view labels = {}, std::string_view suffix = {}) {
    text_ += labels.empty() ? fmt::format("{}{} {}\n", name_, suffix, +value)
                            : fmt::format("{}{}{{{}}} {}\n", name_, suffix, labels, +value);
  }

  std::string take() { return std::move(text_); }

 private:
  std::string name_;
  std::string text_;
};

/// The value may hold any bytes.
inline std::string label(std::string_view name, std::string_view value) {
  return fmt::format("{}=\"{}\"", name, logging::escaped(logging::as_ascii(value), "\"\\"));
}

}  // namespace pcscf::daemon::metrics
