// From words to a command with its arguments, and to what may follow them.
#pragma once

#include <span>
#include <stdexcept>

#include "daemon/commands/command.hpp"

namespace pcscf::commands {

struct WrongUsage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Invocation {
  const Command* command = nullptr;
  Arguments arguments;
  /// With every abbreviation written out.
  Words words;
};

/// A word of the name, a keyword or a choice may be cut short while it is unambiguous. Throws WrongUsage.
Invocation parse(std::span<const Command> commands, const Words& words);

struct Suggestion {
  std::string word;
  std::string help;
  /// `word` only stands for a value, and is not to be typed.
  bool is_placeholder = false;
};

/// What may follow `words` and begins with `start`. Throws WrongUsage.
std::vector<Suggestion> suggest(std::span<const Command> commands, const Words& words, const std::string& start);
/// The commands whose names `words` begin or hold. Throws WrongUsage.
std::vector<const Command*> commands_meant(std::span<const Command> commands, const Words& words);

/// "limit N"
std::string synopsis(const Argument& argument);
/// "drain [on | off]"
std::string synopsis(const Command& command);
/// Its help, and its range if it has one.
std::string explain(const Argument& argument);
std::string join(const Words& words, std::string_view separator = " ");

}  // namespace pcscf::commands
