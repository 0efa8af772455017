#include "tools/ctl/line_editor.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cwchar>

#include "tools/ctl/interrupt.hpp"

namespace pcscf::ctl {
namespace {

constexpr int history_lines = 1000;

std::optional<commands::Words> tokenize(const std::string& line) {
  const std::unique_ptr<Tokenizer, void (*)(Tokenizer*)> tokenizer(tok_init(nullptr), tok_end);
  int count = 0;
  const char** words = nullptr;
  if (tok_str(tokenizer.get(), line.c_str(), &count, &words) != 0) return std::nullopt;
  return commands::Words(words, words + count);
}

/// What all the words among `suggestions` begin with, and a space after an only one.
std::string shared_start(std::vector<commands::Suggestion> suggestions) {
  std::erase_if(suggestions, [](const auto& each) { return each.is_placeholder; });
  std::string start = suggestions.empty() ? "" : suggestions.front().word + ' ';
  for (const auto& each : suggestions) start.erase(std::ranges::mismatch(start, each.word + ' ').in1, start.end());
  return start;
}

}  // namespace

commands::Words split_words(const std::string& line) {
  if (auto words = tokenize(line)) return *words;
  throw commands::WrongUsage("a quote is not closed");
}

LineEditor::LineEditor(std::string prompt, Suggester suggester)
    : prompt_(std::move(prompt)), suggester_(std::move(suggester)) {
  if (!editor_ || !history_) throw std::bad_alloc();
  HistEvent event;
  history(history_.get(), &event, H_SETSIZE, history_lines);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  if (const char* const home = std::getenv("HOME")) {
    history_path_ = std::string(home) + "/.pcscfctl_history";
    history(history_.get(), &event, H_LOAD, history_path_.c_str());
  }
  EditLine* const editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_HIST, history, history_.get());
  el_set(editor, EL_PROMPT, +[](EditLine* line) { return of(line).prompt_.data(); });
  el_set(editor, EL_GETCFN, +[](EditLine* line, wchar_t* character) { return of(line).read_character(character); });
  el_set(editor, EL_ADDFN, "complete", "", +[](EditLine* line, int) { return of(line).complete(false); });
  el_set(editor, EL_ADDFN, "explain", "", +[](EditLine* line, int) { return of(line).complete(true); });
  el_set(editor, EL_BIND, "^I", "complete", nullptr);
  el_set(editor, EL_BIND, "?", "explain", nullptr);
  el_set(editor, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
}

LineEditor& LineEditor::of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

int LineEditor::read_character(wchar_t* character) {
  std::fflush(stdout);
  for (std::mbstate_t state{};;) {
    interrupted_ = interrupted_ || wait_to_read(STDIN_FILENO) == Wakening::interrupted;
    char byte = 0;
    if (interrupted_ || ::read(STDIN_FILENO, &byte, 1) != 1) return 0;
    const size_t size = std::mbrtowc(character, &byte, 1, &state);
    if (size <= 1) return 1;
    if (size == static_cast<size_t>(-1)) state = {};
  }
}

std::optional<std::string> LineEditor::read() {
  el_resize(editor_.get());
  // Keys that are typed as soon as the prompt shows must find the terminal ready for them.
  el_set(editor_.get(), EL_PREP_TERM, 1);
  int size = 0;
  const char* const typed = el_gets(editor_.get(), &size);
  if (std::exchange(interrupted_, false)) {
    std::puts("^C");
    return "";
  }
  if (typed == nullptr) return std::nullopt;
  std::string line = typed;
  line.erase(line.find_last_not_of(" \r\n") + 1);
  if (!line.empty()) {
    HistEvent event;
    history(history_.get(), &event, H_ENTER, line.c_str());
    if (!history_path_.empty()) history(history_.get(), &event, H_SAVE, history_path_.c_str());
  }
  return line;
}

unsigned char LineEditor::complete(bool only_list) {
  const LineInfo* const line = el_line(editor_.get());
  const std::string typed(line->buffer, line->cursor);
  auto words = tokenize(typed);
  // Within quotes a question mark is itself.
  if (!words) return only_list && el_insertstr(editor_.get(), "?") == 0 ? CC_REFRESH : CC_ERROR;
  std::string start;
  if (!words->empty() && !typed.ends_with(' ')) {
    start = words->back();
    words->pop_back();
  }
  commands::Table rows;
  try {
    const auto suggestions = suggester_(*words, start);
    if (const std::string shared = shared_start(suggestions); !only_list && shared.size() > start.size()) {
      el_insertstr(editor_.get(), shared.substr(start.size()).c_str());
      return CC_REFRESH;
    }
    for (const auto& each : suggestions) rows.push_back({"  " + each.word, each.help});
    if (rows.empty()) rows.push_back({"  nothing here begins with \"" + start + '"'});
  } catch (const commands::WrongUsage& error) {
    rows.push_back({std::string("  ") + error.what()});
  }
  commands::Page page({[](std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }});
  page.line();
  page.table(rows);
  return CC_REDISPLAY;
}

}  // namespace pcscf::ctl
