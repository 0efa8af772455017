#include "control/sip/syntax.hpp"

namespace pcscf::sip {

bool mentions(std::string_view text, std::string_view word) {
  const char first = word.front();
  const char upper = static_cast<char>(first & ~32);
  for (size_t at = 0; (at = find_any(text, at, first, upper, upper)) < text.size(); ++at) {
    if (same_word(text.substr(at, word.size()), word)) return true;
  }
  return false;
}

size_t skip_quoted(std::string_view text, size_t from) {
  for (size_t at = from + 1; (at = find_any(text, at, '"', '\\', '\\')) < text.size(); at += 2) {
    if (text[at] == '"') return at + 1;
  }
  return npos;
}

size_t find_separator(std::string_view text, char separator) {
  size_t at = 0;
  while ((at = find_any(text, at, separator, '"', '<')) < text.size() && text[at] != separator) {
    at = text[at] == '"' ? skip_quoted(text, at) : text.find('>', at);
    if (at == npos) return text.size();
  }
  return at;
}

bool Param::well_formed() const {
  static constexpr CharSet bare_value_chars = CharSet::alphanumeric_and("-.!%*_+`'~:[]/@=&$?#()");
  if (!is_token(name)) return false;
  return value.starts_with('"') ? skip_quoted(value, 0) == value.size() : bare_value_chars.covers(value);
}

std::optional<Param> find_param(std::string_view params, std::string_view name) {
  for (const std::string_view item : param_items(params)) {
    if (const Param param(item); same_word(param.name, name)) return param;
  }
  return std::nullopt;
}

}  // namespace pcscf::sip
