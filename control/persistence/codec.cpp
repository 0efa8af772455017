#include "control/persistence/codec.hpp"

#include <algorithm>
#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>

namespace pcscf::control {
namespace {

using protozero::pbf_wire_type;

// So far from the limits of the type that no sum of times overflows.
constexpr int64_t largest_time = int64_t{1} << 50;

template <class Bytes>
std::string_view as_characters(const Bytes& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace

void FieldWriter::add_number(Tag tag, uint64_t value) { protozero::pbf_writer(out_).add_uint64(tag, value); }

void FieldWriter::operator()(Tag tag, Time time) {
  add_number(tag, protozero::encode_zigzag64(time.time_since_epoch().count()));
}

void FieldWriter::operator()(Tag tag, std::string_view text) {
  if (!text.empty()) protozero::pbf_writer(out_).add_bytes(tag, text.data(), text.size());
}

void FieldWriter::operator()(Tag tag, const Secret<16>& key) { (*this)(tag, as_characters(key)); }

void FieldWriter::operator()(Tag tag, const IpAddress& address) { (*this)(tag, as_characters(address.bytes())); }

void FieldWriter::operator()(Tag tag, const Endpoint& endpoint) {
  group(tag, [&endpoint](FieldWriter& inner) {
    inner(1, endpoint.address);
    inner(2, endpoint.port);
  });
}

void FieldWriter::enclose(Tag tag, size_t begin) {
  if (out_.size() == begin) return;
  std::string header;
  protozero::add_varint_to_buffer(&header, tag << 3 | static_cast<uint32_t>(pbf_wire_type::length_delimited));
  protozero::add_varint_to_buffer(&header, out_.size() - begin);
  out_.insert(begin, header);
}

FieldReader::FieldReader(std::string_view bytes, Reading& reading) : bytes_(bytes), reading_(reading) {
  try {
    for (protozero::pbf_reader in(bytes.data(), bytes.size()); in.next();) {
      const Tag tag = in.tag();
      if (tag <= max_tag && in.wire_type() == pbf_wire_type::varint) {
        fields_[tag] = {in.get_uint64(), nullptr};
        numbers_present_ |= 1U << tag;
      } else if (tag <= max_tag && in.wire_type() == pbf_wire_type::length_delimited) {
        const protozero::data_view view = in.get_view();
        fields_[tag] = {view.size(), view.data()};
        bytes_present_ |= 1U << tag;
      } else {
        in.skip();
      }
    }
    if ((numbers_present_ & bytes_present_) == 0) return;
  } catch (const protozero::exception&) {  // NOLINT(bugprone-empty-catch): it ends as the other fault does
  }
  reject();
  numbers_present_ = bytes_present_ = 0;
}

bool FieldReader::has(Tag tag, uint32_t of_type) {
  const bool present = (of_type >> tag & 1) != 0;
  if (!present && has(tag)) reject();
  return present;
}

std::string_view FieldReader::bytes_of(Tag tag) {
  return has(tag, bytes_present_) ? std::string_view(fields_[tag].bytes, fields_[tag].number) : std::string_view{};
}

// The constructor has been through these bytes, so nothing is thrown.
bool FieldReader::next_group(std::string_view& rest, Tag tag, std::string_view& found) {
  protozero::pbf_reader in(rest.data(), rest.size());
  if (!in.next(tag, pbf_wire_type::length_delimited)) return false;
  const protozero::data_view view = in.get_view();
  found = {view.data(), view.size()};
  rest.remove_prefix(rest.size() - in.length());
  return true;
}

void FieldReader::operator()(Tag tag, int64_t& value) {
  auto number = static_cast<uint64_t>(value);
  (*this)(tag, number, uint64_t{largest_time});
  value = static_cast<int64_t>(number);
}

// The clock's origin stands for "over" and its end for "never", and neither moves.
void FieldReader::operator()(Tag tag, Time& time) {
  if (!has(tag, numbers_present_)) return;
  const int64_t count = protozero::decode_zigzag64(fields_[tag].number);
  const Time stored{Duration{count}};
  const bool is_fixed = stored == Time{} || stored == Time::max();
  if (!is_fixed && (count > largest_time || count < -largest_time)) return reject();
  time = is_fixed ? stored : stored + reading_.shift;
}

void FieldReader::operator()(Tag tag, std::string_view& text) { text = bytes_of(tag); }

void FieldReader::operator()(Tag tag, Secret<16>& key) {
  const std::string_view bytes = bytes_of(tag);
  if (bytes.size() != key.size()) return reject();
  std::ranges::copy(bytes, key.begin());
}

void FieldReader::operator()(Tag tag, IpAddress& address) {
  const std::string_view bytes = bytes_of(tag);
  if (bytes.size() != 4 && bytes.size() != 16) return has(tag) ? reject() : void();
  const auto* const data = reinterpret_cast<const uint8_t*>(bytes.data());
  address = bytes.size() == 4 ? IpAddress::from_v4(data) : IpAddress::from_v6(data);
}

void FieldReader::operator()(Tag tag, Endpoint& endpoint) {
  group(tag, [&endpoint](FieldReader& inner) {
    inner(1, endpoint.address);
    inner(2, endpoint.port);
  });
}

}  // namespace pcscf::control
