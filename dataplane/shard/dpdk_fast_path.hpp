// Starts and stops the parts of the fast path, in order.
#pragma once

#include <functional>
#include <memory>

#include "dataplane/fast_path.hpp"

namespace pcscf::dataplane {

/// Called once DPDK is running.
using MakeEngines =
    std::function<std::unique_ptr<crypto::EngineFactory>(const crypto::EngineSettings&, unsigned shards)>;

/// FastPath::start, with the caller's choice of crypto engines.
std::unique_ptr<FastPath> start_fast_path(const Settings& settings, const MakeEngines& make_engines);

}  // namespace pcscf::dataplane
