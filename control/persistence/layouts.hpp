// The fields of each kind of record.
#pragma once

#include "control/persistence/codec.hpp"
#include "control/persistence/record.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// Added to a restored CSeq, which may lack the last requests. RFC 3261 12.2.2 allows a gap.
inline constexpr uint32_t cseq_margin = 1000;
/// Leaves room for one more request below 2^31 (RFC 3261 8.1.1.5).
inline constexpr uint32_t highest_restored_cseq = 0x7fff'fffe;

constexpr uint32_t cseq_after_restart(uint32_t stored) {
  return stored < highest_restored_cseq - cseq_margin ? stored + cseq_margin : std::max(stored, highest_restored_cseq);
}

inline void describe_peer(FieldWriter& out, Tag tag, const CorePeer& peer) {
  out.group(tag, [&peer](FieldWriter& inner) {
    inner(1, peer.endpoint);
    if (peer.transport) inner(2, *peer.transport);
  });
}

inline void describe_peer(FieldReader& in, Tag tag, CorePeer& peer) {
  in.group(tag, [&peer](FieldReader& inner) {
    inner(1, peer.endpoint);
    if (inner.has(2)) inner(2, peer.transport.emplace(), Transport::tcp);
  });
}

// ue_layout.cpp
void write_ue(FieldWriter& out, const ProcedureParts& parts, Ue& ue);
/// Makes the UE, or brings it up to date and leaves it its sessions. Null, with the reason in `in`, if it cannot be
/// made. Whether it is whole is also told by `in`.
Ue* read_ue(FieldReader& in, const ProcedureParts& parts, uint64_t ue_key);

// sa_layout.cpp
void write_sets(FieldWriter& out, const ProcedureParts& parts, Ue& ue);
void read_sets(FieldReader& in, const ProcedureParts& parts, Ue& ue);
void write_marks(FieldWriter& out, const ProcedureParts& parts, Ue& ue);
void read_marks(FieldReader& in, const ProcedureParts& parts, Ue& ue);

// session_layout.cpp
void write_session(FieldWriter& out, const ProcedureParts& parts, const Session& session);
void read_session(FieldReader& in, const ProcedureParts& parts, Session& session);

}  // namespace pcscf::control
