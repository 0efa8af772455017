// Turns UDVM assembly into bytecode, at start-up.
#pragma once

#include <map>
#include <string>

#include "dataplane/sigcomp/wire/bytes.hpp"

namespace pcscf::sigcomp {

/// Names that stand for one operand or a list of them.
using Definitions = std::map<std::string, std::vector<uint16_t>, std::less<>>;

/// Each line holds one of these, and may end in a comment that begins with a semicolon:
///
///     name = expression
///     label:
///     MNEMONIC operand, operand        an instruction of RFC 3320 9; a label may stand before it
///     BYTES operand, operand           data
///
/// An expression adds and subtracts numbers and names. `$expression` is the word at that address. A jump is written
/// as the address that it goes to. Throws std::invalid_argument, quoting the line.
Buffer assemble(std::string_view source, uint16_t origin, const Definitions& definitions = {});

}  // namespace pcscf::sigcomp
