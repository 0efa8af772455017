#include "dataplane/host/ingress_block.hpp"

#include <netinet/in.h>
// After the C library's definitions, which these would otherwise repeat.
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>

namespace pcscf::dataplane {

std::optional<NetlinkSocket> block_ingress(const Interface& interface) {
  std::optional<NetlinkSocket> socket;
  try {
    socket.emplace(NETLINK_NETFILTER);
  } catch (const std::system_error&) {
    return std::nullopt;
  }
  const std::string table_name = "pcscf-" + interface.name();
  const nfgenmsg batch_header{AF_UNSPEC, NFNETLINK_V0, htons(NFNL_SUBSYS_NFTABLES)};
  const nfgenmsg header{NFPROTO_NETDEV, NFNETLINK_V0, 0};
  const NetlinkRequest begin(NFNL_MSG_BATCH_BEGIN, 0, batch_header);
  const NetlinkRequest end(NFNL_MSG_BATCH_END, 0, batch_header);

  NetlinkRequest table(NFNL_SUBSYS_NFTABLES << 8 | NFT_MSG_NEWTABLE, NLM_F_CREATE | NLM_F_EXCL, header);
  table.put(NFTA_TABLE_NAME, table_name.c_str());
  table.put(NFTA_TABLE_FLAGS, htonl(NFT_TABLE_F_OWNER));

  NetlinkRequest chain(NFNL_SUBSYS_NFTABLES << 8 | NFT_MSG_NEWCHAIN, NLM_F_CREATE | NLM_F_ACK, header);
  chain.put(NFTA_CHAIN_TABLE, table_name.c_str());
  chain.put(NFTA_CHAIN_NAME, "ingress");
  chain.put(NFTA_CHAIN_TYPE, "filter");
  chain.put(NFTA_CHAIN_POLICY, htonl(NF_DROP));
  chain.nest(NFTA_CHAIN_HOOK, [&] {
    chain.put(NFTA_HOOK_HOOKNUM, htonl(NF_NETDEV_INGRESS));
    chain.put(NFTA_HOOK_PRIORITY, htonl(0));
    chain.put(NFTA_HOOK_DEV, interface.name().c_str());
  });

  std::vector<uint8_t> batch;
  for (const auto bytes : {begin.bytes(), table.bytes(), chain.bytes(), end.bytes()}) {
    batch.insert(batch.end(), bytes.begin(), bytes.end());
  }
  const int error = socket->exchange(batch);
  if (error == EEXIST || error == EPERM) {
    throw std::runtime_error("another process is using " + interface.name() + ": it owns the nftables table " +
                             table_name);
  }
  if (error != 0) socket.reset();
  return socket;
}

}  // namespace pcscf::dataplane
