#include <getopt.h>

#include <cstdio>
#include <exception>

#include "daemon/run.hpp"
#include "daemon/version.hpp"

namespace {

constexpr const char* usage = R"(usage: pcscfd --config FILE [--check-config]
An IMS P-CSCF. It runs in the foreground and logs to standard error, until SIGTERM or SIGINT.

  -c, --config FILE   the configuration
      --check-config  only report the configuration's errors; touches no device and no folder
      --version       print the version
  -h, --help          print this help

Exit status: 0 after a clean stop or check, 1 on an error, 2 on wrong usage.
)";

int wrong_usage() {
  std::fputs(usage, stderr);
  return 2;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr option options[] = {{"config", required_argument, nullptr, 'c'},
                                {"check-config", no_argument, nullptr, 'k'},
                                {"version", no_argument, nullptr, 'v'},
                                {"help", no_argument, nullptr, 'h'},
                                {}};
  const char* path = nullptr;
  bool only_check = false;
  for (int letter = 0; (letter = getopt_long(argc, argv, "c:h", options, nullptr)) != -1;) {
    switch (letter) {
      case 'c': path = optarg; break;
      case 'k': only_check = true; break;
      case 'v': std::printf("pcscfd %s\n", pcscf::daemon::version); return 0;
      case 'h': std::fputs(usage, stdout); return 0;
      default: return wrong_usage();
    }
  }
  if (only_check && path == nullptr && optind < argc) path = argv[optind++];
  if (path == nullptr || optind < argc) return wrong_usage();

  try {
    const pcscf::daemon::Config config = pcscf::daemon::load_config(path);
    if (only_check) {
      std::printf("%s is valid\n", path);
    } else {
      pcscf::daemon::run(config);
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "pcscfd: %s\n", error.what());
    return 1;
  }
}
