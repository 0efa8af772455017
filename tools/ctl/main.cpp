#include <fmt/core.h>
#include <getopt.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/version.hpp"
#include "tools/ctl/commands.hpp"
#include "tools/ctl/connection.hpp"

namespace pcscf::ctl {
namespace {

enum ExitStatus { done = 0, failed = 1, wrong_usage = 2, unreachable = 3 };

constexpr const char* default_socket = "/run/pcscfd/control.sock";

ExitStatus print(const std::string& text) {
  return std::fputs(text.c_str(), stdout) >= 0 && std::fflush(stdout) == 0 ? done : failed;
}

ExitStatus complain(ExitStatus status, const std::string& message) {
  std::fprintf(stderr, "pcscfctl: %s\n", printable(message).c_str());
  return status;
}

ExitStatus print_help(bool json) {
  Table rows;
  for (const Command& command : commands()) rows.push_back({command.name, command.help});
  rows.push_back({"help", "this list"});
  if (json) {
    nlohmann::json help;
    for (const auto& row : rows) help["commands"][row[0]] = row[1];
    return print(help.dump() + '\n');
  }
  return print(
      fmt::format("usage: pcscfctl [--socket PATH] [--json] [COMMAND...]\n"
                  "  -s, --socket PATH  control.sock in pcscfd's node.run_dir ({})\n"
                  "  -j, --json         print the result as one line of JSON\n"
                  "      --version      print the version\n\n{}\n"
                  "Exit status: 0 done, 1 the command failed, 2 wrong usage, 3 pcscfd could not be reached.\n",
                  default_socket, format_table(rows)));
}

ExitStatus execute(const std::vector<std::string>& words, const std::string& socket, bool json) {
  std::string line;
  for (const std::string& word : words) line.append(line.empty() ? "" : " ").append(word);
  if (line.empty() || line == "help") return print_help(json);
  const auto command = std::ranges::find_if(
      commands(), [&](const Command& known) { return known.name == (known.takes_arguments ? words.front() : line); });
  if (command == commands().end()) {
    return complain(wrong_usage, "unknown command \"" + line + R"("; "pcscfctl help" lists them)");
  }
  const nlohmann::json result = Connection(socket).ask(command->takes_arguments ? words : command->request);
  return print(json ? result.dump(-1, ' ', true) + '\n' : format_table(command->tabulate(result)));
}

ExitStatus run(int argc, char** argv) {
  constexpr option options[] = {{"socket", required_argument, nullptr, 's'},
                                {"json", no_argument, nullptr, 'j'},
                                {"version", no_argument, nullptr, 'v'},
                                {"help", no_argument, nullptr, 'h'},
                                {}};
  const char* socket = default_socket;
  bool json = false;
  for (int letter = 0; (letter = getopt_long(argc, argv, "s:jh", options, nullptr)) != -1;) {
    switch (letter) {
      case 's': socket = optarg; break;
      case 'j': json = true; break;
      case 'v': return print(fmt::format("pcscfctl {}\n", daemon::version));
      case 'h': return print_help(false);
      default: return complain(wrong_usage, "see pcscfctl --help");
    }
  }
  return execute({argv + optind, argv + argc}, socket, json);
}

}  // namespace
}  // namespace pcscf::ctl

int main(int argc, char** argv) {
  using namespace pcscf::ctl;
  try {
    return run(argc, argv);
  } catch (const Refused& error) {
    return complain(failed, error.what());
  } catch (const std::exception& error) {
    return complain(unreachable, error.what());
  }
}
