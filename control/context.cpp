#include "control/context.hpp"

#include "control/compression/negotiation.hpp"
#include "control/sip/syntax.hpp"

namespace pcscf::control {
namespace {

std::string token_or_quoted(const std::string& text) {
  if (sip::is_token(text)) return text;
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c == '\r' || c == '\n' ? ' ' : c;
  }
  return quoted + '"';
}

}  // namespace

Context::Context(const ShardSetup& setup, Time start)
    : ShardSetup(setup),
      now(start),
      text_budget{size_t{settings.limits.text_megabytes} << 20},
      visited_network(token_or_quoted(settings.visited_network)),
      ioi(settings.ioi.empty() ? visited_network : token_or_quoted(settings.ioi)),
      sigcomp_id(make_sigcomp_id(token_key)) {
  random.fill(table_key);
}

}  // namespace pcscf::control
