#include <algorithm>
#include <tuple>

#include "common/logbook/logbook.hpp"
#include "control/observation/parties.hpp"
#include "control/procedure_parts.hpp"
#include "daemon/diagnosis/gathering.hpp"

namespace pcscf::daemon {
namespace {

/// Behind a NAT there may be thousands.
constexpr size_t max_cases_at_address = 32;

void add_history(CaseFile& file, const History& history) {
  const bool of_address = history.private_identity.view().empty() && !file.private_identity.empty();
  if (!of_address) file.public_identity = history.public_identity.view();
  for (size_t i = 0; i < history.size(); ++i) file.evidence.push_back({history[i], of_address});
}

void add_state(CaseFile& file, const control::Ue& ue) {
  file.last_heard = std::max(file.last_heard, ue.last_heard);
  for (const control::Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
    file.registered_until = std::max(file.registered_until.value_or(Time{}), binding->expires);
    if (file.public_identity.empty()) file.public_identity = binding->text[control::Binding::Field::address_of_record];
  }
}

}  // namespace

std::vector<CaseFile> open_cases(const ShardParts& shard, const IpAddress& address,
                                 const std::vector<std::string>& identities) {
  const control::ProcedureParts& parts = shard.pcscf.parts(shard.now);
  std::vector<CaseFile> files;
  const auto file_of = [&](std::string_view whole_identity) -> CaseFile* {
    const std::string_view identity = whole_identity.substr(0, History::identity_size);
    const auto is_it = [identity](const std::string& other) {
      return other.substr(0, History::identity_size) == identity;
    };
    if (!identities.empty() && std::ranges::none_of(identities, is_it)) return nullptr;
    if (const auto known = std::ranges::find_if(files, is_it, &CaseFile::private_identity); known != files.end())
      return &*known;
    if (files.size() == max_cases_at_address) return nullptr;
    return &files.emplace_back(
        CaseFile{.address = address, .private_identity = std::string(identity), .now = shard.now});
  };

  const Logbook& logbook = *parts.context.output.logbook();
  const History* of_address = nullptr;
  logbook.for_each_in(logbook.set_of(address), [&](const History& history) {
    if (history.address != address) return;
    if (history.private_identity.view().empty()) {
      of_address = &history;
    } else if (CaseFile* const file = file_of(history.private_identity.view())) {
      add_history(*file, history);
    }
  });
  parts.ues.for_each_at(address, [&](const control::Ue& ue) {
    if (CaseFile* const file = file_of(control::subject_of(ue).identity)) add_state(*file, ue);
  });
  if (of_address != nullptr && files.empty()) file_of("");
  for (CaseFile& file : files) {
    if (of_address != nullptr) add_history(file, *of_address);
    std::ranges::sort(file.evidence, {}, [](const Evidence& each) { return std::tuple(each.time, each.serial); });
  }
  return files;
}

}  // namespace pcscf::daemon
