#include "daemon/os/privileges.hpp"

#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <stdexcept>
#include <thread>
#include <vector>

#include "common/os/descriptor.hpp"

namespace pcscf::daemon {
namespace {

constexpr uint64_t bit_of(unsigned capability) { return uint64_t{1} << capability; }

/// To have the kernel resolve neighbours and to hand the interfaces back; to connect from a low port; to pin memory
/// for a NIC.
constexpr uint64_t running_capabilities = bit_of(CAP_NET_ADMIN) | bit_of(CAP_NET_BIND_SERVICE) | bit_of(CAP_IPC_LOCK);

#ifdef PCSCF_THREADS
/// The sanitizer's own thread takes no signal.
constexpr size_t deaf_threads = 1;
#else
constexpr size_t deaf_threads = 0;
#endif

/// None for a thread that has ended.
uint64_t capabilities_of(pid_t thread) {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, thread};
  std::array<__user_cap_data_struct, 2> sets{};
  syscall(SYS_capget, &header, sets.data());
  return uint64_t{sets[1].permitted} << 32 | sets[0].permitted;
}

bool set_own_capabilities(uint64_t wanted) {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  const auto low = static_cast<uint32_t>(wanted);
  const auto high = static_cast<uint32_t>(wanted >> 32);
  std::array<__user_cap_data_struct, 2> sets{{{low, low, 0}, {high, high, 0}}};
  return syscall(SYS_capset, &header, sets.data()) == 0;
}

std::atomic<uint64_t> kept_capabilities = 0;

void shed_capabilities(int /*signal*/) {
  const int saved = errno;
  set_own_capabilities(capabilities_of(0) & kept_capabilities);
  errno = saved;
}

std::vector<pid_t> threads_with_more_than(uint64_t capabilities) {
  std::vector<pid_t> threads;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    const pid_t thread = std::stoi(task.path().filename());
    if ((capabilities_of(thread) & ~capabilities) != 0) threads.push_back(thread);
  }
  return threads;
}

}  // namespace

void become_user(const std::string& user) {
  // Otherwise root would get everything back by running a program.
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0) throw_system_error("cannot give up privileges");
  if (user.empty()) return;
  const passwd* const account = getpwnam(user.c_str());
  if (account == nullptr) throw std::runtime_error("there is no account " + user + " (node.user)");
  const uid_t uid = account->pw_uid;
  const gid_t gid = account->pw_gid;
  if (uid == geteuid()) return;
  if (prctl(PR_SET_KEEPCAPS, 1, 0, 0, 0) != 0 || initgroups(user.c_str(), gid) != 0 || setresgid(gid, gid, gid) != 0 ||
      setresuid(uid, uid, uid) != 0 || !set_own_capabilities(capabilities_of(0))) {
    throw_system_error("cannot become " + user + " (node.user)");
  }
}

// Capabilities belong to a thread, and only it can shed them. Libraries start threads too, so each is told by a signal.
std::string drop_privileges() {
  // Root's folders may lie below a home folder that is closed to others.
  const bool is_root = geteuid() == 0;
  kept_capabilities = running_capabilities | (is_root ? bit_of(CAP_DAC_READ_SEARCH) : 0);
  struct sigaction action{};
  action.sa_handler = shed_capabilities;
  action.sa_flags = SA_RESTART;
  sigaction(SIGURG, &action, nullptr);
  for (unsigned round = 0;; ++round) {
    const std::vector<pid_t> threads = threads_with_more_than(kept_capabilities);
    if (threads.size() <= deaf_threads) break;
    if (round == 10'000) throw std::runtime_error("cannot give up privileges: a thread does not respond");
    for (const pid_t thread : threads) tgkill(getpid(), thread, SIGURG);
    std::this_thread::sleep_for(std::chrono::milliseconds{1});
  }
  return is_root ? "capabilities dropped, but still root; set node.user to leave that account"
                 : "capabilities dropped; running as user " + std::to_string(geteuid());
}

void require_own_folder(const std::string& path, const std::string& key) {
  const auto require = [&key](const std::string& name) {
    if (faccessat(AT_FDCWD, name.c_str(), R_OK | W_OK, AT_EACCESS) == 0 || errno == ENOENT) return;
    throw_system_error("give " + name + " (" + key + ") to node.user, as with chown -R");
  };
  require(std::filesystem::absolute(path));
  for (const auto& entry : std::filesystem::directory_iterator(path)) {
    if (entry.is_regular_file()) require(entry.path());
  }
}

}  // namespace pcscf::daemon
