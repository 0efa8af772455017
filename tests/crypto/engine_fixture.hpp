// Runs packets through any engine.
#pragma once

#include <gtest/gtest.h>
#include <rte_mbuf.h>

#include <memory>
#include <ostream>
#include <span>
#include <string_view>
#include <vector>

#include "common/secret/random.hpp"
#include "crypto/engine.hpp"

namespace pcscf::crypto {

using Bytes = std::vector<uint8_t>;

/// Spaces are ignored.
Bytes hex(std::string_view digits);
Bytes text(std::string_view characters);
Bytes join(std::initializer_list<Bytes> parts);
SessionKeys random_keys(Random& random);
/// Random bytes of the right size for a payload of `blocks` cipher blocks.
Bytes random_packet(Random& random, AlgorithmPair algorithms, size_t blocks);

/// A job with its bytes, which end where their allocation ends, and an mbuf that describes them.
class Packet {
 public:
  Packet(KeyId key, Operation operation, const Bytes& bytes);
  Packet(const Packet&) = delete;
  Packet& operator=(const Packet&) = delete;

  Bytes bytes() const { return {job.packet.begin(), job.packet.end()}; }

  Job job;

 private:
  Bytes storage_;
  rte_mbuf buffer_{};
};

/// Enqueues in bursts and dequeues after each, until all are back. Fails the test if they come in another order.
void run(Engine& engine, std::span<Job* const> jobs, size_t burst = max_queued_jobs);
/// Dequeues until `count` jobs are back, or for a minute.
std::vector<Job*> collect(Engine& engine, size_t count);
/// One packet alone. Fails the test unless the outcome is `done`.
Bytes transform(Engine& engine, KeyId key, Operation operation, const Bytes& bytes);

/// Starts DPDK's EAL, once, with a heap of 64 MB and without hugepages or devices.
void start_eal();

struct EngineChoice {
  const char* name;
  EngineKind kind;
  const char* device = "";

  friend std::ostream& operator<<(std::ostream& out, const EngineChoice& choice) { return out << choice.name; }
};

/// An engine with its factory.
struct Rig {
  explicit Rig(const EngineChoice& choice, uint32_t max_keys = 64, unsigned shards = 1);

  std::unique_ptr<EngineFactory> factory;
  std::unique_ptr<Engine> engine;
};

class EveryEngine : public testing::TestWithParam<EngineChoice> {
 protected:
  Rig rig_{GetParam()};
  Engine& engine_ = *rig_.engine;
  Random random_{1};
};

}  // namespace pcscf::crypto
