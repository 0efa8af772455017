// SIP messages as plain strings. They share no code with control/sip, so that they can judge it.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pcscf::test {

using Texts = std::vector<std::string>;

struct Sip {
  std::string start;
  std::vector<std::pair<std::string, std::string>> headers;
  std::string body;

  static Sip parse(std::string_view text);
  std::string text() const;

  /// 0 for a request.
  int status() const;
  /// The method of a request, or the status and method of a response: "INVITE", "180 INVITE".
  std::string label() const;
  std::string method() const;
  std::string uri() const;

  /// Header names match in any case, and in their compact forms.
  bool has(std::string_view name) const;
  /// All lines of that name, joined by ", ".
  std::string get(std::string_view name) const;
  Texts values(std::string_view name) const;
  /// The first value, or empty.
  std::string top(std::string_view name) const;
  /// The lines whose names are not in `names`.
  Texts lines_except(const Texts& names) const;

  /// Each returns a changed copy.
  Sip with(const std::string& name, const std::string& value) const;
  Sip plus(const std::string& name, const std::string& value) const;
  Sip pushed(const std::string& name, const std::string& value) const;
  Sip popped(const std::string& name) const;
  Sip without(std::string_view name) const;
  Sip with_uri(const std::string& uri) const;
  Sip with_body(const std::string& type, const std::string& content) const;
};

/// RFC 3261 8.2.6 and 12.1.1. `tag` goes on a To that has none, except in a 100.
Sip reply(const Sip& request, int status, const std::string& tag = "callee");
/// RFC 3261 9.1 and 17.1.1.3.
Sip cancel_of(const Sip& invite);
Sip ack_of(const Sip& invite, const Sip& failure);

/// One end's view of a dialog (RFC 3261 12.1).
struct Leg {
  std::string call_id;
  std::string local;
  std::string remote;
  std::string target;
  Texts route;
  unsigned cseq = 0;

  static Leg of_caller(const Sip& response);
  static Leg of_callee(const Sip& request, const std::string& tag = "callee");
  /// The next request, without Via and Contact.
  Sip request(const std::string& method);
};

std::string join(const Texts& texts, std::string_view separator = ", ");
/// Every `from` becomes `to`. Throws if there is none.
std::string replaced(std::string text, std::string_view from, std::string_view to);
/// The value of ";name=value" in `text`, or empty.
std::string param(const std::string& text, const std::string& name);
/// What is between the angle brackets, or all of `value`.
std::string uri_in(const std::string& value);

}  // namespace pcscf::test
