// SQLite's connections and statements. What fails throws SqliteError.
#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace pcscf::daemon::sqlite {

struct SqliteError : std::runtime_error {
  enum class Kind : uint8_t { damaged, locked, other };

  explicit SqliteError(sqlite3* connection);

  Kind kind = Kind::other;
};

class Statement {
 public:
  Statement(sqlite3* connection, const std::string& text);

  /// Starts it again with these parameters. Bytes must stay valid while it runs.
  template <class... Values>
  Statement& with(const Values&... values) {
    reset();
    [[maybe_unused]] int position = 0;
    (bind(++position, values), ...);
    return *this;
  }

  /// Whether there is a row.
  bool step();
  int64_t number(int column) const;
  /// Valid until the next step.
  std::string_view bytes(int column) const;

 private:
  void reset();
  void bind(int position, int64_t value);
  void bind(int position, std::string_view value);

  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

/// For one thread at a time. It outlives its statements.
class Database {
 public:
  /// Makes the file, for its owner alone, if it is absent. Closing it changes nothing unless `tidy_on_close` is called.
  explicit Database(const std::string& path);

  void run(const std::string& statements);
  Statement prepare(const std::string& text) { return {connection_.get(), text}; }
  /// Does nothing outside a transaction.
  void roll_back();
  void tidy_on_close();
  /// Whether the file has been deleted, renamed or replaced.
  bool has_moved() const;

 private:
  std::string path_;
  uint64_t inode_ = 0;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace pcscf::daemon::sqlite
