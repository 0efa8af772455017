#include "daemon/snmp/agentx.hpp"

#include "daemon/log.hpp"

// clang-format off
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
#include <net-snmp/agent/net-snmp-agent-includes.h>
#include <net-snmp/agent/agent_callbacks.h>
// clang-format on

// The library exports it, but its header is not installed. Returns 0 on success.
extern "C" int subagent_open_master_session();

namespace pcscf::daemon::snmp {
namespace {

using Source = std::function<const Objects&()>;

constexpr const char* application = "pcscfd";

std::vector<oid> to_library(const Oid& name) { return {name.begin(), name.end()}; }

void set_value(netsnmp_variable_list* variable, const Value& value) {
  const auto set = [variable](u_char type, const auto& number) {
    snmp_set_var_typed_value(variable, type, &number, sizeof number);
  };
  switch (value.type) {
    case Value::Type::integer: return set(ASN_INTEGER, static_cast<long>(value.number));
    case Value::Type::gauge32: return set(ASN_GAUGE, u_long{value.number});
    case Value::Type::counter32: return set(ASN_COUNTER, u_long{value.number});
    case Value::Type::time_ticks: return set(ASN_TIMETICKS, u_long{value.number});
    case Value::Type::counter64: return set(ASN_COUNTER64, ::counter64{value.number >> 32, value.number & UINT32_MAX});
    case Value::Type::text: snmp_set_var_typed_value(variable, ASN_OCTET_STR, value.text.data(), value.text.size());
  }
}

// A GETNEXT that is left alone passes on to the next subtree.
int answer_requests(netsnmp_mib_handler* handler, netsnmp_handler_registration* subtree,
                    netsnmp_agent_request_info* info, netsnmp_request_info* requests) {
  const Objects& objects = (*static_cast<Source*>(handler->myvoid))();
  for (netsnmp_request_info* request = requests; request != nullptr; request = request->next) {
    netsnmp_variable_list* const variable = request->requestvb;
    const Oid asked(variable->name, variable->name + variable->name_length);
    if (info->mode == MODE_GET) {
      if (const auto found = objects.find(asked); found != objects.end()) {
        set_value(variable, found->second);
      } else {
        netsnmp_set_request_error(info, request, SNMP_NOSUCHINSTANCE);
      }
    } else if (info->mode == MODE_GETNEXT) {
      const auto next = request->inclusive != 0 ? objects.lower_bound(asked) : objects.upper_bound(asked);
      if (next == objects.end()) continue;
      const std::vector<oid> name = to_library(next->first);
      if (netsnmp_oid_is_subtree(subtree->rootoid, subtree->rootoid_len, name.data(), name.size()) != 0) continue;
      snmp_set_var_objid(variable, name.data(), name.size());
      set_value(variable, next->second);
    }
  }
  return SNMP_ERR_NOERROR;
}

int pass_to_log(int /*major*/, int /*minor*/, void* entry, void* /*ours*/) {
  const auto& message = *static_cast<const snmp_log_message*>(entry);
  const std::string_view text = message.msg;
  log(message.priority <= LOG_WARNING ? LogLevel::warning : LogLevel::debug, "Net-SNMP says",
      {{"text", text.substr(0, text.find_last_not_of('\n') + 1)}});
  return 0;
}

int note_session(int /*major*/, int event, void* /*session*/, void* connected) {
  *static_cast<bool*>(connected) = event == SNMPD_CALLBACK_INDEX_START;
  return 0;
}

void keep_from_files() {
  for (const int setting :
       {NETSNMP_DS_LIB_DONT_READ_CONFIGS, NETSNMP_DS_LIB_DONT_LOAD_HOST_FILES, NETSNMP_DS_LIB_DONT_PERSIST_STATE,
        NETSNMP_DS_LIB_DISABLE_PERSISTENT_LOAD, NETSNMP_DS_LIB_DISABLE_PERSISTENT_SAVE}) {
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, setting, 1);
  }
  // Whatever those say, it looks for certificates and makes a folder to index them in.
  set_configuration_directory("/dev/null");
  set_persistent_directory("/dev/null");
  netsnmp_set_mib_directory("");
  std::string no_modules = "mibs :";
  netsnmp_config_remember(no_modules.data());
}

}  // namespace

AgentX::AgentX(const std::string& socket_path, const std::vector<Oid>& subtrees, Source objects)
    : objects_(std::move(objects)) {
  snmp_register_callback(SNMP_CALLBACK_LIBRARY, SNMP_CALLBACK_LOGGING, pass_to_log, nullptr);
  snmp_enable_calllog();
  keep_from_files();
  netsnmp_enable_subagent();
  netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_ALARM_DONT_USE_SIG, 1);
  netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_DISABLE_PERL, 1);
  netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_NO_CONNECTION_WARNINGS, 1);
  netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, ("unix:" + socket_path).c_str());
  init_agent(application);

  // No pings: a Unix socket tells when snmpd ends, and the library may use a freed session if that is during a ping.
  netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_PING_INTERVAL, 0);
  // No repeats: the socket loses nothing, and a slow snmpd would send a notification once for each.
  netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_RETRIES, 0);
  netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_TIMEOUT, 10);
  for (const int event : {SNMPD_CALLBACK_INDEX_START, SNMPD_CALLBACK_INDEX_STOP})
    snmp_register_callback(SNMP_CALLBACK_APPLICATION, event, note_session, &connected_);
  for (const Oid& subtree : subtrees) {
    const std::vector<oid> root = to_library(subtree);
    netsnmp_handler_registration* const registration =
        netsnmp_create_handler_registration(application, answer_requests, root.data(), root.size(), HANDLER_CAN_RONLY);
    registration->handler->myvoid = &objects_;
    netsnmp_register_handler(registration);
  }
  snmp_alarm_register_hr({0, 100'000}, SA_REPEAT, [](unsigned, void*) {}, nullptr);

  register_mib_detach();
  init_snmp(application);
  if (connected_) register_mib_reattach();
}

// Closing the socket tells snmpd all it needs, and unlike a Close-PDU waits for no answer.
AgentX::~AgentX() {
  for (const int event : {SNMPD_CALLBACK_INDEX_START, SNMPD_CALLBACK_INDEX_STOP})
    snmp_unregister_callback(SNMP_CALLBACK_APPLICATION, event, note_session, &connected_, 1);
  snmp_close_sessions();
}

void AgentX::connect() {
  register_mib_detach();
  if (subagent_open_master_session() == 0) register_mib_reattach();
}

void AgentX::serve() { agent_check_and_process(1); }

void AgentX::notify(const Notification& notification) {
  constexpr oid trap_oid[] = {1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0};
  const std::vector<oid> type = to_library(notification.type);
  netsnmp_variable_list* variables = nullptr;
  snmp_varlist_add_variable(&variables, trap_oid, std::size(trap_oid), ASN_OBJECT_ID, type.data(),
                            type.size() * sizeof(oid));
  for (const auto& [object, value] : notification.objects) {
    const std::vector<oid> name = to_library(object);
    set_value(snmp_varlist_add_variable(&variables, name.data(), name.size(), ASN_NULL, nullptr, 0), value);
  }
  send_v2trap(variables);
  snmp_free_varbind(variables);
}

uint64_t AgentX::master_ticks() const { return netsnmp_get_agent_uptime(); }

}  // namespace pcscf::daemon::snmp
