#include "tests/control/harness/sip.hpp"

#include <strings.h>

#include <algorithm>
#include <stdexcept>

namespace pcscf::test {
namespace {

bool is_named(const std::string& written, std::string_view name) {
  static constexpr std::pair<const char*, std::string_view> compact_names[] = {
      {"v", "Via"}, {"f", "From"}, {"t", "To"}, {"i", "Call-ID"}, {"m", "Contact"}, {"l", "Content-Length"}};
  for (const auto& [letter, full] : compact_names) {
    if (written == letter && name == full) return true;
  }
  return written.size() == name.size() && strncasecmp(written.data(), name.data(), name.size()) == 0;
}

std::string stripped(std::string_view text) {
  const size_t begin = text.find_first_not_of(" \t");
  return begin == text.npos ? "" : std::string(text.substr(begin, text.find_last_not_of(" \t") + 1 - begin));
}

Sip hop_request(const std::string& method, const Sip& invite, const std::string& to) {
  const Sip request{method + " " + invite.uri() + " SIP/2.0",
                    {{"Via", invite.top("Via")},
                     {"Max-Forwards", "70"},
                     {"From", invite.get("From")},
                     {"To", to},
                     {"Call-ID", invite.get("Call-ID")},
                     {"CSeq", replaced(invite.get("CSeq"), "INVITE", method)},
                     {"Content-Length", "0"}}};
  return invite.has("Route") ? request.plus("Route", invite.get("Route")) : request;
}

}  // namespace

Sip Sip::parse(std::string_view text) {
  Sip message;
  for (size_t end = 0; (end = text.find("\r\n")) != text.npos;) {
    const std::string_view line = text.substr(0, end);
    text.remove_prefix(end + 2);
    if (line.empty()) break;
    if (message.start.empty()) {
      message.start = line;
    } else if (!message.headers.empty() && (line[0] == ' ' || line[0] == '\t')) {
      message.headers.back().second += " " + stripped(line);
    } else {
      message.headers.emplace_back(stripped(line.substr(0, line.find(':'))), stripped(line.substr(line.find(':') + 1)));
    }
  }
  message.body = text;
  return message;
}

std::string Sip::text() const { return start + "\r\n" + join(lines_except({}), "\r\n") + "\r\n\r\n" + body; }

int Sip::status() const { return start.starts_with("SIP/2.0 ") ? std::stoi(start.substr(8)) : 0; }

std::string Sip::label() const { return status() == 0 ? method() : std::to_string(status()) + " " + method(); }

std::string Sip::method() const {
  if (status() == 0) return start.substr(0, start.find(' '));
  const std::string cseq = get("CSeq");
  return cseq.substr(cseq.rfind(' ') + 1);
}

std::string Sip::uri() const { return start.substr(start.find(' ') + 1, start.rfind(' ') - start.find(' ') - 1); }

bool Sip::has(std::string_view name) const { return without(name).headers.size() != headers.size(); }

std::string Sip::get(std::string_view name) const {
  Texts found;
  for (const auto& [written, value] : headers) {
    if (is_named(written, name)) found.push_back(value);
  }
  return join(found);
}

Texts Sip::values(std::string_view name) const {
  if (!has(name)) return {};
  Texts found(1);
  char closer = 0;
  for (const char c : get(name)) {
    if (closer == 0 && c == ',') {
      found.emplace_back();
      continue;
    }
    found.back() += c;
    if (c == closer) {
      closer = 0;
    } else if (closer == 0 && (c == '"' || c == '<')) {
      closer = c == '<' ? '>' : '"';
    }
  }
  for (std::string& value : found) value = stripped(value);
  return found;
}

std::string Sip::top(std::string_view name) const { return has(name) ? values(name).front() : ""; }

Texts Sip::lines_except(const Texts& names) const {
  Sip rest = *this;
  for (const std::string& name : names) rest = rest.without(name);
  Texts lines;
  for (const auto& [name, value] : rest.headers) lines.push_back(join({name, value}, ": "));
  return lines;
}

Sip Sip::with(const std::string& name, const std::string& value) const {
  size_t at = 0;
  while (at < headers.size() && !is_named(headers[at].first, name)) ++at;
  Sip copy = without(name);
  copy.headers.emplace(copy.headers.begin() + at, name, value);
  return copy;
}

Sip Sip::plus(const std::string& name, const std::string& value) const {
  Sip copy = *this;
  copy.headers.emplace_back(name, value);
  return copy;
}

Sip Sip::pushed(const std::string& name, const std::string& value) const {
  Sip copy = *this;
  copy.headers.emplace(copy.headers.begin(), name, value);
  return copy;
}

Sip Sip::popped(const std::string& name) const {
  const Texts all = values(name);
  return all.size() <= 1 ? without(name) : with(name, join({all.begin() + 1, all.end()}));
}

Sip Sip::without(std::string_view name) const {
  Sip copy = *this;
  std::erase_if(copy.headers, [name](const auto& header) { return is_named(header.first, name); });
  return copy;
}

Sip Sip::with_uri(const std::string& uri) const { return {method() + " " + uri + " SIP/2.0", headers, body}; }

Sip Sip::with_body(const std::string& type, const std::string& content) const {
  Sip copy = with("Content-Type", type).with("Content-Length", std::to_string(content.size()));
  copy.body = content;
  return copy;
}

Sip reply(const Sip& request, int status, const std::string& tag) {
  Sip response{"SIP/2.0 " + std::to_string(status) + " Reason"};
  for (const std::string& via : request.values("Via")) response.headers.emplace_back("Via", via);
  if (status > 100 && status < 300) {
    for (const std::string& entry : request.values("Record-Route"))
      response.headers.emplace_back("Record-Route", entry);
  }
  for (const char* name : {"From", "To", "Call-ID", "CSeq"}) response.headers.emplace_back(name, request.get(name));
  if (status > 100 && param(request.get("To"), "tag").empty()) {
    response = response.with("To", request.get("To") + ";tag=" + tag);
  }
  return response.plus("Content-Length", "0");
}

Sip cancel_of(const Sip& invite) { return hop_request("CANCEL", invite, invite.get("To")); }

Sip ack_of(const Sip& invite, const Sip& failure) { return hop_request("ACK", invite, failure.get("To")); }

Leg Leg::of_caller(const Sip& response) {
  const Texts recorded = response.values("Record-Route");
  return {response.get("Call-ID"),
          response.get("From"),
          response.get("To"),
          uri_in(response.top("Contact")),
          {recorded.rbegin(), recorded.rend()},
          static_cast<unsigned>(std::stoul(response.get("CSeq")))};
}

Leg Leg::of_callee(const Sip& request, const std::string& tag) {
  return {request.get("Call-ID"),         reply(request, 200, tag).get("To"), request.get("From"),
          uri_in(request.top("Contact")), request.values("Record-Route"),     100};
}

Sip Leg::request(const std::string& method) {
  const Sip message{method + " " + target + " SIP/2.0",
                    {{"Max-Forwards", "70"},
                     {"From", local},
                     {"To", remote},
                     {"Call-ID", call_id},
                     {"CSeq", std::to_string(method == "ACK" ? cseq : ++cseq) + " " + method},
                     {"Content-Length", "0"}}};
  return route.empty() ? message : message.pushed("Route", join(route));
}

std::string join(const Texts& texts, std::string_view separator) {
  std::string result;
  for (const std::string& text : texts) result.append(&text == texts.data() ? "" : separator).append(text);
  return result;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  if (text.find(from) == text.npos) throw std::runtime_error("no '" + std::string(from) + "' in " + text);
  for (size_t at = 0; (at = text.find(from, at)) != text.npos; at += to.size()) text.replace(at, from.size(), to);
  return text;
}

std::string param(const std::string& text, const std::string& name) {
  const size_t at = (";" + text).find(";" + name + "=");
  if (at == text.npos) return "";
  const size_t begin = at + name.size() + 1;
  return text.substr(begin, text.find_first_of(";,>", begin) - begin);
}

std::string uri_in(const std::string& value) {
  const size_t open = value.find('<');
  return open == value.npos ? value : value.substr(open + 1, value.find('>') - open - 1);
}

}  // namespace pcscf::test
