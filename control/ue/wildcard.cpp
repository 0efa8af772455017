#include "control/ue/wildcard.hpp"

#include <regex.h>

#include <string>

#include "control/sip/syntax.hpp"

namespace pcscf::control {
namespace {

constexpr size_t max_wildcard_user_size = 128;

// What a UE may put in place of the expression. Nothing here can end the user part or be unescaped into something
// that does, however wide the expression is.
constexpr sip::CharSet wildcard_chars = sip::CharSet::alphanumeric_and("-_.~*'()+");

std::string unescape(std::string_view text) {
  std::string result;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool escaped =
        text[i] == '%' && i + 2 < text.size() && sip::hex_value(text[i + 1]) >= 0 && sip::hex_value(text[i + 2]) >= 0;
    result += escaped ? static_cast<char>(sip::hex_value(text[i + 1]) << 4 | sip::hex_value(text[i + 2])) : text[i];
    if (escaped) i += 2;
  }
  return result;
}

bool matches_whole(const std::string& expression, const std::string& text) {
  regex_t compiled;
  if (regcomp(&compiled, expression.c_str(), REG_EXTENDED) != 0) return false;
  regmatch_t match{};
  const bool found = regexec(&compiled, text.c_str(), 1, &match, 0) == 0;
  regfree(&compiled);
  return found && match.rm_so == 0 && static_cast<size_t>(match.rm_eo) == text.size();
}

}  // namespace

bool is_wildcard(const sip::Uri& uri) { return uri.user.find('!') != uri.user.rfind('!'); }

bool wildcard_includes(const sip::Uri& wildcard, const sip::Uri& uri) {
  if (wildcard.scheme != uri.scheme || !sip::same_word(wildcard.host, uri.host) || wildcard.port != uri.port)
    return false;
  if (uri.user.empty() || std::max(uri.user.size(), wildcard.user.size()) > max_wildcard_user_size) return false;

  const size_t open = wildcard.user.find('!');
  const size_t close = wildcard.user.rfind('!');
  const std::string_view prefix = wildcard.user.substr(0, open);
  const std::string_view suffix = wildcard.user.substr(close + 1);
  if (!uri.user.starts_with(prefix) || !uri.user.substr(open).ends_with(suffix)) return false;

  const std::string_view chosen = uri.user.substr(open, uri.user.size() - prefix.size() - suffix.size());
  return wildcard_chars.covers(chosen) &&
         matches_whole(unescape(wildcard.user.substr(open + 1, close - open - 1)), std::string(chosen));
}

}  // namespace pcscf::control
