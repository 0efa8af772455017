// Messages made from assembly, and an endpoint to try them on.
#pragma once

#include "dataplane/sigcomp/compress/assembler.hpp"
#include "dataplane/sigcomp/endpoint.hpp"

namespace pcscf::sigcomp {

inline const std::string the_end = "\nEND-MESSAGE 0, 0, 0, 0, 0, 0, 0\n";

inline Buffer program(const std::string& source, Bytes input = {}) {
  const Buffer bytecode = assemble(source, 128);
  Buffer message;
  append_header(message, {.bytecode = bytecode, .bytecode_address = 128});
  append(message, input);
  return message;
}

struct Rig {
  explicit Rig(const Settings& settings = {}) : endpoint(settings, random) {}

  Received run(Bytes message, const Source& source = {}) { return endpoint.receive(message, source, now); }
  uint64_t count(Counter counter) const { return endpoint.counters().get(counter); }

  Random random{1};
  Time now;
  Endpoint endpoint;
};

}  // namespace pcscf::sigcomp
