#include <fmt/core.h>

#include "daemon/commands/parsing.hpp"

namespace pcscf::commands {

std::string join(const Words& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) text.append(&word == words.data() ? "" : separator).append(word);
  return text;
}

std::string synopsis(const Argument& argument) {
  if (argument.form == Argument::Form::option) return argument.name + ' ' + argument.placeholder;
  const bool spelt_out = !argument.choices.empty() && argument.choices.size() <= 2;
  return spelt_out ? join(argument.choices, " | ") : argument.name;
}

std::string synopsis(const Command& command) {
  std::string text = command.name;
  for (const Argument& argument : command.arguments) {
    text += argument.form == Argument::Form::required ? ' ' + synopsis(argument) : " [" + synopsis(argument) + ']';
  }
  return text;
}

std::string explain(const Argument& argument) {
  if (argument.range) return fmt::format("{} ({} to {})", argument.help, argument.range->first, argument.range->second);
  if (argument.choices.empty() || synopsis(argument) == join(argument.choices, " | ")) return argument.help;
  return fmt::format("{} ({})", argument.help, join(argument.choices, ", "));
}

}  // namespace pcscf::commands
