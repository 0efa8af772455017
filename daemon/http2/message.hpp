// A request or a response, with the few headers that a 5G core's services need.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace pcscf::http2 {

inline constexpr size_t max_body_size = 256 * 1024;
inline constexpr size_t max_header_size = 2048;

struct Message {
  std::string method;
  std::string path;
  uint32_t status = 0;
  std::string content_type;
  std::string location;
  std::string retry_after;
  std::string body;
  /// A header or the body broke its limit, and is left empty.
  bool too_large = false;
};

/// What became of a request.
struct Result {
  enum class Fate : uint8_t {
    answered,
    /// The server did not act on it, so it may go elsewhere.
    not_sent,
    lost,
  };
  Fate fate;
  Message response;
  /// Unless it was answered.
  std::string why;
};

using ResultHandler = std::function<void(Result)>;
/// Called once, on the session's thread.
using Responder = std::function<void(Message)>;
using RequestHandler = std::function<void(const Message&, Responder)>;

}  // namespace pcscf::http2
