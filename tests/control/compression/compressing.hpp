// The fixture of the SigComp tests: Alice compresses, and Bob does not.
#pragma once

#include "tests/control/harness/network.hpp"

namespace pcscf::test {

class Compressing : public Network {
 protected:
  void SetUp() override {
    alice.sigcomp_id = "urn:uuid:2e5fdc76-00be-4314-8202-1116fa82a473";
    alice.coding = Coding::sigcomp;
  }
};

inline bool is_compressed(const Packet& packet) { return packet.flow.coding == Coding::sigcomp; }
inline bool is_marked(const std::string& value) { return value.find("comp") != std::string::npos; }

}  // namespace pcscf::test
