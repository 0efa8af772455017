#include "daemon/config/config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "daemon/config/consistency.hpp"
#include "daemon/config/key.hpp"
#include "daemon/os/file.hpp"

namespace pcscf::daemon {
namespace {

constexpr size_t max_problems_shown = 50;

std::string group_of(const std::string& path) {
  const size_t dot = path.rfind('.');
  return dot == path.npos ? "" : path.substr(0, dot);
}

/// Hands each value of a file to its key.
class KeyReader {
 public:
  KeyReader(Config& config, Problems& problems) : keys_(keys_of(config)), problems_(problems) {}

  KeyLines read(const Value& root) {
    read_group(root, "");
    for (const Key& key : keys_) {
      if (key.is_required && !lines_.contains(key.path)) report_missing(key);
    }
    return lines_;
  }

  /// Keys and groups that the file probably meant to set, by a misspelt name.
  const std::set<std::string>& misspelt() const { return misspelt_; }

 private:
  void read_group(const Value& group, const std::string& prefix) {
    for (const Value& member : group.items) {
      const std::string path = prefix + member.name;
      lines_[path] = member.line;
      if (const auto key = std::ranges::find(keys_, path, &Key::path); key != keys_.end()) {
        key->read(member, problems_);
      } else if (names_in(path + '.').empty()) {
        problems_.push_back({member.line, path, explain_unknown(prefix, member.name)});
      } else if (member.kind == Value::Kind::group) {
        read_group(member, path + '.');
      } else {
        problems_.push_back({member.line, path, "expected a group, { key = value; }, but found " + describe(member)});
        misspelt_.insert(path);
      }
    }
  }

  std::vector<std::string> names_in(const std::string& prefix) const {
    std::vector<std::string> names;
    for (const Key& key : keys_) {
      if (!key.path.starts_with(prefix)) continue;
      const std::string name = key.path.substr(prefix.size(), key.path.find('.', prefix.size()) - prefix.size());
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return names;
  }

  std::string explain_unknown(const std::string& prefix, const std::string& name) {
    const std::vector<std::string> siblings = names_in(prefix);
    const auto meant = likely_meant(name, siblings);
    const auto elsewhere = std::ranges::find_if(keys_, [&](const Key& key) { return key.path.ends_with('.' + name); });
    if (meant && (elsewhere == keys_.end() || meant->starts_with(name) || name.starts_with(*meant))) {
      misspelt_.insert(prefix + *meant);
      return fmt::format("unknown key; did you mean {}?", *meant);
    }
    if (elsewhere != keys_.end()) {
      return fmt::format("unknown key; did you mean {}? Move it into that group", elsewhere->path);
    }
    return "unknown key; use " + describe_choices(siblings);
  }

  void report_missing(const Key& key) {
    const std::string group = group_of(key.path);
    if (misspelt_.contains(key.path) || misspelt_.contains(group)) return;
    const bool has_group = lines_.contains(group);
    problems_.push_back({has_group ? lines_.at(group) : 1, key.path,
                         fmt::format("is missing; add it to {} = {{ ... }}. {}", group, key.help)});
  }

  const std::vector<Key> keys_;
  Problems& problems_;
  KeyLines lines_;
  std::set<std::string> misspelt_;
};

void add_default_routes(const std::vector<IpAddress>& gateways, dataplane::InterfaceSettings& interface) {
  for (const IpAddress& gateway : gateways) {
    interface.routes.push_back({*Prefix::parse(gateway.is_v4() ? "0.0.0.0/0" : "::/0"), gateway});
  }
}

// What both planes need is set by one key, and copied here.
void derive_settings(Config& config) {
  control::Settings& control = config.control;
  dataplane::Settings& dataplane = config.dataplane;
  control.access_addresses = dataplane.access.addresses;
  control.core_addresses = dataplane.core.addresses;
  dataplane.access.sip_ports = control.access_ports;
  dataplane.core.sip_ports = {control.core_port};
  dataplane.protected_ports = {control.ipsec.server_port};
  for (const Port port : control.ipsec.client_ports) dataplane.protected_ports.push_back(port);
  dataplane.protected_server_port = control.ipsec.server_port;
  dataplane.nat_traversal = control.ipsec.nat_traversal;
  dataplane.tls.enabled = control.security.allows(control::Scheme::tls);
  dataplane.max_sa_sets = control.limits.sa_sets();
  dataplane.sigcomp.enabled = control.sigcomp.enabled;
  dataplane.sigcomp.endpoint.compartment_ids = control.limits.ues;
  dataplane.run_dir = config.run_dir;
  control.policy.has_n5 = !config.n5.servers.empty();
  if (config.n5.notify_address.empty() && !control.core_addresses.empty())
    config.n5.notify_address = {control.core_addresses.front().address};
  derive_rx_settings(config);
  add_default_routes(config.access_gateways, dataplane.access);
  add_default_routes(config.core_gateways, dataplane.core);
}

}  // namespace

Config parse_config(std::string_view bytes, Problems& problems) {
  Config config;
  const Value root = parse_values(bytes, problems);
  if (problems.empty()) {
    KeyReader reader(config, problems);
    const KeyLines lines = reader.read(root);
    check_consistency(config, lines, reader.misspelt(), problems);
    derive_settings(config);
  }
  std::ranges::stable_sort(problems, {}, &Problem::line);
  return config;
}

Config load_config(const std::string& path) {
  Problems problems;
  Config config = parse_config(read_file(path, max_config_size), problems);
  config.path = path;
  if (problems.empty()) return config;

  std::string report = fmt::format("{} has {} error{}", path, problems.size(), problems.size() == 1 ? "" : "s");
  if (problems.size() > max_problems_shown) {
    problems.resize(max_problems_shown);
    report += fmt::format("; these are the first {}", max_problems_shown);
  }
  for (const auto& [line, key, message] : problems) {
    report += fmt::format("\n{}:{}: {}{}{}", path, line, key, key.empty() ? "" : ": ", message);
  }
  throw std::runtime_error(report);
}

}  // namespace pcscf::daemon
