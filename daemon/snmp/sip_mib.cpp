#include "daemon/snmp/sip_mib.hpp"

#include <numeric>

namespace pcscf::daemon::snmp {
namespace {

constexpr uint32_t appl_index = 1;

Value counter32(uint64_t number) { return {Value::Type::counter32, number & UINT32_MAX}; }

Value all_requests(const MessageTotals& totals) {
  return counter32(std::accumulate(totals.requests.begin(), totals.requests.end(), totals.repeated_requests));
}

Value all_responses(const MessageTotals& totals) {
  return counter32(std::accumulate(totals.responses.begin(), totals.responses.end(), uint64_t{0}));
}

}  // namespace

void add_sip_objects(Objects& objects, const Observed& node, uint64_t start_ticks) {
  const MessageTotals in = node.count_messages(&control::Statistics::received);
  const MessageTotals out = node.count_messages(&control::Statistics::sent);
  const Value discontinuity{Value::Type::time_ticks, start_ticks & UINT32_MAX};
  uint64_t transactions = 0;
  for (const ShardVitals& shard : node.shards) transactions += shard.statistics->transactions.get();

  add_row(objects, sip_summary_table(), 1, {appl_index},
          {all_requests(in), all_requests(out), all_responses(in), all_responses(out), counter32(transactions),
           discontinuity});
  // Methods that we do not know have no row.
  for (size_t method = 1; method < sip::method_names.size(); ++method) {
    add_row(objects, sip_method_table(), 2, join({appl_index}, index_of(sip::method_names[method])),
            {counter32(out.requests[method]), counter32(in.requests[method]), discontinuity});
  }
}

}  // namespace pcscf::daemon::snmp
