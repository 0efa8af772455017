// Words, one on each line, as pcscfctl and the control socket take them.
#include <cstdlib>
#include <sstream>

#include "control/inspection/ue_query.hpp"
#include "daemon/commands/parsing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pcscf::commands;
  std::istringstream input(std::string(reinterpret_cast<const char*>(data), size));
  Words words;
  for (std::string word; std::getline(input, word);) words.push_back(word);
  for (const std::string& word : words) pcscf::control::UeQuery(word).names(words.back());

  Invocation first;
  try {
    first = parse(catalogue(), words);
  } catch (const WrongUsage&) {
    return 0;
  }
  // The daemon reads again what pcscfctl has written out, and must find the same in it.
  const Invocation second = parse(catalogue(), first.words);
  if (second.command != first.command || second.arguments.values != first.arguments.values) std::abort();
  if (suggest(catalogue(), words, "").empty()) std::abort();
  return 0;
}
