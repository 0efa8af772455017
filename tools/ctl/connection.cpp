#include "tools/ctl/connection.hpp"

#include <array>
#include <cstring>
#include <nlohmann/json.hpp>

#include "daemon/os/socket_path.hpp"

namespace pcscf::ctl {
namespace {

constexpr timeval patience{10, 0};
constexpr size_t max_reply_size = 64 << 20;

}  // namespace

Connection::Connection(const std::string& path)
    : path_(path), socket_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), "cannot make a socket") {
  for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO}) {
    setsockopt(socket_.get(), SOL_SOCKET, option, &patience, sizeof patience);
  }
  const daemon::SocketPath place(path);
  if (connect(socket_.get(), place.address(), place.size()) == 0) return;
  const int reason = errno;
  throw std::runtime_error("cannot connect to " + path + ": " + std::strerror(reason) + ". " +
                           (reason == EACCES ? "Run as pcscfd's user or in its group."
                                             : "Is pcscfd running? --socket takes control.sock in its node.run_dir."));
}

nlohmann::json Connection::ask(const std::vector<std::string>& words) {
  const std::string request = nlohmann::json{{"command", words}}.dump() + '\n';
  if (send(socket_.get(), request.data(), request.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(request.size())) {
    throw_system_error("cannot write to " + path_);
  }
  nlohmann::json reply = nlohmann::json::parse(read_line(), nullptr, false);
  if (reply.contains("result")) return std::move(reply["result"]);
  if (reply.contains("error")) throw Refused(reply["error"].get<std::string>());
  throw std::runtime_error(path_ + " does not answer like pcscfd");
}

std::string Connection::read_line() {
  std::string line;
  std::array<char, 65536> buffer{};
  while (!line.ends_with('\n')) {
    const ssize_t got = recv(socket_.get(), buffer.data(), buffer.size(), 0);
    if (got < 0 && errno == EINTR) continue;
    if (got < 0 && errno == EAGAIN) {
      throw std::runtime_error("no answer from " + path_ + " in " + std::to_string(patience.tv_sec) + " s");
    }
    if (got <= 0) throw std::runtime_error(path_ + " closed before it had answered");
    line.append(buffer.data(), got);
    if (line.size() > max_reply_size) throw std::runtime_error("the answer from " + path_ + " is too long");
  }
  return line;
}

}  // namespace pcscf::ctl
