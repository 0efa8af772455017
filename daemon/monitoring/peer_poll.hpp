// Fetches the shards' records of the core's peers. Neither side waits for the other.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "control/locating/peer_record.hpp"
#include "daemon/shard/mailbox.hpp"

namespace pcscf::daemon {

class PeerPoll {
 public:
  explicit PeerPoll(std::span<Mailbox> mailboxes) : mailboxes_(mailboxes) {}

  /// The latest answer of each shard. Each that has answered is asked again.
  std::vector<control::PeerRecord> collect() {
    std::vector<control::PeerRecord> all;
    for (size_t index = 0; index < shards_.size(); ++index) {
      auto& [answer, latest] = shards_[index];
      if (!answer || answer->is_ready) {
        if (answer) latest = std::move(answer->records);
        answer = std::make_shared<Answer>();
        mailboxes_[index].post([wanted = answer](control::Pcscf& pcscf, Time) {
          wanted->records = pcscf.core_peers();
          wanted->is_ready = true;
        });
      }
      all.insert(all.end(), latest.begin(), latest.end());
    }
    return all;
  }

 private:
  struct Answer {
    std::vector<control::PeerRecord> records;
    std::atomic<bool> is_ready = false;
  };
  struct Asked {
    std::shared_ptr<Answer> answer;
    std::vector<control::PeerRecord> latest;
  };

  std::span<Mailbox> mailboxes_;
  std::vector<Asked> shards_ = std::vector<Asked>(mailboxes_.size());
};

}  // namespace pcscf::daemon
