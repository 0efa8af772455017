#include "daemon/n5/decoding.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <nlohmann/json.hpp>

#include "control/sip/syntax.hpp"

namespace pcscf::n5 {
namespace {

/// A place in a body that may be absent or of any type.
class Node {
 public:
  explicit Node(const nlohmann::json* value) : value_(value) {}

  Node operator[](const char* name) const {
    return Node(value_ != nullptr && value_->contains(name) ? &value_->at(name) : nullptr);
  }
  std::string_view text() const {
    return value_ != nullptr && value_->is_string() ? value_->get_ref<const std::string&>() : std::string_view();
  }
  std::optional<uint32_t> number() const {
    if (value_ == nullptr || !value_->is_number_unsigned() || *value_ > UINT32_MAX) return std::nullopt;
    return value_->get<uint32_t>();
  }
  /// Of an array or a map.
  std::vector<Node> items() const {
    std::vector<Node> all;
    if (value_ == nullptr || !value_->is_structured()) return all;
    for (auto item = value_->begin(); item != value_->end() && all.size() < max_list_items; ++item) {
      all.emplace_back(&*item);
    }
    return all;
  }

 private:
  const nlohmann::json* value_;
};

// Neither parsing nor destroying recurses, so any depth is safe.
nlohmann::json parse_body(std::string_view body) { return nlohmann::json::parse(body, nullptr, false); }

// TS 29.571: a decimal number, a space and a unit.
std::optional<uint64_t> parse_bit_rate(std::string_view text) {
  if (text.empty()) return std::nullopt;
  double rate = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), rate, std::chars_format::fixed);
  if (error != std::errc() || !(rate >= 0)) return std::nullopt;
  for (const std::string_view unit : {" bps", " Kbps", " Mbps", " Gbps", " Tbps"}) {
    if (unit == std::string_view(end, text.end())) return static_cast<uint64_t>(std::min(rate, double{UINT32_MAX}));
    rate *= 1000;
  }
  return std::nullopt;
}

std::optional<uint64_t> lower_rate(const Node& rates) {
  const auto uplink = parse_bit_rate(rates["marBwUl"].text());
  const auto downlink = parse_bit_rate(rates["marBwDl"].text());
  return uplink && downlink ? std::min(uplink, downlink) : std::max(uplink, downlink);
}

std::optional<uint32_t> acceptable_rate(const Node& service) {
  auto total = lower_rate(service);
  if (!total) {
    for (const Node& component : service["accBwMedComps"].items()) {
      if (const auto rate = lower_rate(component)) total = total.value_or(0) + *rate;
    }
  }
  if (!total) return std::nullopt;
  return static_cast<uint32_t>(std::min<uint64_t>(*total, UINT32_MAX));
}

void take_digits(std::string& target, std::string_view text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return;
  text.remove_prefix(prefix.size());
  if (text.size() <= 16 && text.find_first_not_of("0123456789") == text.npos) target = text;
}

void read_charging(const Node& events, policy::AccessNews& news) {
  for (const char* family : {"anChargIpv4Addr", "anChargIpv6Addr"}) {
    if (!news.charging_gateway) news.charging_gateway = IpAddress::parse(events["anChargAddr"][family].text());
  }
  for (const Node& entry : events["anChargIds"].items()) {
    auto value = entry["accNetChaIdValue"].number();
    if (!value) value = sip::parse_number(entry["accNetChargIdString"].text());
    if (!value) continue;
    policy::ChargingId& id = news.charging_ids.emplace_back();
    for (const int shift : {24, 16, 8, 0}) id.value += static_cast<char>(*value >> shift);
    for (const Node& flows : entry["flows"].items()) {
      const auto component = flows["medCompN"].number();
      for (const Node& flow : flows["fNums"].items()) {
        if (component && flow.number() && id.flows.size() < max_list_items) {
          id.flows.emplace_back(*component, *flow.number());
        }
      }
    }
  }
}

std::string read_access_cause(const Node& causes) {
  // By the group of an NgApCause (TS 29.571).
  constexpr std::array ngap{"NGAP-RNL", "NGAP-TL", "NGAP-NAS", "NGAP-PROT", "NGAP-MISC"};
  const auto reason = [](const char* protocol, uint32_t value) {
    return protocol + (";cause=" + std::to_string(value));
  };
  for (const Node& cause : causes.items()) {
    if (const auto value = cause["5gSmCause"].number()) return reason("5GSM", *value);
    if (const auto value = cause["5gMmCause"].number()) return reason("5GMM", *value);
    const auto group = cause["ngApCause"]["group"].number();
    const auto value = cause["ngApCause"]["value"].number();
    if (group && *group < ngap.size() && value) return reason(ngap.at(*group), *value);
  }
  return "";
}

/// False if `flows` names no component, and so means all.
bool add_components(const Node& flows, std::vector<uint32_t>& components) {
  bool named = false;
  for (const Node& flow : flows.items()) {
    const auto number = flow["medCompN"].number();
    named |= number.has_value();
    if (number && components.size() < max_list_items && std::ranges::count(components, *number) == 0) {
      components.push_back(*number);
    }
  }
  return named;
}

void read_failure(const Node& events, const Node& event, policy::Notice& notice) {
  const std::vector<Node> reports = events["failedResourcAllocReports"].items();
  bool failed = reports.empty();
  bool all = reports.empty() && !add_components(event["flows"], notice.components);
  for (const Node& report : reports) {
    // A change has failed, and the media keep what they had.
    if (report["mcResourcStatus"].text() == "ACTIVE") continue;
    failed = true;
    all |= !add_components(report["flows"], notice.components) && !add_components(event["flows"], notice.components);
  }
  if (failed) notice.event = policy::Event::allocation_failed;
  if (all) notice.components.clear();
}

std::string describe_problem(uint32_t status, const Node& problem) {
  std::string_view text = problem["cause"].text();
  for (const char* name : {"title", "detail"}) text = text.empty() ? problem[name].text() : text;
  std::string reason = std::to_string(status) + (text.empty() ? "" : " ");
  for (const char c : text.substr(0, 96)) reason += c < ' ' || c > '~' || c == '"' || c == '\\' ? '?' : c;
  return reason;
}

}  // namespace

Verdict decode_answer(const http2::Message& response, policy::Action action) {
  const nlohmann::json json = parse_body(response.body);
  const Node body(&json);
  Verdict verdict;
  policy::Answer& answer = verdict.answer;
  const uint32_t status = response.status;
  if (status / 100 == 2) {
    read_charging(body["evsNotif"], answer.news);
    for (const Node& identity : body["ascRespData"]["ueIds"].items()) {
      take_digits(answer.news.imsi, identity["supi"].text(), "imsi-");
      take_digits(answer.news.msisdn, identity["gpsi"].text(), "msisdn-");
      for (const char* prefix : {"imei-", "imeisv-"}) take_digits(answer.news.imei, identity["pei"].text(), prefix);
    }
    return verdict;
  }

  answer.reason = describe_problem(status, body);
  answer.acceptable_bps = acceptable_rate(body["acceptableServInfo"]);
  if (const auto seconds = sip::parse_number(response.retry_after)) answer.retry_after = std::chrono::seconds{*seconds};
  const bool lacks_ue = status == 404 || body["cause"].text() == "PDU_SESSION_NOT_AVAILABLE";
  const bool is_busy = status == 429 || status == 503;
  verdict.try_elsewhere = lacks_ue || is_busy;
  if (status == 404 && action != policy::Action::open) {
    answer.outcome = policy::Outcome::unknown_session;
  } else if (is_busy) {
    answer.outcome = policy::Outcome::unreachable;
  } else {
    answer.outcome = lacks_ue || status / 100 == 4 ? policy::Outcome::refused : policy::Outcome::unanswered;
  }
  return verdict;
}

std::optional<policy::Notice> decode_notification(std::string_view body) {
  const nlohmann::json json = parse_body(body);
  const Node events(&json);
  const std::vector<Node> list = events["evNotifs"].items();
  if (list.empty()) return std::nullopt;
  policy::Notice notice;
  const auto failure =
      std::ranges::find(list, "FAILED_RESOURCES_ALLOCATION", [](const Node& event) { return event["event"].text(); });
  if (failure != list.end()) read_failure(events, *failure, notice);
  read_charging(events, notice.news);
  notice.access_cause = read_access_cause(events["ranNasRelCauses"]);
  return notice;
}

std::optional<policy::Notice> decode_termination(std::string_view body) {
  const nlohmann::json json = parse_body(body);
  const std::string_view cause = Node(&json)["termCause"].text();
  if (cause.empty()) return std::nullopt;
  return policy::Notice{.event = policy::Event::aborted, .handed_over = cause == "PS_TO_CS_HO"};
}

}  // namespace pcscf::n5
