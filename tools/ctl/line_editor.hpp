// libedit, with completion and history.
#pragma once

#include <histedit.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "daemon/commands/parsing.hpp"

namespace pcscf::ctl {

/// With the quoting of sh. Throws commands::WrongUsage.
commands::Words split_words(const std::string& line);

/// The history is kept in ~/.pcscfctl_history.
class LineEditor {
 public:
  /// What may follow some words and begins with a text. It may throw commands::WrongUsage.
  using Suggester = std::function<std::vector<commands::Suggestion>(const commands::Words&, const std::string&)>;

  LineEditor(std::string prompt, Suggester suggester);
  LineEditor(const LineEditor&) = delete;

  /// Empty after Ctrl-C, and none after Ctrl-D.
  std::optional<std::string> read();

 private:
  static LineEditor& of(EditLine* editor);
  int read_character(wchar_t* character);
  unsigned char complete(bool only_list);

  std::string prompt_;
  Suggester suggester_;
  std::string history_path_;
  bool interrupted_ = false;
  std::unique_ptr<History, void (*)(History*)> history_{history_init(), history_end};
  std::unique_ptr<EditLine, void (*)(EditLine*)> editor_{el_init("pcscfctl", stdin, stdout, stderr), el_end};
};

}  // namespace pcscf::ctl
