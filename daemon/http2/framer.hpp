// nghttp2 behind whole messages: bytes in, bytes out, and no socket.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "daemon/http2/message.hpp"
#include "daemon/http2/uri.hpp"

struct nghttp2_session;

namespace pcscf::http2 {

/// No callback may call back into the framer.
class Framer {
 public:
  /// Requests that a peer may have open at once.
  static constexpr uint32_t max_streams = 128;

  /// With `on_request` it is a server, otherwise a client.
  explicit Framer(std::function<void(int32_t stream, Message)> on_request);
  Framer(const Framer&) = delete;

  /// False if the peer has broken the protocol.
  bool take(std::string_view bytes);
  /// Appends what is to be sent, as far as one write should go.
  void give(std::string& bytes);

  /// Returns the stream. `done` is called once.
  int32_t request(const Uri& uri, Message message, ResultHandler done);
  void cancel(int32_t stream);
  void respond(int32_t stream, Message message);
  void ping();
  /// Ends every request under way.
  void abandon(const std::string& why);

  /// The peer's SETTINGS have come.
  bool is_greeted() const { return greeted_; }
  bool takes_requests() const;
  bool is_finished() const;

 private:
  struct Callbacks;
  struct Stream {
    Message received;
    std::string unsent_body;
    ResultHandler done;
    bool sent = false;
  };
  void end_stream(int32_t id, bool refused, const std::string& why);

  std::function<void(int32_t, Message)> on_request_;
  std::map<int32_t, Stream> streams_;
  bool greeted_ = false;
  bool broken_ = false;
  std::unique_ptr<nghttp2_session, void (*)(nghttp2_session*)> session_;
};

}  // namespace pcscf::http2
