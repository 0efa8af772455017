// The codes of Rx (TS 29.214 5.3 and 5.4).
#pragma once

#include "daemon/diameter/base.hpp"

namespace pcscf::rx {

inline constexpr uint32_t tgpp = 10415;
inline constexpr uint32_t etsi = 13019;
inline constexpr diameter::Application application{16777236, tgpp};

namespace avp {
using namespace diameter::avp;
using diameter::AvpName;

inline constexpr AvpName framed_ip_address{8};
inline constexpr AvpName called_station_id{30};
inline constexpr AvpName framed_ipv6_prefix{97};
inline constexpr AvpName subscription_id{443};
inline constexpr AvpName subscription_id_data{444};
inline constexpr AvpName subscription_id_type{450};
inline constexpr AvpName user_equipment_info{458, 0, false};
inline constexpr AvpName user_equipment_info_type{459, 0, false};
inline constexpr AvpName user_equipment_info_value{460, 0, false};
inline constexpr AvpName reservation_priority{458, etsi, false};

inline constexpr AvpName abort_cause{500, tgpp};
inline constexpr AvpName access_network_charging_address{501, tgpp};
inline constexpr AvpName access_network_charging_identifier{502, tgpp};
inline constexpr AvpName access_network_charging_identifier_value{503, tgpp};
inline constexpr AvpName af_application_identifier{504, tgpp};
inline constexpr AvpName af_charging_identifier{505, tgpp};
inline constexpr AvpName flow_description{507, tgpp};
inline constexpr AvpName flow_number{509, tgpp};
inline constexpr AvpName flows{510, tgpp};
inline constexpr AvpName flow_status{511, tgpp};
inline constexpr AvpName flow_usage{512, tgpp};
inline constexpr AvpName specific_action{513, tgpp};
inline constexpr AvpName max_requested_bandwidth_dl{515, tgpp};
inline constexpr AvpName max_requested_bandwidth_ul{516, tgpp};
inline constexpr AvpName media_component_description{517, tgpp};
inline constexpr AvpName media_component_number{518, tgpp};
inline constexpr AvpName media_sub_component{519, tgpp};
inline constexpr AvpName media_type{520, tgpp};
inline constexpr AvpName rr_bandwidth{521, tgpp};
inline constexpr AvpName rs_bandwidth{522, tgpp};
inline constexpr AvpName sip_forking_indication{523, tgpp};
inline constexpr AvpName codec_data{524, tgpp};
inline constexpr AvpName service_urn{525, tgpp};
inline constexpr AvpName acceptable_service_info{526, tgpp};
inline constexpr AvpName service_info_status{527, tgpp};
inline constexpr AvpName mps_identifier{528, tgpp, false};
inline constexpr AvpName af_signalling_protocol{529, tgpp, false};
inline constexpr AvpName rx_request_type{533, tgpp, false};
inline constexpr AvpName ip_domain_id{537, tgpp, false};
inline constexpr AvpName retry_interval{541, tgpp, false};
inline constexpr AvpName af_requested_data{551, tgpp, false};
inline constexpr AvpName supported_features{628, tgpp, false};
inline constexpr AvpName feature_list_id{629, tgpp, false};
inline constexpr AvpName feature_list{630, tgpp, false};
inline constexpr AvpName ran_nas_release_cause{2819, tgpp, false};
}  // namespace avp

namespace action {
inline constexpr uint32_t charging_correlation = 1;
inline constexpr uint32_t loss_of_bearer = 2;
inline constexpr uint32_t recovery_of_bearer = 3;
inline constexpr uint32_t release_of_bearer = 4;
inline constexpr uint32_t failed_allocation = 9;
}  // namespace action

namespace request_type {
inline constexpr uint32_t initial = 0;
inline constexpr uint32_t update = 1;
inline constexpr uint32_t restoration = 2;
}  // namespace request_type

namespace subscription {
inline constexpr uint32_t e164 = 0;
inline constexpr uint32_t imsi = 1;
inline constexpr uint32_t sip_uri = 2;
}  // namespace subscription

}  // namespace pcscf::rx
