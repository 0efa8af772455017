// The one way by which keys leave the daemon. They go as parts, which the audit never sees.
#include <nlohmann/json.hpp>

#include "control/procedure_parts.hpp"
#include "crypto/esp_keys.hpp"
#include "daemon/management/finding.hpp"
#include "daemon/tracing/handlers.hpp"
#include "daemon/tracing/sighting_json.hpp"

namespace pcscf::daemon {
namespace {

constexpr size_t max_exported_ues = 16;

std::vector<SaSetSpec> sets_of(const ShardParts& shard, const std::vector<FoundUe>& wanted) {
  std::vector<SaSetSpec> specs;
  for (const FoundUe& found : wanted) {
    const control::Ue* const ue =
        found.shard == shard.index ? shard.pcscf.parts(shard.now).ues.find(found.key) : nullptr;
    if (ue == nullptr) continue;
    for (const control::SaSet* const set : {ue->previous, ue->newest, ue->temporary}) {
      if (set == nullptr) continue;
      const control::Protection& protection = set->protection;
      specs.push_back({{},
                       ue->address,
                       set->local_address,
                       set->ue_ports,
                       set->local_ports,
                       protection.algorithms,
                       set->keys,
                       protection.mode,
                       protection.one_pair,
                       {}});
    }
  }
  return specs;
}

/// Returns the number of SAs. A salt follows its key, as in RFC 4106 8.1.
size_t send_sas(Call& call, const SaSetSpec& set) {
  const auto keys = crypto::EspKeys::expand(set.algorithms, set.keys);
  const std::string salt = in_hexadecimal(keys.salt());
  const bool is_gcm = set.algorithms.cipher == Cipher::aes_gcm;
  const auto send = [&](const IpAddress& source, const IpAddress& destination, Spi spi) {
    call.send({{"source", source.to_string()},
               {"destination", destination.to_string()},
               {"spi", number(spi)},
               {"cipher", name(set.algorithms.cipher)},
               {"cipher_key", in_hexadecimal(keys.cipher_key()) + (is_gcm ? salt : "")},
               {"integrity", name(set.algorithms.integrity)},
               {"integrity_key", in_hexadecimal(keys.integrity_key()) + (is_gcm ? "" : salt)}});
  };
  send(set.ue_address, set.local_address, set.local.server_spi);
  send(set.local_address, set.ue_address, set.ue.server_spi);
  if (set.one_pair) return 2;
  send(set.ue_address, set.local_address, set.local.client_spi);
  send(set.local_address, set.ue_address, set.ue.client_spi);
  return 4;
}

void send_all_sas(Call& call, const std::vector<std::vector<SaSetSpec>>& by_shard) {
  size_t count = 0;
  for (const auto& sets : by_shard) {
    for (const SaSetSpec& set : sets) count += send_sas(call, set);
  }
  if (count == 0) throw NotFound("no such UE has SAs now");
  call.finish({{"exported", count}});
}

}  // namespace

void add_key_export_handler(Commands& commands) {
  commands.on("export keys", [&shards = commands.shards()](const CallPointer& call) {
    find_ues(
        shards, call, control::UeQuery(call->arguments().text("UE")), [&shards, call](const std::vector<FoundUe>& ues) {
          if (ues.size() > max_exported_ues)
            return call->fail("that names more than " + std::to_string(max_exported_ues) + " UEs; name an identity");
          shards.ask_all(
              call, [ues](const ShardParts& shard) { return sets_of(shard, ues); },
              [call](const std::vector<std::vector<SaSetSpec>>& by_shard) { send_all_sas(*call, by_shard); });
        });
  });
}

}  // namespace pcscf::daemon
