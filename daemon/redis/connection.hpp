// hiredis: one connection, on which every call has a time limit.
#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"

struct redisContext;

namespace pcscf::daemon {

/// Its text is for the operator, and never holds a password.
struct RedisError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A number is held as its text; nil is empty.
struct RedisReply {
  std::string text;
  std::vector<RedisReply> items;

  /// Each throws RedisError if the reply has another shape.
  const RedisReply& operator[](size_t index) const;
  uint64_t number() const;
};

using RedisCommand = std::vector<std::string_view>;

/// Every function throws RedisError, after which the connection is of no more use.
class RedisConnection {
 public:
  static constexpr size_t max_reply_size = size_t{256} << 20;

  RedisConnection(const Endpoint& server, Duration timeout);

  /// Does nothing without a password.
  void log_in(std::string_view user, std::string_view password);
  RedisReply call(const RedisCommand& command);

 private:
  void wait(short events, Time deadline) const;
  [[noreturn]] void fail() const;

  std::unique_ptr<redisContext, void (*)(redisContext*)> context_;
  Duration timeout_;
};

}  // namespace pcscf::daemon
