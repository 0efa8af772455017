// What a node is to its pair.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace pcscf::daemon {

/// The names are public.
enum class Role : uint8_t {
  single,   ///< Not one of a pair.
  standby,  ///< Follows the store.
  active,
  fenced,  ///< The last to be active, but without the lease or the shared addresses. It sends nothing.
};

inline std::string_view name_of(Role role) {
  constexpr std::array names{"single", "standby", "active", "fenced"};
  return names.at(static_cast<size_t>(role));
}

inline bool is_serving(Role role) { return role == Role::single || role == Role::active; }

}  // namespace pcscf::daemon
