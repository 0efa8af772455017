// The store in one file.
#pragma once

#include <memory>
#include <string>

#include "daemon/monitoring/alarms.hpp"
#include "daemon/store/store.hpp"

namespace pcscf::daemon {

/// Throws NewerFormat. Any other trouble shows in the store's answers, and it recovers by itself: a file that is
/// damaged or was never loaded is set aside, and a new one asks for a rewrite.
std::unique_ptr<Store> open_sqlite_store(const std::string& path, Alarms& alarms);

}  // namespace pcscf::daemon
