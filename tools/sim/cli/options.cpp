#include "tools/sim/cli/options.hpp"

#include <CLI/CLI.hpp>
#include <fstream>

#include "control/sip/uri.hpp"
#include "tools/sim/aka/key_file.hpp"
#include "tools/sim/phone/compression.hpp"
#include "tools/sim/program/report.hpp"

namespace pcscf::sim {
namespace {

constexpr size_t max_key_file_size = 65536;

/// The options that need converting, as typed.
struct Typed {
  std::string pcscf, address, core, gateway;
  std::string imsi = "001010000000001";
  std::string key_file, k, op, opc;
  std::vector<std::string> algorithms, steps, profiles{"generic"};
  std::string transport = "auto", incoming_tcp;
  double duration = 0, hold = 0;
  uint16_t port = 5080;
  unsigned t1 = 500;
  bool templates = false;
  bool sigcomp = false;
  bool pcrf = false;
  Subscribers subscribers;
  PhoneSettings phones;
  CoreSettings core_settings;
  DpdkSettings dpdk;
};

std::string profile_names() {
  std::string names = "generic, ";
  for (const Profile& profile : vendor_profiles()) names += profile.name + ", ";
  return names + "or all for every vendor";
}

void declare_roles(CLI::App& app, Typed& typed) {
  app.option_defaults()->group("Phones");
  app.add_option("--pcscf", typed.pcscf, "Play phones against this ADDRESS[:PORT]");
  app.add_option("--address", typed.address, "The first phone's address; the others follow it");
  app.add_option("--port", typed.port, "The phones' port for clear SIP")->check(CLI::Range(1, 39999));
  app.add_option("--profile", typed.profiles, "The phones' make: " + profile_names() + "; several take turns")
      ->delimiter(',')
      ->allow_extra_args(false);
  app.add_option("--transport", typed.transport,
                 "Send everything by this, from the core too, whatever the profile says")
      ->check(CLI::IsMember({"auto", "udp", "tcp"}));
  app.add_option("--incoming-tcp", typed.incoming_tcp,
                 "What a phone does with a SYN: accept, or with udp refuse, by default")
      ->check(CLI::IsMember({"accept", "refuse", "ignore"}));
  app.add_option("--algorithms", typed.algorithms, "Offer only these, such as hmac-sha-1-96/aes-cbc")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->default_str("");
  app.add_flag("--sigcomp", typed.sigcomp, "Compress, and ask for compressed messages");
  app.add_option("--expires", typed.phones.expires, "Seconds of registration to ask for")->check(CLI::Range(1U, ~0U));
  app.add_option("--sqn", typed.phones.sqn, "The highest sequence number that each USIM has seen")
      ->check(CLI::Range(Sqn{0}, Sqn{1} << 47));
  app.add_option("--t1", typed.t1, "Milliseconds until the first retransmission; 64 times it is the timeout")
      ->check(CLI::Range(10, 4000));

  app.option_defaults()->group("Core");
  app.add_option("--core", typed.core, "Play the home core at this ADDRESS[:PORT]");
  app.add_flag("--pcrf", typed.pcrf, "Also play the PCRF, on port 3868 of the core's address");
  app.add_flag("--qop", typed.core_settings.qop, "Ask for qop=auth or auth-int");
  app.add_flag("--challenge-refreshes", typed.core_settings.challenge_refreshes, "Authenticate every refresh");

  app.option_defaults()->group("Subscribers");
  app.add_option("--phones", typed.subscribers.count, "How many")->check(CLI::Range(1U, Subscribers::max_count));
  app.add_option("--imsi", typed.imsi, "The first IMSI; the others follow it");
  app.add_option("--domain", typed.subscribers.domain, "The home domain");
  CLI::Option* const file = app.add_option("--keys", typed.key_file, "A file with the lines k = HEX, and op or opc");
  app.add_option("--k", typed.k, "K, where other users of this host can see it")->excludes(file);
  app.add_option("--op", typed.op, "OP, likewise")->excludes(file);
  app.add_option("--opc", typed.opc, "OPc, likewise")->excludes(file);
}

void declare_run(CLI::App& app, Typed& typed, Options& options) {
  const auto positive = CLI::Range(1U, 200'000U);
  const auto seconds = CLI::Range(0.0, 80'000.0);
  app.option_defaults()->group("Load");
  app.add_option("--callee", options.pace.callee, "The URI to call; without it each phone calls the next");
  app.add_option("--count", options.pace.count, "Calls or messages in a step; one for each phone by default");
  app.add_option("--duration", typed.duration, "Seconds to make them for, to wait, or to be only a core")
      ->check(seconds);
  app.add_option("--rate", options.pace.rate, "Starts a second; 0 for no limit")->check(CLI::Range(0.0, 1e7));
  app.add_option("--concurrency", options.pace.concurrency, "The most attempts in progress")->check(positive);
  app.add_option("--window", options.pace.window, "The most that the far end has not responded to")->check(positive);
  app.add_option("--hold", typed.hold, "Seconds from answer to BYE")->check(seconds);
  app.add_option("--kept-answers", options.timing.kept_answers, "Kept for retransmitted messages; fewer is faster")
      ->check(CLI::Range(1024, 1 << 22));
  app.add_flag("--pause", options.pause, "Before each step, wait for a line on standard input, which may set its pace");
  app.add_option("--mtu", options.mtu, "Bounds TCP's segments; with DPDK, larger packets are fragmented")
      ->check(CLI::Range(uint16_t{1280}, max_mtu));
  app.add_option("--loss", options.loss_percent, "Lose this percentage of the phones' ESP packets, each way")
      ->check(CLI::Range(0U, 100U));
  app.add_option("--seed", options.seed, "Repeatable tags, ports and challenges");

  app.option_defaults()->group("DPDK in place of kernel sockets");
  app.add_option("--access-device", typed.dpdk.access_device, "A vdev string, such as net_memif0,role=client,id=0");
  app.add_option("--core-device", typed.dpdk.core_device, "The same for the core");
  app.add_option("--gateway", typed.gateway, "The address through which the P-CSCF reaches the phones");
  app.add_flag("--drop-when-full", typed.dpdk.drop_when_full, "Lose the frames that a ring has no room for");
  app.add_option("--run-dir", typed.dpdk.run_dir, "For DPDK's runtime files");

  app.option_defaults()->group("Output");
  app.add_flag("--json", options.json, "One line of JSON for each step, and one for the whole");
  app.add_option("--trace", options.trace_path, "Write a line of JSON about each message to this file");
  app.add_option("--export-sa", options.sa_path, "Write the SAs WITH THEIR KEYS to this file, as Wireshark's esp_sa");
  app.add_flag("--templates", typed.templates, "Print the profile's message templates as JSON and exit");
}

[[noreturn]] void refuse(const std::string& why) { throw std::invalid_argument(why); }

IpAddress address_from(const std::string& option, const std::string& text) {
  const auto address = IpAddress::parse(text);
  if (!address) refuse(option + " needs an IPv4 or IPv6 address");
  return *address;
}

Endpoint endpoint_from(const std::string& option, const std::string& text) {
  if (const auto address = IpAddress::parse(text)) return {*address, sip::default_port};
  const auto host = sip::HostPort::parse(text).value_or(sip::HostPort{});
  if (!host.address()) refuse(option + " needs an address such as 192.0.2.1, 192.0.2.1:5060 or [2001:db8::1]:5060");
  return {*host.address(), host.port_or_default()};
}

SubscriberKeys keys_from(const Typed& typed) {
  std::string text;
  if (!typed.key_file.empty()) {
    std::ifstream file(typed.key_file);
    text.resize(max_key_file_size);
    text.resize(file.read(text.data(), max_key_file_size).gcount());
    if (!file.eof()) refuse("cannot read " + typed.key_file + ", or it is over 64 kB");
  } else {
    for (const auto& [name, value] : {std::pair{"k=", typed.k}, {"op=", typed.op}, {"opc=", typed.opc}}) {
      if (!value.empty()) text += name + value + "\n";
    }
    if (text.empty()) return published_test_keys();
  }
  try {
    return parse_keys(text);
  } catch (const std::invalid_argument& error) {
    refuse(typed.key_file.empty() ? "give --k and one of --op and --opc, each as 32 hexadecimal digits"
                                  : typed.key_file + ": " + error.what());
  }
}

Subscribers subscribers_from(const Typed& typed) {
  Subscribers subscribers = typed.subscribers;
  if (typed.imsi.size() != 15 || !std::ranges::all_of(typed.imsi, sip::is_digit)) refuse("--imsi needs 15 digits");
  subscribers.first_imsi = std::stoull(typed.imsi);
  if (subscribers.first_imsi + subscribers.count > 1'000'000'000'000'000) refuse("the IMSIs run past 15 digits");
  if (subscribers.domain.size() > 253 || !sip::is_token(subscribers.domain)) refuse("--domain needs a domain name");
  subscribers.keys = keys_from(typed);
  return subscribers;
}

void force_transport(const Typed& typed, TransportRule& rule) {
  if (typed.transport == "udp") rule = {.incoming = SynPolicy::refuse};
  if (typed.transport == "tcp") rule = {.udp_limit = 0, .moves_responses = true};
}

std::vector<Profile> profiles_from(const Typed& typed) {
  std::vector<Profile> profiles;
  for (const std::string& name : typed.profiles) {
    const size_t before = profiles.size();
    if (name == "generic") profiles.push_back(generic_profile());
    for (const Profile& profile : vendor_profiles()) {
      if (name == "all" || name == profile.name) profiles.push_back(profile);
    }
    if (profiles.size() == before) refuse("there is no profile called " + name + "; there are " + profile_names());
  }
  if (profiles.empty()) refuse("--profile needs one of " + profile_names());
  for (Profile& profile : profiles) {
    if (typed.sigcomp) profile = with_sigcomp(profile);
    force_transport(typed, profile.transport);
    const std::string& incoming = typed.incoming_tcp;
    if (incoming.empty()) continue;
    profile.transport.incoming = incoming == "accept"   ? SynPolicy::accept
                                 : incoming == "refuse" ? SynPolicy::refuse
                                                        : SynPolicy::ignore;
  }
  return profiles;
}

PhoneSettings phones_from(const Typed& typed) {
  PhoneSettings phones = typed.phones;
  phones.subscribers = subscribers_from(typed);
  phones.pcscf = endpoint_from("--pcscf", typed.pcscf);
  phones.first_address = address_from("--address", typed.address);
  phones.clear_port = Port{typed.port};
  if (phones.first_address.is_v4() != phones.pcscf.address.is_v4()) refuse("--address and --pcscf differ in family");
  phones.profiles = profiles_from(typed);
  std::vector<AlgorithmPair> offered;
  for (const std::string& text : typed.algorithms) {
    const auto pair = AlgorithmPair::parse(text);
    if (!pair) refuse("--algorithms: " + text + " is no pair such as hmac-sha-1-96/aes-cbc or hmac-md5-96/null");
    offered.push_back(*pair);
  }
  for (Profile& profile : phones.profiles) {
    if (!offered.empty()) profile.algorithms = offered;
  }
  return phones;
}

void add_steps(const Typed& typed, Options& options) {
  for (const std::string& name : typed.steps) {
    const auto* const found = std::ranges::find(step_names, name);
    if (found == std::end(step_names)) refuse("there is no step called " + name + "; --help lists them");
    options.steps.push_back(static_cast<Step>(found - step_names));
  }
  if (!options.phones) {
    if (!options.steps.empty()) refuse("steps are for phones: give --pcscf and --address");
    return;
  }
  const std::string& callee = options.pace.callee;
  if (callee.size() > 1024 || !(callee.empty() || sip::Uri::parse(callee)))
    refuse("--callee needs a URI such as tel:+15555550100");
  const bool has_callee = !callee.empty() || typed.subscribers.count > 1;
  if (options.steps.empty()) options.steps = {Step::register_, Step::call, Step::deregister};
  if (typed.steps.empty() && !has_callee) std::erase(options.steps, Step::call);
  const auto needs_callee = [](Step step) { return step >= Step::call && step <= Step::message; };
  if (!has_callee && std::ranges::any_of(options.steps, needs_callee)) refuse("one phone alone needs a --callee");
}

void convert(const Typed& typed, Options& options) {
  if (typed.pcscf.empty() && typed.core.empty())
    refuse("give --pcscf to play phones, --core to play the core, or both");
  if (!typed.pcscf.empty()) options.phones = phones_from(typed);
  if (!typed.core.empty()) {
    options.core = typed.core_settings;
    options.core->subscribers = subscribers_from(typed);
    options.core->address = endpoint_from("--core", typed.core);
    if (options.core->address.port == Port{UINT16_MAX}) refuse("--core also needs the port after its own");
    force_transport(typed, options.core->transport);
  }
  if (typed.pcrf && !options.core) refuse("--pcrf needs --core for its address");
  options.pcrf = typed.pcrf;
  if (!typed.dpdk.access_device.empty() || !typed.dpdk.core_device.empty()) {
    if (typed.dpdk.access_device.empty() != typed.pcscf.empty() ||
        typed.dpdk.core_device.empty() != typed.core.empty()) {
      refuse("with DPDK, --pcscf goes with --access-device and --core with --core-device");
    }
    options.dpdk = typed.dpdk;
    options.dpdk->mtu = options.mtu;
    if (!typed.gateway.empty()) options.dpdk->gateway = address_from("--gateway", typed.gateway);
    if (options.phones && options.dpdk->gateway &&
        options.dpdk->gateway->is_v4() != options.phones->pcscf.address.is_v4()) {
      refuse("--gateway and --pcscf differ in family");
    }
  }
  add_steps(typed, options);
  options.sigcomp = typed.sigcomp;
  // A NACK ends the connection, and what it names must still arrive.
  options.udp_fallback = typed.transport != "tcp" || typed.sigcomp;
  options.pace.duration = Micros{static_cast<int64_t>(typed.duration * 1e6)};
  options.pace.hold = Duration{static_cast<int64_t>(typed.hold * 1e3)};
  options.timing.t1 = Duration{typed.t1};
}

}  // namespace

std::variant<Options, int> parse_options(int argc, char** argv) {
  Options options;
  Typed typed;
  CLI::App app("Plays IMS phones, their home core, or both, and verifies what the P-CSCF between them does.",
               "pcscf-sim");
  app.option_defaults()->always_capture_default();
  app.add_option("steps", typed.steps,
                 "Any of register, refresh, reauthenticate, call, cancel, message, ping, wait, deregister, in order")
      ->default_str("register call deregister");
  declare_roles(app, typed);
  declare_run(app, typed, options);
  try {
    app.parse(argc, argv);
    if (typed.templates) {
      print_templates(profiles_from(typed).front());
      return 0;
    }
    convert(typed, options);
    return options;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
}

}  // namespace pcscf::sim
