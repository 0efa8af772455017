#include "dataplane/sigcomp/compress/assembler.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <stdexcept>
#include <utility>

#include "dataplane/sigcomp/udvm/opcodes.hpp"

namespace pcscf::sigcomp {
namespace {

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// Removes and returns what stands before the first `separator`, or everything.
std::string_view cut(std::string_view& text, char separator) {
  const std::string_view head = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(head.size() + 1, text.size()));
  return trimmed(head);
}

struct Value {
  uint16_t number = 0;
  bool moves = false;  ///< Depends on a label.
  bool indirect = false;

  bool operator==(const Value&) const = default;
};

void append_literal(Buffer& out, unsigned number, unsigned scale) {
  if (number % scale == 0 && number / scale < 0x80) return append_byte(out, number / scale);
  if (number % scale == 0 && number / scale < 0x4000) return append_word(out, 0x8000 | number / scale);
  append_byte(out, 0xc0);
  append_word(out, number);
}

void append_multitype(Buffer& out, Value value) {
  const unsigned number = value.number;
  if (value.indirect) {
    if (!value.moves && number % 2 == 0 && number < 128) return append_byte(out, 0x40 | number / 2);
    if (number < 8192) return append_word(out, 0xc000 | number);
  } else {
    if (number < 64) return append_byte(out, number);
    if (number >= 65504) return append_byte(out, 0xe0 | (number - 65504));
    // An operand that got shorter as a label moved on could keep the passes from ever agreeing.
    if (!value.moves && std::has_single_bit(number)) return append_byte(out, 0x80 + std::countr_zero(number));
    if (number < 8192) return append_word(out, 0xa000 | number);
    if (number >= 61440) return append_word(out, 0x9000 | (number - 61440));
  }
  append_byte(out, value.indirect ? 0x81 : 0x80);
  append_word(out, number);
}

/// An operand's size depends on labels and the reverse, so this makes passes until no name changes.
class Assembler {
 public:
  Assembler(uint16_t origin, const Definitions& definitions) : origin_(origin), definitions_(definitions) {}

  Buffer run(std::string_view source) {
    constexpr int max_passes = 32;
    for (int pass = 0; pass < max_passes; ++pass) {
      before_ = std::exchange(names_, {});
      first_pass_ = pass == 0;
      out_.clear();
      for (std::string_view rest = source; !rest.empty();) read_line(line_ = cut(rest, '\n'));
      if (!first_pass_ && names_ == before_) return out_;
    }
    throw std::invalid_argument("the labels do not settle");
  }

 private:
  [[noreturn]] void refuse(const char* why) const { throw std::invalid_argument(why + (": " + std::string(line_))); }
  uint16_t here() const { return static_cast<uint16_t>(origin_ + out_.size()); }

  void define(std::string_view name, Value value) {
    if (!names_.emplace(name, value).second) refuse("a name is defined twice");
  }

  void read_line(std::string_view line) {
    line = cut(line, ';');
    if (line.find('=') != line.npos) {
      const std::string_view name = cut(line, '=');
      return define(name, evaluate(line));
    }
    if (line.find(':') != line.npos) define(cut(line, ':'), {here(), true});
    line = trimmed(line);
    const std::string_view mnemonic = cut(line, ' ');
    std::vector<Value> operands;
    while (!line.empty()) read_operand(cut(line, ','), operands);
    if (mnemonic == "BYTES") {
      for (const Value operand : operands) append_byte(out_, operand.number);
    } else if (!mnemonic.empty()) {
      emit(mnemonic, operands);
    }
  }

  void read_operand(std::string_view text, std::vector<Value>& operands) const {
    if (const auto list = definitions_.find(text); list != definitions_.end()) {
      for (const uint16_t number : list->second) operands.push_back({number});
      return;
    }
    const bool indirect = text.starts_with('$');
    operands.push_back(evaluate(text.substr(indirect ? 1 : 0)));
    operands.back().indirect = indirect;
  }

  Value evaluate(std::string_view text) const {
    const size_t sign = text.find_last_of("+-");
    if (sign == text.npos) return term(trimmed(text));
    const Value left = evaluate(text.substr(0, sign));
    const Value right = term(trimmed(text.substr(sign + 1)));
    const int result = text[sign] == '+' ? left.number + right.number : left.number - right.number;
    return {static_cast<uint16_t>(result), left.moves || right.moves};
  }

  Value term(std::string_view text) const {
    uint16_t number = 0;
    const char* const end = text.data() + text.size();
    if (const auto [stop, error] = std::from_chars(end - text.size(), end, number);
        error == std::errc{} && stop == end) {
      return {number};
    }
    if (const auto name = names_.find(text); name != names_.end()) return name->second;
    if (const auto name = before_.find(text); name != before_.end()) return name->second;
    if (!first_pass_) refuse("a name is not defined");
    return {here(), true};
  }

  void emit(std::string_view mnemonic, const std::vector<Value>& operands) {
    const auto* const syntax = std::ranges::find(instruction_set, mnemonic, &Syntax::mnemonic);
    if (syntax == instruction_set.end()) refuse("no such instruction");
    std::string types(syntax->operands);
    if (const size_t count = types.find('#'); count < operands.size()) {
      for (unsigned i = 0; i < operands[count].number; ++i) types += syntax->repeated;
    }
    if (types.size() != operands.size()) refuse("wrong number of operands");

    const uint16_t address = here();
    append_byte(out_, syntax - instruction_set.begin());
    for (size_t i = 0; i < types.size(); ++i) {
      Value operand = operands[i];
      if (types[i] != '%' && types[i] != '@' && operand.indirect != (types[i] == '$')) refuse("wrong type of operand");
      if (types[i] == '@' && !operand.indirect) operand = {static_cast<uint16_t>(operand.number - address), true};
      if (types[i] == '%' || types[i] == '@') {
        append_multitype(out_, operand);
      } else {
        append_literal(out_, operand.number, types[i] == '$' ? 2 : 1);
      }
    }
  }

  const uint16_t origin_;
  const Definitions& definitions_;
  std::map<std::string_view, Value> names_;
  std::map<std::string_view, Value> before_;
  bool first_pass_ = true;
  std::string_view line_;
  Buffer out_;
};

}  // namespace

Buffer assemble(std::string_view source, uint16_t origin, const Definitions& definitions) {
  return Assembler(origin, definitions).run(source);
}

}  // namespace pcscf::sigcomp
