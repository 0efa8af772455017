#include "daemon/redis/connection.hpp"

#include <hiredis/hiredis.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <new>

namespace pcscf::daemon {
namespace {

// The server's words end up in the log and in listings.
std::string printable(std::string_view words) {
  std::string text(words.substr(0, 200));
  std::ranges::replace_if(text, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return text;
}

struct ErrorReply : RedisError {
  using RedisError::RedisError;
};

// hiredis allows no more than 7 levels.
RedisReply copy_reply(const redisReply& reply) {
  RedisReply copy;
  if (reply.type == REDIS_REPLY_ERROR) throw ErrorReply(printable({reply.str, reply.len}));
  if (reply.type == REDIS_REPLY_INTEGER) copy.text = std::to_string(reply.integer);
  if (reply.str != nullptr) copy.text.assign(reply.str, reply.len);
  copy.items.reserve(reply.elements);
  for (const redisReply* const item : std::span(reply.element, reply.elements)) copy.items.push_back(copy_reply(*item));
  return copy;
}

}  // namespace

const RedisReply& RedisReply::operator[](size_t index) const {
  if (index >= items.size()) throw RedisError("an answer is shorter than expected");
  return items[index];
}

uint64_t RedisReply::number() const {
  uint64_t value = 0;
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc{} || result.ptr != end) throw RedisError("an answer lacks a number");
  return value;
}

// The socket does not block, since hiredis's own limit holds for each read, which a trickle would renew for ever.
RedisConnection::RedisConnection(const Endpoint& server, Duration timeout)
    : context_(redisConnectNonBlock(server.address.to_string().c_str(), number(server.port)), redisFree),
      timeout_(timeout) {
  if (!context_) throw std::bad_alloc();
  if (context_->err != 0) fail();
}

void RedisConnection::log_in(std::string_view user, std::string_view password) {
  if (password.empty()) return;
  try {
    call(user.empty() ? RedisCommand{"AUTH", password} : RedisCommand{"AUTH", user, password});
  } catch (const ErrorReply&) {
    // A server that does not know the command quotes its arguments.
    throw RedisError("the user name or password was refused");
  }
}

RedisReply RedisConnection::call(const RedisCommand& command) {
  std::vector<const char*> words;
  std::vector<size_t> sizes;
  for (const std::string_view word : command) {
    words.push_back(word.empty() ? "" : word.data());
    sizes.push_back(word.size());
  }
  redisContext* const context = context_.get();
  if (redisAppendCommandArgv(context, static_cast<int>(words.size()), words.data(), sizes.data()) != REDIS_OK) fail();

  const Time deadline = steady_now() + timeout_;
  for (int done = 0; done == 0;) {
    wait(POLLOUT, deadline);
    if (redisBufferWrite(context, &done) != REDIS_OK) fail();
  }
  void* reply = nullptr;
  for (size_t received = 0; reply == nullptr;) {
    wait(POLLIN, deadline);
    const size_t buffered = context->reader->len;
    if (redisBufferRead(context) != REDIS_OK) fail();
    received += context->reader->len - std::min(buffered, context->reader->len);
    if (received > max_reply_size) throw RedisError("an answer is too large");
    if (redisGetReplyFromReader(context, &reply) != REDIS_OK) fail();
  }
  const std::unique_ptr<void, void (*)(void*)> owned(reply, freeReplyObject);
  return copy_reply(*static_cast<const redisReply*>(reply));
}

// What has come already is taken even after the deadline, as the delay was then our own.
void RedisConnection::wait(short events, Time deadline) const {
  pollfd socket{context_->fd, events, 0};
  int ready = 0;
  do {
    ready = poll(&socket, 1, static_cast<int>(std::max(deadline - steady_now(), Duration{0}).count()));
  } while (ready < 0 && errno == EINTR);
  if (ready > 0) return;
  throw RedisError("no answer in " + std::to_string(timeout_.count()) + " ms");
}

void RedisConnection::fail() const { throw RedisError(printable(context_->errstr)); }

}  // namespace pcscf::daemon
