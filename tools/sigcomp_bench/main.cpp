// Measures SigComp's sizes and times. Each line is a name, a figure and a unit, or a name and "skipped", between tabs.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <stdexcept>

#include "tools/sigcomp_bench/foreign.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr int rounds = 500;
constexpr size_t message_size = 1500;

class Stopwatch {
 public:
  template <class Work>
  void time(Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    samples_.push_back(std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
  }

  void print_median(const char* name) {
    std::ranges::sort(samples_);
    std::printf("%s\t%.1f\tus\n", name, samples_[samples_.size() / 2]);
  }

 private:
  std::vector<double> samples_;
};

void measure_sizes(const char* name, const Resources& resources) {
  constexpr int phones = 20;
  double calls[2] = {};
  for (int phone = 0; phone < phones; ++phone) {
    Link link(unthrottled(resources), unthrottled(resources), Transport::udp, phone);
    link.pass_all(registration(link.random));
    for (double& sum : calls) {
      link.now += std::chrono::minutes(1);
      sum += link.pass_all(call(link.random));
    }
  }
  std::printf("first_call_size%s\t%.1f\t%%\n", name, 100 * calls[0] / phones);
  std::printf("second_call_size%s\t%.1f\t%%\n", name, 100 * calls[1] / phones);
}

void check(const Received& received, const std::string& text) {
  if (received.plain != text) throw std::runtime_error("a message did not arrive intact");
}

/// The start of an INVITE, so that it keeps the headers, where most of the work lies.
std::string timed_message(Random& random) { return large_invite(random, message_size); }

// Each round has new compartments, so the history holds a registration but no INVITE that would make it easy.
void measure_own_format() {
  Link link(unthrottled(), unthrottled(), Transport::udp);
  Stopwatch compressing;
  Stopwatch decompressing;
  for (int round = 0; round < rounds; ++round) {
    for (const Way way : {Way::up, Way::down}) {
      link.sender(way).close(Link::compartment);
      link.sender(way).open(Link::compartment);
    }
    link.pass_all(registration(link.random));
    const std::string text = timed_message(link.random);
    Bytes wire;
    Received received;
    compressing.time([&] { wire = link.sender(Way::up).send(Link::compartment, text, Transport::udp, link.now); });
    decompressing.time([&] { received = link.deliver(Way::up, wire); });
    check(received, text);
  }
  compressing.print_median("compress");
  decompressing.print_median("decompress_own");
}

void measure_foreign_format() {
  if (foreign_deflate_message("").empty()) {
    std::printf("decompress_deflate\tskipped\t%s\n", vectors_absent);
    return;
  }
  Link link(unthrottled(), unthrottled(), Transport::udp);
  Stopwatch decompressing;
  for (int round = 0; round < rounds; ++round) {
    const std::string text = timed_message(link.random);
    const Buffer wire = foreign_deflate_message(text);
    Received received;
    decompressing.time([&] { received = link.deliver(Way::up, wire); });
    check(received, text);
  }
  decompressing.print_median("decompress_deflate");
}

}  // namespace
}  // namespace pcscf::sigcomp

int main() try {
  using namespace pcscf::sigcomp;
  measure_sizes("", Settings{}.resources);
  measure_sizes("_least_resources", Resources{});
  measure_own_format();
  measure_foreign_format();
} catch (const std::exception& error) {
  std::fprintf(stderr, "sigcomp_bench: %s\n", error.what());
  return 1;
}
