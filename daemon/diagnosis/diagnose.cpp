#include "daemon/diagnosis/diagnose.hpp"

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>
#include <utility>

#include "common/logbook/logbook.hpp"
#include "common/plane/sharding.hpp"
#include "control/procedure_parts.hpp"
#include "daemon/diagnosis/gathering.hpp"
#include "daemon/diagnosis/wording.hpp"
#include "daemon/tracing/redaction.hpp"

namespace pcscf::daemon {
namespace {

constexpr size_t max_diagnosed_addresses = 16;

struct Inquiry {
  IpAddress address;
  std::vector<std::string> identities;
};

struct Dossier {
  std::vector<CaseFile> files;
  /// A logbook that was asked has had to make room, so what it lacks may yet have happened.
  bool has_gaps = false;
};

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(without_keys(text)); }

Json evidence_as_json(const CaseFile& file, const Evidence& entry, bool is_ground) {
  return {{"age_ms", (file.now - entry.time).count()},
          {"event", narrate(entry)},
          {"times", entry.count},
          {"counter", entry.counter != nullptr ? Json(entry.counter->name) : Json()},
          {"by_address_only", entry.of_address},
          {"decisive", is_ground}};
}

Json case_as_json(const CaseFile& file, bool has_address) {
  const Finding finding = judge(file);
  const Explanation words = explain(finding);
  Json evidence = Json::array();
  for (const Evidence& entry : file.evidence)
    evidence.push_back(evidence_as_json(file, entry, &entry == finding.ground));
  const auto& until = file.registered_until;
  return {{"address", has_address ? Json(file.address.to_string()) : Json()},
          {"private_identity", text_or_null(file.private_identity)},
          {"public_identity", text_or_null(file.public_identity)},
          {"registered", until.has_value()},
          {"expires_s", until ? Json(std::max(*until - file.now, Duration{0}) / std::chrono::seconds(1)) : Json()},
          {"cause", name(finding.cause)},
          {"why", words.why},
          {"check", words.check},
          {"evidence", evidence}};
}

Time latest_news(const CaseFile& file) {
  const auto own = std::find_if(file.evidence.rbegin(), file.evidence.rend(),
                                [](const Evidence& entry) { return !entry.of_address; });
  return std::max(file.last_heard, own != file.evidence.rend() ? own->time : Time{});
}

void conclude(const CallPointer& call, const control::UeQuery& query, Dossier dossier) {
  std::vector<CaseFile>& files = dossier.files;
  std::ranges::stable_sort(files, std::greater{}, latest_news);
  // What an identity did at one address says nothing once it is registered at another.
  const auto is_superseded = [&](const CaseFile& file) {
    return !file.registered_until && std::any_of(std::as_const(files).data(), &file, [&](const CaseFile& later) {
      return later.registered_until &&
             (later.private_identity == file.private_identity || file.private_identity.empty());
    });
  };
  Json findings = Json::array();
  for (const CaseFile& file : std::as_const(files)) {
    if (!is_superseded(file)) findings.push_back(case_as_json(file, true));
  }
  if (findings.empty())
    findings.push_back(case_as_json({.address = query.address().value_or(IpAddress{})}, query.address().has_value()));
  call->finish({{"findings", findings}, {"record_has_gaps", dossier.has_gaps}});
}

void inquire(ShardRequests& shards, const CallPointer& call, const control::UeQuery& query,
             const std::vector<Inquiry>& inquiries) {
  const auto open = [inquiries, count = shards.count(), address = query.address()](const ShardParts& shard) {
    const auto owns = [&](const IpAddress& ue) { return shard_of(bucket_of(ue), count) == shard.index; };
    Dossier dossier;
    dossier.has_gaps =
        (!address || owns(*address)) && shard.pcscf.parts(shard.now).context.output.logbook()->has_forgotten();
    for (const Inquiry& inquiry : inquiries) {
      if (owns(inquiry.address))
        std::ranges::move(open_cases(shard, inquiry.address, inquiry.identities), std::back_inserter(dossier.files));
    }
    return dossier;
  };
  shards.ask_all(call, open, [call, query](std::vector<Dossier> parts) {
    Dossier whole;
    for (Dossier& part : parts) {
      whole.has_gaps |= part.has_gaps;
      std::ranges::move(part.files, std::back_inserter(whole.files));
    }
    conclude(call, query, std::move(whole));
  });
}

std::vector<Inquiry> inquiries_for(const std::vector<Lead>& leads) {
  std::vector<Inquiry> inquiries;
  for (const Lead& lead : leads) {
    if (const auto known = std::ranges::find(inquiries, lead.address, &Inquiry::address); known != inquiries.end()) {
      known->identities.push_back(lead.private_identity);
    } else if (inquiries.size() < max_diagnosed_addresses) {
      inquiries.push_back({lead.address, {lead.private_identity}});
    }
  }
  return inquiries;
}

}  // namespace

void add_diagnosis_handlers(Commands& commands) {
  commands.on("diagnose", [&shards = commands.shards()](const CallPointer& call) {
    const control::UeQuery query(call->arguments().text("UE"));
    if (query.address()) return inquire(shards, call, query, {{*query.address(), {}}});
    find_leads(shards, call, query, [&shards, call, query](const std::vector<Lead>& leads) {
      inquire(shards, call, query, inquiries_for(leads));
    });
  });
}

}  // namespace pcscf::daemon
