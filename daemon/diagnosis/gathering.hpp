// Collects from the shards what they know of the UEs that an operator names.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "daemon/diagnosis/case_file.hpp"
#include "daemon/management/finding.hpp"

namespace pcscf::daemon {

/// An identity at an address, present or past.
struct Lead {
  IpAddress address;
  std::string private_identity;
  bool proven = false;
  Time latest;
};

/// `query` is for an identity. The leads include the attempts of a private identity that it is known to stand for.
/// Proven ones come first, and then the latest.
void find_leads(ShardRequests& shards, const CallPointer& call, const control::UeQuery& query,
                std::function<void(std::vector<Lead>)> then);

/// On the shard that owns `address`. With `identities` empty, for everyone there.
std::vector<CaseFile> open_cases(const ShardParts& shard, const IpAddress& address,
                                 const std::vector<std::string>& identities);

}  // namespace pcscf::daemon
