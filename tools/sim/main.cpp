#include <cstdio>
#include <exception>

#include "tools/sim/program/session.hpp"

int main(int argc, char** argv) {
  try {
    const auto parsed = pcscf::sim::parse_options(argc, argv);
    if (const int* const status = std::get_if<int>(&parsed)) return *status;
    return pcscf::sim::Session(std::get<pcscf::sim::Options>(parsed)).run() ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "pcscf-sim: %s\n", error.what());
    return 2;
  }
}
