#include "daemon/commands/parsing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace pcscf::commands {
namespace {

using Form = Argument::Form;

bool has_keyword(const Argument& argument) { return argument.form == Form::option || argument.form == Form::flag; }

/// Empty if the name is shorter.
std::string word_of(const Command& command, size_t place) {
  std::string_view rest = command.name;
  for (; place > 0; --place) rest = rest.find(' ') == rest.npos ? "" : rest.substr(rest.find(' ') + 1);
  return std::string(rest.substr(0, rest.find(' ')));
}

std::optional<std::string> expand(const std::string& word, Words known) {
  if (std::ranges::count(known, word) != 0) return word;
  std::erase_if(known, [&word](const std::string& each) { return word.empty() || !each.starts_with(word); });
  if (known.size() > 1) throw WrongUsage(fmt::format("\"{}\" is ambiguous: {}", word, join(known, ", ")));
  return known.empty() ? std::nullopt : std::optional(known.front());
}

/// How far some words have led.
struct Reading : Invocation {
  Reading(std::span<const Command> commands, const Words& given) {
    for (const Command& each : commands) candidates.push_back(&each);
    for (const std::string& word : given) command == nullptr ? take_name(word) : take_argument(word);
  }

  Words next_names() const {
    Words names;
    for (const Command* each : candidates) {
      const std::string name = word_of(*each, words.size());
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return names;
  }

  void take_name(const std::string& word) {
    const auto name = expand(word, next_names());
    words.push_back(name.value_or(word));
    if (!name) throw WrongUsage(fmt::format(R"(unknown command "{}"; "help" lists them)", join(words)));
    std::erase_if(candidates, [&](const Command* each) { return word_of(*each, words.size() - 1) != *name; });
    if (word_of(*candidates.front(), words.size()).empty()) command = candidates.front();
  }

  const Argument* next_by_place() const {
    const auto next = std::ranges::find_if(
        command->arguments, [this](const Argument& each) { return !has_keyword(each) && !arguments.has(each.name); });
    return next == command->arguments.end() ? nullptr : &*next;
  }

  const Argument* needed() const {
    const Argument* const next = next_by_place();
    return awaited != nullptr ? awaited : next != nullptr && next->form == Form::required ? next : nullptr;
  }

  void take_argument(const std::string& word) {
    if (const Argument* const argument = needed()) return take_value(*argument, word);
    Words keywords;
    for (const Argument& each : command->arguments) {
      if (has_keyword(each) && !arguments.has(each.name)) keywords.push_back(each.name);
    }
    const Argument* const next = next_by_place();
    if (next != nullptr && std::ranges::count(keywords, word) == 0) return take_value(*next, word);
    const auto keyword = expand(word, keywords);
    if (!keyword) refuse();
    words.push_back(*keyword);
    arguments.values[*keyword];
    const Argument& named = *std::ranges::find(command->arguments, *keyword, &Argument::name);
    if (named.form == Form::option) awaited = &named;
  }

  void take_value(const Argument& argument, const std::string& word) {
    const auto value = argument.choices.empty() ? word : expand(word, argument.choices);
    if (!value) refuse();
    if (const auto& range = argument.range) {
      uint64_t number = 0;
      const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
      if (error != std::errc{} || end != word.data() + word.size() || number < range->first || number > range->second) {
        throw WrongUsage(fmt::format("{} counts from {} to {}", argument.name, range->first, range->second));
      }
    }
    words.push_back(arguments.values[argument.name] = *value);
    awaited = nullptr;
  }

  [[noreturn]] void refuse() const { throw WrongUsage("usage: " + synopsis(*command)); }

  std::vector<const Command*> candidates;
  /// The option whose value comes next.
  const Argument* awaited = nullptr;
};

void suggest_value(std::vector<Suggestion>& all, const Argument& argument) {
  for (const std::string& choice : argument.choices) all.push_back({choice, argument.help});
  if (!argument.choices.empty()) return;
  all.push_back({has_keyword(argument) ? argument.placeholder : argument.name, explain(argument), true});
}

void suggest_names(std::vector<Suggestion>& all, const Reading& reading) {
  for (const std::string& name : reading.next_names()) {
    Words below;
    std::string help;
    for (const Command* each : reading.candidates) {
      if (word_of(*each, reading.words.size()) != name) continue;
      below.push_back(word_of(*each, reading.words.size() + 1));
      help = each->help;
    }
    all.push_back({name, below.size() == 1 ? help : join(below, ", ")});
  }
}

}  // namespace

Invocation parse(std::span<const Command> commands, const Words& words) {
  const Reading reading(commands, words);
  if (reading.command == nullptr) {
    throw WrongUsage(fmt::format("\"{}\" needs one of: {}", join(reading.words), join(reading.next_names(), ", ")));
  }
  if (reading.needed() != nullptr) reading.refuse();
  return {reading.command, reading.arguments, reading.words};
}

std::vector<Suggestion> suggest(std::span<const Command> commands, const Words& words, const std::string& start) {
  const Reading reading(commands, words);
  std::vector<Suggestion> all;
  if (reading.command == nullptr) {
    suggest_names(all, reading);
  } else if (const Argument* const needed = reading.needed()) {
    suggest_value(all, *needed);
  } else {
    if (const Argument* const next = reading.next_by_place()) suggest_value(all, *next);
    for (const Argument& each : reading.command->arguments) {
      if (has_keyword(each) && !reading.arguments.has(each.name)) all.push_back({each.name, explain(each)});
    }
    if (start.empty()) all.push_back({"<Enter>", reading.command->help, true});
  }
  std::erase_if(all,
                [&start](const Suggestion& each) { return !each.is_placeholder && !each.word.starts_with(start); });
  return all;
}

std::vector<const Command*> commands_meant(std::span<const Command> commands, const Words& words) {
  return Reading(commands, words).candidates;
}

}  // namespace pcscf::commands
