// The S-CSCF's registrar, with its HSS (TS 24.229 5.4.1).
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "tools/sim/agent/transactions.hpp"
#include "tools/sim/aka/authentication.hpp"
#include "tools/sim/aka/digest.hpp"
#include "tools/sim/core/settings.hpp"
#include "tools/sim/text/template.hpp"

namespace pcscf::sim {

struct Binding {
  std::string contact;  ///< The URI.
  std::string path;
  Time expiry;
  /// For as long as a transaction lasts after a move, requests from the contact before it may still be on their way.
  std::string former_contact;
  Time former_until;
  /// What last happened to it, in the words of RFC 3680.
  std::string_view event;
};

class Registrar {
 public:
  /// `on_change` gets each subscriber whose first line was registered, refreshed or deregistered.
  Registrar(const Context& context, const CoreSettings& settings, Transactions& transactions,
            std::function<void(uint32_t)> on_change);

  /// Responds with 401 or 200 and returns empty, or returns the status to refuse with.
  std::string_view on_register(const Flow& arrival, const sip::Message& request);
  /// Null unless the subscriber is registered.
  const Binding* binding(uint32_t subscriber, Line line = Line::first) const;
  /// False if the subscriber is registered, and not from `host`.
  bool may_be_at(uint32_t subscriber, std::string_view host) const;
  /// Of the first line, also after it has ended.
  const Binding& last_binding(uint32_t subscriber) const { return records_[subscriber].binding; }

  void deregister(uint32_t subscriber);
  void challenge_next(uint32_t subscriber) { records_[subscriber].must_authenticate = true; }

 private:
  struct Record {
    Sqn sqn = 0;
    /// The challenge that is waiting for its response; `nonce` is empty if none is.
    std::string nonce;
    Res expected{};
    bool must_authenticate = false;
    Binding binding;
  };

  std::string_view resynchronise(Record& record, const DigestParams& credentials);
  void challenge(Record& record, const Flow& arrival, const sip::Message& request);
  std::string_view bind(uint32_t subscriber, const Flow& arrival, const sip::Message& request, bool authenticated);
  void respond(const Template& shape, Fields& fields, const Flow& arrival, const sip::Message& request);
  std::string_view blame(std::string_view fault);

  const Context& context_;
  const CoreSettings& settings_;
  Transactions& transactions_;
  Milenage milenage_;
  std::vector<Record> records_;
  std::map<uint32_t, Binding> second_lines_;
  std::function<void(uint32_t)> on_change_;
};

}  // namespace pcscf::sim
