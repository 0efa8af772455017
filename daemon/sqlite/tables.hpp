// The records in an open database: a table for each kind, and one for what is set aside.
#pragma once

#include <string>
#include <vector>

#include "daemon/sqlite/database.hpp"
#include "daemon/store/store.hpp"

namespace pcscf::daemon::sqlite {

/// Each function throws SqliteError, and the constructor also NewerFormat.
class Tables {
 public:
  explicit Tables(const std::string& path);

  /// They were made when the file was opened.
  bool are_new() const { return are_new_; }
  bool has_moved() const { return database_.has_moved(); }

  /// In one transaction.
  void apply(const std::vector<Change>& changes);
  /// Reads on past what is damaged, and only then throws.
  void read(const Store::Sink& sink);

 private:
  struct Statements {
    Statement put;
    Statement erase;
    Statement copy_aside;
  };

  static void read_range(Statement& query, RecordKind kind, const Store::Sink& sink);

  Database database_;
  bool are_new_ = false;
  /// By kind.
  std::vector<Statements> statements_;
};

}  // namespace pcscf::daemon::sqlite
