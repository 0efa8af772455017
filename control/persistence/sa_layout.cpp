// The established SA sets in a UE's record, and their marks, which also have a record of their own.
#include "control/persistence/layouts.hpp"

namespace pcscf::control {
namespace {

constexpr Tag newest_set_tag = 8;
constexpr Tag previous_set_tag = 9;
constexpr Tag set_marks_tag = 14;

void describe_ports(auto& io, Tag tag, auto& ports) {
  io.group(tag, [&ports](auto& inner) {
    inner(1, ports.client);
    inner(2, ports.server);
    inner(3, ports.client_spi);
    inner(4, ports.server_spi);
  });
}

void describe_set(auto& io, auto& set) {
  io(1, set.local_address);
  describe_ports(io, 2, set.ue_ports);
  describe_ports(io, 3, set.local_ports);
  io(4, set.protection.algorithms.integrity, Integrity::null);
  io(5, set.protection.algorithms.cipher, Cipher::null);
  io(6, set.protection.mode, EspMode::udp_tunnel);
  io(7, set.protection.one_pair);
  io(8, set.protection.announced, Protection::most_announced);
  io(9, set.keys.ck);
  io(10, set.keys.ik);
  io(11, set.expires);
  io(12, set.worn);
}

// Tag 1 names the set, by the SPI at our client port.
void describe_marks(auto& io, auto& marks) {
  io(2, marks.born);
  io(3, marks.received[0]);
  io(4, marks.received[1]);
  io(5, marks.connected[0]);
  io(6, marks.connected[1]);
  io(7, marks.nat_port);
}

void write_set_marks(FieldWriter& out, Tag tag, const ProcedureParts& parts, SaSet& set) {
  const SaMarks marks = parts.context.output.take_marks(parts.ues.sets().id_of(set));
  set.worn |= marks.aged;
  out.group(tag, [&](FieldWriter& inner) {
    inner(1, set.local_ports.client_spi);
    describe_marks(inner, marks);
  });
}

// What the sets that a record replaces knew, as marks that were followed earlier may be newer than the record.
struct KnownMarks {
  Spi spi = Spi::none;
  SaMarks marks;
};

void read_set(FieldReader& in, const ProcedureParts& parts, Ue& ue, SaSet*& place,
              const std::array<KnownMarks, 2>& known) {
  SaSet stored;
  SaMarks marks;
  describe_set(in, stored);
  in.group(set_marks_tag, [&marks](FieldReader& inner) { describe_marks(inner, marks); });
  const bool is_valid = std::ranges::count(algorithm_pairs, stored.protection.algorithms) != 0 &&
                        stored.expires != Time::max() && stored.local_address.is_v4() == ue.address.is_v4();
  if (!is_valid || place != nullptr || !in.has(set_marks_tag)) return in.reject();

  for (const KnownMarks& earlier : known) {
    if (earlier.spi == stored.local_ports.client_spi && earlier.marks.born == marks.born &&
        marks.is_behind(earlier.marks)) {
      marks = earlier.marks;
    }
  }
  stored.ue = &ue;
  place = parts.ues.sets().restore(stored, marks);
  if (place == nullptr) in.lack_room();
}

}  // namespace

void write_sets(FieldWriter& out, const ProcedureParts& parts, Ue& ue) {
  for (const Tag tag : {newest_set_tag, previous_set_tag}) {
    SaSet* const set = tag == newest_set_tag ? ue.newest : ue.previous;
    if (set == nullptr) continue;
    out.group(tag, [&](FieldWriter& inner) {
      write_set_marks(inner, set_marks_tag, parts, *set);
      describe_set(inner, *set);
    });
  }
}

void read_sets(FieldReader& in, const ProcedureParts& parts, Ue& ue) {
  SaTable& sets = parts.ues.sets();
  std::array<KnownMarks, 2> known;
  for (size_t i = 0; SaSet * * const old : {&ue.newest, &ue.previous}) {
    if (*old != nullptr)
      known[i++] = {(*old)->local_ports.client_spi, parts.context.output.take_marks(sets.id_of(**old))};
    sets.remove(*old);
  }
  // The older first: the fast path tells their ages by the order.
  in.group(previous_set_tag, [&](FieldReader& inner) { read_set(inner, parts, ue, ue.previous, known); });
  in.group(newest_set_tag, [&](FieldReader& inner) { read_set(inner, parts, ue, ue.newest, known); });
  if (ue.previous == nullptr ? ue.previous_in_use : ue.newest == nullptr) in.reject();
}

void write_marks(FieldWriter& out, const ProcedureParts& parts, Ue& ue) {
  for (SaSet* const set : {ue.newest, ue.previous}) {
    if (set != nullptr) write_set_marks(out, 1, parts, *set);
  }
}

void read_marks(FieldReader& in, const ProcedureParts& parts, Ue& ue) {
  in.group(1, [&](FieldReader& inner) {
    Spi spi = Spi::none;
    SaMarks marks;
    inner(1, spi);
    describe_marks(inner, marks);
    for (const SaSet* const set : {ue.newest, ue.previous}) {
      if (set != nullptr && set->local_ports.client_spi == spi)
        parts.context.output.raise_marks(parts.ues.sets().id_of(*set), marks);
    }
  });
}

}  // namespace pcscf::control
