#include "daemon/tracing/redaction.hpp"

#include <algorithm>
#include <string_view>
#include <vector>

#include "control/sip/syntax.hpp"

namespace pcscf::daemon {
namespace {

constexpr auto alphanumerics = sip::CharSet::alphanumeric_and("");
constexpr auto base64_chars = sip::CharSet::alphanumeric_and("+/=-_");
constexpr auto suite_chars = sip::CharSet::alphanumeric_and("_");
constexpr size_t key_digits = 32;
/// Bounds the work for each mention of a key.
constexpr size_t longest_value = 512;

// Each finder is given the text from some place on, and returns the part of it that is secret.
using Text = std::string_view;

bool begins_with(Text text, Text word) { return sip::same_word(text.substr(0, word.size()), word); }

Text skip_any(Text text, Text characters) {
  return text.substr(std::min(text.find_first_not_of(characters), text.size()));
}
Text skip_space(Text text) { return skip_any(text, " \t\r\n"); }

// With the lines that are folded into it.
Text rest_of_line(Text text) {
  size_t end = text.find_first_of("\r\n");
  while (end != Text::npos) {
    const size_t next = end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
    if (next == text.size() || (text[next] != ' ' && text[next] != '\t')) break;
    end = text.find_first_of("\r\n", next);
  }
  return text.substr(0, end);
}

// After the name of a parameter: its value, quoted or not.
Text parameter_value(Text text) {
  text = skip_space(text);
  if (!text.starts_with('=')) return {};
  text = skip_any(text, "= \t\r\n\\");
  const bool quoted = text.starts_with('"') || text.starts_with('\'');
  const Text value = rest_of_line(text.substr(quoted ? 1 : 0, longest_value));
  return value.substr(0, quoted ? value.find(text.front()) : value.find_first_of(",;"));
}

// After the letters ck or ik: as many hexadecimal digits as a key has, set off by any punctuation.
Text key_after_punctuation(Text text) {
  const size_t size = text.size();
  while (!text.empty() && !alphanumerics.contains(text.front())) {
    const bool is_escape =
        text.size() > 2 && text[0] == '%' && sip::hex_value(text[1]) >= 0 && sip::hex_value(text[2]) >= 0;
    text.remove_prefix(is_escape ? 3 : 1);
  }
  if (text.size() == size) return {};
  if (begins_with(text, "0x")) text.remove_prefix(2);
  const auto digits = static_cast<size_t>(std::ranges::find(text, -1, sip::hex_value) - text.begin());
  return digits >= key_digits ? text.substr(0, digits) : Text{};
}

// RFC 4568 6.1.
Text inline_key(Text text) {
  text = skip_space(text);
  if (!text.starts_with(':')) return {};
  text = skip_space(text.substr(1));
  return text.substr(0, base64_chars.span(text));
}

// At the start of a line: the value of a header called `name`.
Text header_value(Text line, Text name) {
  if (!begins_with(line, name)) return {};
  line = skip_any(line.substr(name.size()), " \t");
  return line.starts_with(':') ? skip_space(rest_of_line(line.substr(1))) : Text{};
}

// RFC 4566 5.12, RFC 4567 3, RFC 4568 9.1 and RFC 8839 5.4.
Text secret_in_line(Text line) {
  if (line.starts_with("k=")) return rest_of_line(line.substr(2));
  for (const Text name : {"a=key-mgmt", "a=ice-pwd", "KeyMgmt"}) {
    if (const Text value = header_value(line, name); !value.empty()) return value;
  }
  // The tag and the suite stay.
  Text value = header_value(line, "a=crypto");
  value = skip_space(skip_any(value, "0123456789"));
  const size_t suite_size = suite_chars.span(value);
  if (value.substr(0, suite_size).find('_') != Text::npos) value = skip_space(value.substr(suite_size));
  return begins_with(value, "inline:") ? value.substr(7) : value;
}

bool announces_encoding(Text line) {
  const Text coding =
      sip::to_lower(line.front()) == 'e' ? header_value(line, "e") : header_value(line, "Content-Encoding");
  const Text transfer = header_value(line, "Content-Transfer-Encoding");
  return (!coding.empty() && !sip::same_word(sip::trim(coding), "identity")) || begins_with(transfer, "base64") ||
         begins_with(transfer, "quoted-printable");
}

Text after_empty_line(Text text) {
  const size_t at = std::min(text.find("\n\r\n"), text.find("\n\n"));
  return at == Text::npos ? Text{} : text.substr(text.find('\n', at + 1) + 1);
}

}  // namespace

void mask_keys(std::span<char> characters) {
  const Text text(characters.data(), characters.size());
  // All are found before any is masked, as a broken value may run over the name of the next.
  std::vector<Text> secrets;
  const auto add = [&secrets](Text secret) {
    if (!secret.empty()) secrets.push_back(secret);
  };
  bool is_encoded = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const Text rest = text.substr(at);
    const char letter = sip::to_lower(rest[0]);
    const char previous = at == 0 ? '\n' : text[at - 1];
    if (previous == '\n' || previous == '\r') {
      add(secret_in_line(rest));
      if (!is_encoded && announces_encoding(rest)) {
        is_encoded = true;
        add(after_empty_line(rest));
      }
    }
    if ((letter != 'c' && letter != 'i') || rest.size() < 2) continue;
    if (sip::to_lower(rest[1]) == 'k') {
      // A nonce may end in "/ck=".
      if (!alphanumerics.contains(previous) && previous != '+' && previous != '/') add(parameter_value(rest.substr(2)));
      add(key_after_punctuation(rest.substr(2)));
    } else if (begins_with(rest, "inline")) {
      add(inline_key(rest.substr(6)));
    }
  }
  for (const Text secret : secrets) {
    const auto begin = static_cast<size_t>(secret.data() - text.data());
    std::ranges::fill(characters.subspan(begin, secret.size()), 'X');
  }
}

}  // namespace pcscf::daemon
