// The S-CSCF's registrar, with its HSS (TS 24.229 5.4.1).
#pragma once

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
};

class Registrar {
 public:
  Registrar(const Context& context, const CoreSettings& settings, Transactions& transactions);

  /// Responds with 401 or 200 and returns empty, or returns the status to refuse with.
  std::string_view on_register(const Flow& arrival, const sip::Message& request);
  /// Null unless the subscriber is registered.
  const Binding* binding(uint32_t subscriber) const;

 private:
  struct Record {
    Sqn sqn = 0;
    /// The challenge that is waiting for its response; `nonce` is empty if none is.
    std::string nonce;
    Res expected{};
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
};

}  // namespace pcscf::sim
