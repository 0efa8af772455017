// The commands that show UEs.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "daemon/commands/catalogue.hpp"
#include "daemon/commands/columns.hpp"

namespace pcscf::commands {
namespace {

constexpr Column binding_columns[] = {{"ADDRESS", "address"},
                                      {"SECURITY", "security"},
                                      {"EXPIRES", "expires_seconds"},
                                      {"SOS", "emergency"},
                                      {"PUBLIC IDENTITY", "public_identity"},
                                      {"PRIVATE IDENTITY", "private_identity"}};
constexpr Column call_columns[] = {{"ADDRESS", "address"}, {"DIRECTION", "direction"}, {"STATE", "state"},
                                   {"AGE", "age_seconds"}, {"SOS", "emergency"},       {"FROM", "from"},
                                   {"TO", "to"},           {"CALL-ID", "call_id"}};
constexpr Column set_columns[] = {
    {"ADDRESS", "address"}, {"STATE", "state"}, {"ALGORITHMS", "algorithms"}, {"EXPIRES", "expires_seconds"}};
constexpr Column sa_columns[] = {{"WAY", "direction"},   {"SPI", "spi"},         {"OUR PORT", "local_port"},
                                 {"UE PORT", "ue_port"}, {"PACKETS", "packets"}, {"BYTES", "bytes"},
                                 {"BAD ICV", "bad_icv"}, {"REPLAYS", "replays"}};
constexpr Column connection_columns[] = {{"CONNECTION", "transport"}, {"OURS", "local"},  {"THE UE'S", "remote"},
                                         {"IN ESP", "in_esp"},        {"STATE", "state"}, {"SIGCOMP", "sigcomp"},
                                         {"UNSENT", "unsent_bytes"}};

Words joined(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Security-Client and Security-Server give an SPI in decimal, so it is shown so.
Words sa_cells(const Json& sa) {
  Json whole{{"bad_icv", nullptr}, {"replays", nullptr}};
  whole.update(sa);
  return cells_of(sa_columns, whole);
}

struct Listing {
  void operator()(const Piece& piece, Page& page) {
    if (piece.is_last) {
      const Json& next = piece.value.at("next");
      return page.line(fmt::format("{}: {}{}", noun, cell(piece.value.at("count")),
                                   next.is_null() ? "" : "; for more, add: after " + cell(next)));
    }
    Table rows;
    for (const Json& object : piece.value) {
      const Words cells = cells_of(columns, object);
      if (!std::exchange(has_titles, true))
        rows.push_back(joined(titles_of(columns), object.contains("sas") ? titles_of(sa_columns) : Words()));
      if (!object.contains("sas")) rows.push_back(cells);
      for (const Json& sa : object.value("sas", Json::array())) rows.push_back(joined(cells, sa_cells(sa)));
    }
    page.more_rows(rows);
  }

  const char* noun;
  std::span<const Column> columns;
  bool has_titles = false;
};

void show_section(Page& page, const std::string& title, Table rows) {
  page.line();
  page.line(title);
  for (Words& row : rows) row.insert(row.begin(), "");
  page.table(rows);
}

Table fields_of(const Json& object, std::initializer_list<Column> columns) {
  Table rows;
  for (const Column& column : columns) rows.push_back({column.title, cells_of({&column, 1}, object).front()});
  return rows;
}

void show_ue(const Json& ue, Page& page) {
  Table rows = fields_of(ue, {{"address", "address"},
                              {"private identity", "private_identity"},
                              {"state", "state"},
                              {"security", "security"},
                              {"radio access", "radio"},
                              {"privileged", "privileged"},
                              {"reg-event", "reg_event"},
                              {"sessions", "sessions"},
                              {"shard", "shard"}});
  const Json& compartment = ue.at("compression").at("compartment");
  rows.push_back(
      {"compression", cell(ue.at("compression").at("towards_ue")) +
                          (compartment.is_null() ? "; no compartment"
                                                 : "; states in its compartment: " + cell(compartment.at("states")))});
  page.table(rows);
  for (const Json& binding : ue.at("bindings")) {
    show_section(page, "Binding of " + cell(binding.at("address_of_record")),
                 fields_of(binding, {{"identities", "identities"},
                                     {"contact", "contact"},
                                     {"expires", "expires_seconds"},
                                     {"registrar", "registrar"},
                                     {"service route", "service_route"},
                                     {"emergency", "emergency"},
                                     {"roamer", "roamer"}}));
  }
  for (const Json& set : ue.at("sa_sets")) {
    Table sas{titles_of(sa_columns)};
    for (const Json& sa : set.at("sas")) sas.push_back(sa_cells(sa));
    show_section(
        page,
        fmt::format("SAs, {}{}: {}, {}{}, expires in {}", cell(set.at("state")),
                    set.at("in_use") == true ? " and in use" : "", cell(set.at("algorithms")), cell(set.at("mode")),
                    set.at("nat_port").is_null() ? "" : " to port " + cell(set.at("nat_port")),
                    format_seconds(set.at("expires_seconds"))),
        sas);
  }
  if (const Json& all = ue.at("connections"); !all.empty())
    show_section(page, "Connections", tabulate(connection_columns, all));
  if (const Json& all = ue.at("calls"); !all.empty())
    show_section(page, "Calls", tabulate(std::span(call_columns).subspan(1), all));
}

void render_ues(const Piece& piece, Page& page) {
  const Json& ues = piece.value.at("ues");
  for (const Json& ue : ues) {
    if (&ue != &ues.front()) page.line(std::string(40, '-'));
    show_ue(ue, page);
  }
  if (piece.value.at("count") != ues.size())
    page.line(fmt::format("These are {} of {} UEs.", ues.size(), cell(piece.value.at("count"))));
}

std::vector<Argument> listing_arguments(std::initializer_list<Argument> own) {
  std::vector<Argument> all{option("ue", "UE", "only those of an address, identity or number"),
                            option("network", "PREFIX", "only those of UEs in a network")};
  all.insert(all.end(), own);
  all.push_back(option("limit", "N", "stop after so many, and give a cursor").between(1, 1'000'000'000));
  all.push_back(option("after", "CURSOR", "go on where a limit stopped"));
  return all;
}

}  // namespace

void add_ue_commands(std::vector<Command>& all) {
  all.push_back({.name = "show registrations",
                 .help = "the registered addresses of record",
                 .arguments = listing_arguments({option("security", "SCHEME", "only those of one scheme")
                                                     .among({"ims-aka", "tls", "digest", "giba", "nass"}),
                                                 flag("emergency", "only emergency registrations")}),
                 .render = Listing{"Registrations", binding_columns},
                 .list_field = "registrations"});
  all.push_back({.name = "show calls",
                 .help = "the calls, one row for each UE of ours in them",
                 .arguments = listing_arguments(
                     {option("state", "STATE", "only those in one state").among({"setup", "answered", "ending"}),
                      flag("emergency", "only emergency calls")}),
                 .render = Listing{"Calls", call_columns},
                 .list_field = "calls"});
  all.push_back({.name = "show sas",
                 .help = "the sets of security associations, with SPIs and counters",
                 .arguments = listing_arguments(
                     {option("state", "STATE", "only those in one state").among({"temporary", "newest", "previous"})}),
                 .render = Listing{"SA sets", set_columns},
                 .list_field = "sa_sets"});
  all.push_back({.name = "show ue",
                 .help = "a UE's bindings, SAs, connections, compression and calls",
                 .arguments = {ue_argument()},
                 .render = render_ues});
}

}  // namespace pcscf::commands
