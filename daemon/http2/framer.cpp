#include "daemon/http2/framer.hpp"

#include <nghttp2/nghttp2.h>

#include <utility>
#include <vector>

#include "control/sip/syntax.hpp"

namespace pcscf::http2 {
namespace {

constexpr size_t bytes_per_write = 64 * 1024;

std::string_view as_text(const uint8_t* bytes, size_t size) { return {reinterpret_cast<const char*>(bytes), size}; }

/// Leaves out the headers without a value.
std::vector<nghttp2_nv> header_list(std::initializer_list<std::pair<std::string_view, std::string_view>> headers) {
  const auto bytes = [](std::string_view text) { return reinterpret_cast<uint8_t*>(const_cast<char*>(text.data())); };
  std::vector<nghttp2_nv> list;
  for (const auto& [name, value] : headers) {
    if (!value.empty()) list.push_back({bytes(name), bytes(value), name.size(), value.size(), NGHTTP2_NV_FLAG_NONE});
  }
  return list;
}

}  // namespace

struct Framer::Callbacks {
  static Framer& of(void* user) { return *static_cast<Framer*>(user); }
  static Stream* stream_of(void* user, int32_t id) {
    const auto found = of(user).streams_.find(id);
    return found != of(user).streams_.end() ? &found->second : nullptr;
  }

  static int begin_headers(nghttp2_session* /*session*/, const nghttp2_frame* frame, void* user) {
    if (of(user).on_request_) of(user).streams_.try_emplace(frame->hd.stream_id);
    return 0;
  }

  static int header(nghttp2_session* /*session*/, const nghttp2_frame* frame, const uint8_t* name_bytes,
                    size_t name_size, const uint8_t* value_bytes, size_t value_size, uint8_t /*flags*/, void* user) {
    constexpr std::pair<std::string_view, std::string Message::*> kept[] = {{":method", &Message::method},
                                                                            {":path", &Message::path},
                                                                            {"content-type", &Message::content_type},
                                                                            {"location", &Message::location},
                                                                            {"retry-after", &Message::retry_after}};
    Stream* const stream = stream_of(user, frame->hd.stream_id);
    if (stream == nullptr) return 0;
    const std::string_view name = as_text(name_bytes, name_size);
    const std::string_view value = as_text(value_bytes, value_size);
    if (name == ":status") stream->received.status = sip::parse_number(value).value_or(0);
    for (const auto& [wanted, field] : kept) {
      if (name != wanted) continue;
      stream->received.too_large |= value.size() > max_header_size;
      if (value.size() <= max_header_size) stream->received.*field = value;
    }
    return 0;
  }

  static int data(nghttp2_session* /*session*/, uint8_t /*flags*/, int32_t id, const uint8_t* bytes, size_t size,
                  void* user) {
    Stream* const stream = stream_of(user, id);
    if (stream == nullptr) return 0;
    Message& message = stream->received;
    message.too_large |= message.body.size() + size > max_body_size;
    if (message.too_large) {
      message.body = {};
    } else {
      message.body += as_text(bytes, size);
    }
    return 0;
  }

  static int frame_received(nghttp2_session* /*session*/, const nghttp2_frame* frame, void* user) {
    const nghttp2_frame_hd& head = frame->hd;
    of(user).greeted_ |= head.type == NGHTTP2_SETTINGS;
    const bool is_last =
        (head.type == NGHTTP2_HEADERS || head.type == NGHTTP2_DATA) && (head.flags & NGHTTP2_FLAG_END_STREAM) != 0;
    Stream* const stream = is_last ? stream_of(user, head.stream_id) : nullptr;
    if (stream == nullptr) return 0;
    if (stream->done) {
      std::exchange(stream->done, {})({Result::Fate::answered, std::move(stream->received)});
    } else if (of(user).on_request_) {
      of(user).on_request_(head.stream_id, std::move(stream->received));
    }
    return 0;
  }

  static int frame_sent(nghttp2_session* /*session*/, const nghttp2_frame* frame, void* user) {
    Stream* const stream = stream_of(user, frame->hd.stream_id);
    if (stream != nullptr && frame->hd.type == NGHTTP2_HEADERS) stream->sent = true;
    return 0;
  }

  static int frame_not_sent(nghttp2_session* /*session*/, const nghttp2_frame* frame, int error, void* user) {
    if (frame->hd.type == NGHTTP2_HEADERS) of(user).end_stream(frame->hd.stream_id, true, nghttp2_strerror(error));
    return 0;
  }

  static int closed(nghttp2_session* /*session*/, int32_t id, uint32_t error, void* user) {
    of(user).end_stream(id, error == NGHTTP2_REFUSED_STREAM,
                        std::string("the stream was reset with ") + nghttp2_http2_strerror(error));
    return 0;
  }

  static ssize_t read_body(nghttp2_session* /*session*/, int32_t id, uint8_t* room, size_t size, uint32_t* flags,
                           nghttp2_data_source* /*source*/, void* user) {
    Stream* const stream = stream_of(user, id);
    if (stream == nullptr) return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    const size_t copied = stream->unsent_body.copy(reinterpret_cast<char*>(room), size);
    if (stream->unsent_body.erase(0, copied).empty()) *flags |= NGHTTP2_DATA_FLAG_EOF;
    return static_cast<ssize_t>(copied);
  }

  static const nghttp2_data_provider* provider_of(const std::string& body) {
    static constexpr nghttp2_data_provider provider{{}, read_body};
    return body.empty() ? nullptr : &provider;
  }
};

Framer::Framer(std::function<void(int32_t, Message)> on_request)
    : on_request_(std::move(on_request)), session_(nullptr, nghttp2_session_del) {
  nghttp2_session_callbacks* callbacks = nullptr;
  if (nghttp2_session_callbacks_new(&callbacks) != 0) throw std::bad_alloc();
  nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, Callbacks::begin_headers);
  nghttp2_session_callbacks_set_on_header_callback(callbacks, Callbacks::header);
  nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, Callbacks::data);
  nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, Callbacks::frame_received);
  nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, Callbacks::frame_sent);
  nghttp2_session_callbacks_set_on_frame_not_send_callback(callbacks, Callbacks::frame_not_sent);
  nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, Callbacks::closed);
  nghttp2_session* made = nullptr;
  const int result = (on_request_ ? nghttp2_session_server_new : nghttp2_session_client_new)(&made, callbacks, this);
  nghttp2_session_callbacks_del(callbacks);
  if (result != 0) throw std::bad_alloc();
  session_.reset(made);

  const nghttp2_settings_entry settings[] = {{NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, max_streams},
                                             {NGHTTP2_SETTINGS_ENABLE_PUSH, 0}};
  nghttp2_submit_settings(made, NGHTTP2_FLAG_NONE, settings, on_request_ ? 1 : 2);
  // The default of 64 KiB would allow only a few dozen answers in a round trip.
  nghttp2_session_set_local_window_size(made, NGHTTP2_FLAG_NONE, 0, 4 << 20);
}

bool Framer::take(std::string_view bytes) {
  broken_ |= nghttp2_session_mem_recv(session_.get(), reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()) < 0;
  return !broken_;
}

void Framer::give(std::string& bytes) {
  while (!broken_ && bytes.size() < bytes_per_write) {
    const uint8_t* next = nullptr;
    const ssize_t size = nghttp2_session_mem_send(session_.get(), &next);
    broken_ = size < 0;
    if (size <= 0) return;
    bytes += as_text(next, size);
  }
}

int32_t Framer::request(const Uri& uri, Message message, ResultHandler done) {
  const std::string authority = uri.authority();
  // TS 29.500 5.2.2.2: the agent is named by its type of network function.
  const auto headers = header_list({{":method", message.method},
                                    {":scheme", uri.secure ? "https" : "http"},
                                    {":authority", authority},
                                    {":path", uri.path},
                                    {"user-agent", "AF-pcscfd"},
                                    {"accept", "application/json, application/problem+json"},
                                    {"content-type", message.content_type}});
  const int32_t id = nghttp2_submit_request(session_.get(), nullptr, headers.data(), headers.size(),
                                            Callbacks::provider_of(message.body), nullptr);
  if (id < 0) {
    done({Result::Fate::not_sent, {}, nghttp2_strerror(id)});
  } else {
    streams_[id] = {{}, std::move(message.body), std::move(done)};
  }
  return id;
}

void Framer::cancel(int32_t stream) {
  if (!streams_.contains(stream)) return;
  nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, stream, NGHTTP2_CANCEL);
  end_stream(stream, false, "no answer");
}

void Framer::respond(int32_t stream, Message message) {
  const auto found = streams_.find(stream);
  if (found == streams_.end()) return;
  const std::string status = std::to_string(message.status);
  const auto headers = header_list({{":status", status}, {"content-type", message.content_type}});
  found->second.unsent_body = std::move(message.body);
  nghttp2_submit_response(session_.get(), stream, headers.data(), headers.size(),
                          Callbacks::provider_of(found->second.unsent_body));
}

void Framer::ping() { nghttp2_submit_ping(session_.get(), NGHTTP2_FLAG_NONE, nullptr); }

void Framer::abandon(const std::string& why) {
  broken_ = true;
  while (!streams_.empty()) end_stream(streams_.begin()->first, false, why);
}

bool Framer::takes_requests() const { return !broken_ && nghttp2_session_check_request_allowed(session_.get()) != 0; }

bool Framer::is_finished() const {
  return broken_ || (nghttp2_session_want_read(session_.get()) == 0 && nghttp2_session_want_write(session_.get()) == 0);
}

void Framer::end_stream(int32_t id, bool refused, const std::string& why) {
  const auto entry = streams_.extract(id);
  if (!entry || !entry.mapped().done) return;
  entry.mapped().done({entry.mapped().sent && !refused ? Result::Fate::lost : Result::Fate::not_sent, {}, why});
}

}  // namespace pcscf::http2
