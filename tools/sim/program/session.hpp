// Joins the simulated phones and core to a link and the clock.
#pragma once

#include "tools/sim/cli/options.hpp"
#include "tools/sim/core/home_core.hpp"
#include "tools/sim/phone/phones.hpp"
#include "tools/sim/program/records.hpp"
#include "tools/sim/wire/phone_esp.hpp"

namespace pcscf::sim {

class Session : private Output, private LinkReceiver {
 public:
  /// Throws std::runtime_error.
  explicit Session(const Options& options);

  /// Runs the steps, or only the core, and prints the results. SIGINT and SIGTERM end it. Returns whether all went
  /// well.
  bool run();

 private:
  void send(const Flow& flow, std::string_view message) override;
  bool install(const SaSetSpec& spec) override;
  void remove(SaSetId id) override { esp_->remove(id); }
  void on_udp(const Flow& arrival, std::string_view message) override;
  void on_esp(const IpAddress& source, const IpAddress& destination, dataplane::ConstBytes packet) override;

  bool run_step(Step step);
  /// Turns the loop until `finished()` or a signal, and returns how long it had work.
  template <class Finished>
  Micros run_until(Finished finished);
  bool turn();
  Micros read_clock();
  Time now() const { return Time{std::chrono::duration_cast<Duration>(now_)}; }

  const Options& options_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Micros now_{};
  RecordFile trace_, sas_;
  dataplane::Counters counters_;
  std::unique_ptr<Random> random_;
  std::unique_ptr<Link> link_;
  std::optional<PhoneEsp> esp_;
  Load load_;
  bool stepping_ = false;
  std::optional<Phones> phones_;
  std::optional<HomeCore> core_;
};

}  // namespace pcscf::sim
