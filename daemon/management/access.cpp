#include "daemon/management/access.hpp"

#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>

#include <fstream>

#include "common/os/descriptor.hpp"
#include "control/sip/syntax.hpp"
#include "daemon/log.hpp"

namespace pcscf::daemon {
namespace {

constexpr size_t max_entry_size = 1 << 20;

std::optional<gid_t> find_group(const std::string& name, const std::string& key) {
  if (name.empty()) return std::nullopt;
  std::vector<char> buffer(max_entry_size);
  group entry{};
  group* found = nullptr;
  if (getgrnam_r(name.c_str(), &entry, buffer.data(), buffer.size(), &found) == 0 && found != nullptr)
    return found->gr_gid;
  if (const auto number = sip::parse_number(name)) return number;
  throw std::runtime_error(key + ": there is no group " + name + "; make it with groupadd");
}

std::string user_name(uid_t uid) {
  std::vector<char> buffer(max_entry_size);
  passwd entry{};
  passwd* found = nullptr;
  const bool known = getpwuid_r(uid, &entry, buffer.data(), buffer.size(), &found) == 0 && found != nullptr;
  return known ? found->pw_name : std::to_string(uid);
}

LogFields describe_caller(const Caller& caller) {
  if (caller.is_signal) return {{"user", "SIGHUP"}};
  LogFields fields{{"user", user_name(caller.uid)}, {"uid", caller.uid}, {"pid", static_cast<uint64_t>(caller.pid)}};
  // Behind sudo, the kernel still knows who logged in.
  uid_t login = 0;
  if (std::ifstream("/proc/" + std::to_string(caller.pid) + "/loginuid") >> login && login != static_cast<uid_t>(-1) &&
      login != caller.uid) {
    fields.emplace_back("login", user_name(login));
  }
  return fields;
}

}  // namespace

std::vector<ControlSocket::Place> prepare_places(const std::string& run_dir, const ManagementSettings& settings) {
  std::vector<ControlSocket::Place> places{
      {run_dir + "/control.sock", false, find_group(settings.group, "management.group")}};
  const std::string read_only_path = run_dir + "/read-only.sock";
  if (const auto readers = find_group(settings.read_only_group, "management.read_only_group")) {
    if (*readers == places.front().group.value_or(getegid())) {
      throw std::runtime_error("management.read_only_group has full access; set management.group to another group");
    }
    places.push_back({read_only_path, true, readers});
  } else {
    unlink(read_only_path.c_str());
  }
  struct stat folder{};
  if (places.back().group && (stat(run_dir.c_str(), &folder) != 0 ||
                              chmod(run_dir.c_str(), (folder.st_mode & ALLPERMS) | S_IXGRP | S_IXOTH) != 0)) {
    throw_system_error("cannot open " + run_dir + " to the management groups");
  }
  return places;
}

Call::Witness audit(const Caller& caller, const commands::Invocation& invocation) {
  static uint64_t serial = 0;
  LogFields fields = describe_caller(caller);
  fields.emplace_back("command", commands::join(invocation.words));
  if (caller.read_only) {
    log(LogLevel::warning, "audit: denied", fields);
    return {};
  }
  fields.emplace_back("id", ++serial);
  log_always("audit: begun", fields);
  const bool reveals = invocation.command->access == commands::Access::reveal;
  return [id = serial, reveals](bool succeeded, const std::string& outcome) {
    LogFields end{{"id", id}};
    if (!succeeded || !reveals) end.emplace_back(succeeded ? "result" : "error", outcome);
    log_always(succeeded ? "audit: done" : "audit: failed", end);
  };
}

}  // namespace pcscf::daemon
