// Watches all that enters and leaves the control plane, and notes each breach of the rules that keep phones apart.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "common/plane/flow.hpp"
#include "control/sip/message.hpp"
#include "tools/sim/agent/subscribers.hpp"

namespace pcscf::sim {

constexpr uint64_t key_of(SaSetId id) { return uint64_t{id.slot} << 32 | id.generation; }

/// Flows are as the P-CSCF sees them, with set ids that are unique across its shards.
class Audit {
 public:
  struct Set {
    SaSetSpec spec;
    /// Whose challenge brought the keys.
    uint32_t subscriber = 0;
    bool began_in_clear = false;
    bool established = false;
  };

  Audit(const Subscribers& subscribers, std::function<void(const std::string&)> on_breach)
      : subscribers_(subscribers), on_breach_(std::move(on_breach)) {}

  /// `sender` is the phone that really sent it. The text must stay valid until `end_input`.
  void begin_input(const Flow& flow, std::string_view text, std::optional<uint32_t> sender);
  void end_input() { input_ = {}; }
  void on_install(const SaSetSpec& spec);
  void on_remove(SaSetId id);
  void on_output(const Flow& flow, std::string_view text);

  const std::unordered_map<uint64_t, Set>& sets() const { return sets_; }
  /// Failures that went in clear under SA-35.
  uint64_t clear_failures() const { return clear_failures_; }

 private:
  struct Input {
    Flow flow;
    std::string_view text;
    std::optional<uint32_t> sender;
  };
  /// A REGISTER that may be answered in clear.
  struct Exception {
    IpAddress address;
    bool only_failure;
  };

  std::optional<uint32_t> subscriber_of(const sip::Uri& identity) const;
  std::string_view judge_clear(const Flow& flow, const sip::Message& message);
  std::string_view judge_protected(const Flow& flow, const sip::Message& message);
  std::string_view judge_towards_core(const sip::Message& message) const;

  const Subscribers& subscribers_;
  std::function<void(const std::string&)> on_breach_;
  Input input_;
  std::unordered_map<uint64_t, Set> sets_;
  SaSetId latest_set_;
  /// By branch.
  std::map<std::string, Exception, std::less<>> exceptions_;
  uint64_t clear_failures_ = 0;
};

}  // namespace pcscf::sim
