#include "control/sip/message.hpp"

namespace pcscf::sip {

Message::Message(std::string_view text) : MessageIndex(text) {
  const auto read = [this]<class Field>(Field& field, std::string_view content, std::string_view complaint) {
    if (const auto parsed = Field::parse(content)) {
      field = *parsed;
    } else {
      note_fault(400, complaint);
    }
  };
  read(via, *Items(value(HeaderId::via), ','), "Bad Via");
  read(from, value(HeaderId::from), "Bad From");
  read(to, value(HeaderId::to), "Bad To");
  read(cseq, value(HeaderId::cseq), "Bad CSeq");
  call_id = value(HeaderId::call_id);
  if (call_id.empty()) note_fault(400, "Missing Call-ID");

  for (const HeaderId id : {HeaderId::from, HeaderId::to, HeaderId::cseq, HeaderId::call_id, HeaderId::max_forwards}) {
    if (repeats(id)) note_fault(400, "Repeated Header");
  }
  if (is_request()) {
    read(target, request_uri(), "Bad Request-URI");
    check_request();
  }
}

void Message::check_request() {
  if (!target.headers.empty()) note_fault(400, "Headers In Request-URI");
  if (cseq.method_name != method_name()) {
    // RFC 4475 3.1.2.18: an unknown method is the better complaint.
    if (method_named(method_name()) == Method::other) note_fault(501, "Not Implemented");
    note_fault(400, "CSeq Method Differs");
  }
  if (has(HeaderId::max_forwards)) {
    max_forwards = parse_number(value(HeaderId::max_forwards));
    if (!max_forwards || *max_forwards > 255) note_fault(400, "Bad Max-Forwards");
  }
  if (method() != Method::register_) return;
  for (const std::string_view contact : values(HeaderId::contact)) {
    if (contact != "*" && !NameAddr::parse(contact)) note_fault(400, "Bad Contact");
  }
}

}  // namespace pcscf::sip
