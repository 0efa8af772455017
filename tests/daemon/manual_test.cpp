// The reference tables in docs/ are made from the declarations in the code. PCSCF_UPDATE_DOCS=1 rewrites them.
#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <set>

#include "control/counters.hpp"
#include "daemon/commands/parsing.hpp"
#include "daemon/config/key.hpp"
#include "daemon/counters.hpp"
#include "daemon/hep/counters.hpp"
#include "daemon/logging/counters.hpp"
#include "daemon/metrics/counters.hpp"
#include "daemon/n5/counters.hpp"
#include "daemon/os/file.hpp"
#include "daemon/policy/counters.hpp"
#include "daemon/redis/counters.hpp"
#include "daemon/redundancy/counters.hpp"
#include "daemon/rx/counters.hpp"
#include "daemon/snmp/counters.hpp"
#include "daemon/store/counters.hpp"
#include "daemon/tracing/counters.hpp"
#include "dataplane/counters.hpp"
#include "dataplane/sigcomp/counters.hpp"

namespace pcscf::daemon {
namespace {

const std::pair<std::string, std::span<const CounterInfo>> counter_lists[] = {
    {"Fast path", dataplane::counter_info},
    {"SigComp", sigcomp::counter_info},
    {"Control plane", control::counter_info},
    {"Policy queues", policy_port::counter_info},
    {"Rx", rx::counter_info},
    {"Writing the store", store_writing::counter_info},
    {"Reading the store", store_reading::counter_info},
    {"Log", logging::counter_info},
    {"Metrics", metrics::counter_info},
    {"SNMP", snmp::counter_info},
    {"Redis", redis::counter_info},
    {"A pair", redundancy::counter_info},
    {"N5", n5::counter_info},
    {"Daemon", counter_info},
    {"Traces", tracing::counter_info},
    {"HEP", hep::counter_info}};

std::string read_page(const std::string& name) { return read_file(PCSCF_SOURCE_DIR "/docs/" + name, 1 << 20); }

void expect_page_to_end_with(const std::string& name, const std::string& generated) {
  const std::string marker = "<!-- The rest of this page is generated: see testing.md. -->\n";
  const std::string page = read_page(name);
  ASSERT_NE(page.find(marker), page.npos);
  const std::string wanted = page.substr(0, page.find(marker)) + marker + generated;
  if (std::getenv("PCSCF_UPDATE_DOCS") != nullptr) std::ofstream(PCSCF_SOURCE_DIR "/docs/" + name) << wanted;
  EXPECT_TRUE(read_page(name) == wanted) << "docs/" << name
                                         << " is out of date. Run: PCSCF_UPDATE_DOCS=1 tools/test -R daemon_tests";
}

TEST(Manual, ListsEveryKey) {
  Config defaults;
  std::string text;
  std::string group;
  for (const Key& key : keys_of(defaults)) {
    const size_t dot = key.path.find('.');
    if (key.path.substr(0, dot) != group) {
      group = key.path.substr(0, dot);
      text += "\n### " + group + "\n\n| Key | Type | Default | Change by | Meaning |\n|---|---|---|---|---|\n";
    }
    const std::string value = key.show();
    const std::string shown = key.is_required                    ? "required"
                              : value == "\"\"" || value == "[]" ? "unset"
                                                                 : '`' + value + '`';
    text += "| `" + key.path.substr(dot + 1) + "` | " + key.type + " | " + shown +
            (key.is_reloadable ? " | reload | " : " | restart | ") + key.help + " |\n";
  }
  expect_page_to_end_with("configuration.md", text);
}

TEST(Manual, ItsExampleConfigurationsAreValid) {
  const std::string page = read_page("configuration.md");
  const std::string fence = "```libconfig\n";
  unsigned examples = 0;
  for (size_t at = 0; (at = page.find(fence, at)) != page.npos; ++examples) {
    at += fence.size();
    Problems problems;
    parse_config(page.substr(at, page.find("```", at) - at), problems);
    for (const Problem& problem : problems) ADD_FAILURE() << problem.key << ": " << problem.message;
  }
  EXPECT_GT(examples, 0U);
}

TEST(Manual, ListsEveryCommand) {
  std::string text;
  for (const commands::Command& command : commands::catalogue()) {
    text += "\n## " + command.name + "\n\n    " + synopsis(command) + "\n\n" +
            static_cast<char>(std::toupper(command.help.front())) + command.help.substr(1) + '.';
    text += command.access == commands::Access::read ? "\n" : " It needs full access, and is audited.\n";
    if (!command.arguments.empty()) text += '\n';
    for (const commands::Argument& each : command.arguments)
      text += "- `" + synopsis(each) + "`: " + explain(each) + '\n';
  }
  expect_page_to_end_with("commands.md", text);
}

TEST(Manual, ListsEveryCounter) {
  const std::string kinds[] = {"event", "refusal", "gauge"};
  std::string text;
  for (const auto& [title, list] : counter_lists) {
    text += "\n## " + title + "\n\n| Name | Kind | Meaning |\n|---|---|---|\n";
    for (const auto& [name, kind, help] : list) {
      text += "| `" + std::string(name) + "` | " + kinds[static_cast<size_t>(kind)] + " | ";
      for (const char c : help) text += c == '|' || c == '<' ? std::string{'\\', c} : std::string{c};
      text += " |\n";
    }
  }
  expect_page_to_end_with("counters.md", text);
}

TEST(Counters, NamesAreUniqueAcrossAllLists) {
  std::set<std::string_view> names;
  for (const auto& [title, list] : counter_lists) {
    for (const CounterInfo& info : list) EXPECT_TRUE(names.insert(info.name).second) << info.name;
  }
}

}  // namespace
}  // namespace pcscf::daemon
