// A DPDK crypto device, started, with one queue pair for each shard.
#pragma once

#include <cstdint>
#include <string>

namespace pcscf::crypto {

class Device {
 public:
  /// `description` is the PCI address of a device that the EAL has probed, or a vdev string. Throws std::runtime_error.
  Device(const std::string& description, unsigned queue_pairs);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device() { release(); }

  uint8_t id() const { return id_; }
  /// The NUMA node for memory that the device reads.
  int socket() const;
  /// Whether the device reads memory by itself, so that all it is given needs an IO address.
  bool uses_dma() const;

 private:
  void create_vdev(const std::string& description, unsigned queue_pairs);
  void start(unsigned queue_pairs);
  void release();

  std::string name_;
  uint8_t id_ = 0;
  bool created_ = false;
  bool started_ = false;
};

}  // namespace pcscf::crypto
