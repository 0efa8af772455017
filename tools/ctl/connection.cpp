#include "tools/ctl/connection.hpp"

#include <array>
#include <cstring>

#include "daemon/os/socket_path.hpp"
#include "tools/ctl/failure.hpp"
#include "tools/ctl/interrupt.hpp"

namespace pcscf::ctl {
namespace {

constexpr std::chrono::seconds patience{30};
constexpr size_t max_reply_size = 64 << 20;

}  // namespace

Connection::Connection(const std::string& path)
    : path_(path), socket_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), "cannot make a socket") {
  const timeval limit{patience.count(), 0};
  setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
  const int reason = try_to_connect(path);
  if (reason == 0) return;
  if (reason == EACCES && try_to_connect(path.substr(0, path.rfind('/') + 1) + "read-only.sock") == 0) return;
  throw Failure(unreachable,
                "cannot connect to " + path + ": " + std::strerror(reason) + ". " +
                    (reason == EACCES ? "Run as pcscfd's user or in one of its management groups."
                                      : "Is pcscfd running? --socket takes control.sock in its node.run_dir."));
}

int Connection::try_to_connect(const std::string& path) {
  try {
    const daemon::SocketPath place(path);
    return connect(socket_.get(), place.address(), place.size()) == 0 ? 0 : errno;
  } catch (const std::system_error& error) {
    return error.code().value();
  }
}

void Connection::ask(const std::vector<std::string>& words) {
  write(nlohmann::json{{"command", words}}.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
}

void Connection::stop() { write("\n"); }

void Connection::write(const std::string& line) {
  if (send(socket_.get(), line.data(), line.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(line.size())) {
    throw Failure(unreachable, "cannot write to " + path_ + ": " + std::strerror(errno));
  }
}

std::optional<Connection::Reply> Connection::receive(bool wait_for_ever) {
  const auto line = read_line(wait_for_ever);
  if (!line) return std::nullopt;
  nlohmann::json reply = nlohmann::json::parse(*line, nullptr, false);
  if (reply.contains("part")) return Reply{std::move(reply["part"]), false};
  if (reply.contains("result")) return Reply{std::move(reply["result"]), true};
  if (!reply.contains("error")) throw Failure(unreachable, path_ + " does not answer like pcscfd");
  if (reply.contains("detail")) return Reply{std::move(reply["detail"]), true, reply.value("error", "")};
  const std::string code = reply.value("code", "");
  throw Failure(code == "denied" ? denied : code == "not_found" ? not_found : failed, reply.value("error", ""));
}

std::optional<std::string> Connection::read_line(bool wait_for_ever) {
  std::array<char, 65536> buffer;
  size_t end = 0;
  while ((end = received_.find('\n')) == std::string::npos) {
    const Wakening wakening = wait_to_read(socket_.get(), wait_for_ever ? std::nullopt : std::optional(patience));
    if (wakening == Wakening::interrupted) return std::nullopt;
    if (wakening == Wakening::timed_out) {
      throw Failure(unreachable, "no answer from " + path_ + " in " + std::to_string(patience.count()) + " s");
    }
    const ssize_t got = recv(socket_.get(), buffer.data(), buffer.size(), 0);
    if (got <= 0) throw Failure(unreachable, path_ + " closed before it had answered");
    received_.append(buffer.data(), static_cast<size_t>(got));
    if (received_.size() > max_reply_size) throw Failure(unreachable, "the answer from " + path_ + " is too long");
  }
  std::string line = received_.substr(0, end);
  received_.erase(0, end + 1);
  return line;
}

}  // namespace pcscf::ctl
