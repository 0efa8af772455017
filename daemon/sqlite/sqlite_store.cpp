#include "daemon/sqlite/sqlite_store.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <utility>

#include "daemon/sqlite/tables.hpp"
#include "daemon/store/sealer.hpp"
#include "daemon/store/setting_aside.hpp"

namespace pcscf::daemon {
namespace {

using sqlite::SqliteError;

// The pages of a table are scattered over the file, and are read far sooner in the file's order.
void read_ahead(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  constexpr off_t step = 128 << 10;
  const off_t size = lseek(file, 0, SEEK_END);
  for (off_t at = 0; at < size; at += step) posix_fadvise(file, at, step, POSIX_FADV_WILLNEED);
  close(file);
}

class SqliteStore final : public Store {
 public:
  SqliteStore(std::string path, Alarms& alarms) : path_(std::move(path)), alarms_(alarms) {
    read_ahead(path_);
    try {
      tables_.emplace(path_);
    } catch (const SqliteError& error) {
      note(error);
      // Were it taken over once the other daemon stops, that one would lose its UEs.
      is_anothers_ = error.kind == SqliteError::Kind::locked;
    }
  }

  std::string name() const override { return path_; }

  std::optional<std::string> load(const Sink& sink) override {
    if (!tables_) return last_error_;
    try {
      tables_->read(sink);
      return std::nullopt;
    } catch (const SqliteError& error) {
      last_error_ = error.what();
      tables_.reset();
      return last_error_;
    }
  }

  void write(const Batch& batch, Committed done) override { done(try_to_write(batch)); }

 private:
  Commit try_to_write(const Batch& batch) {
    if (is_anothers_) return {"another process has locked it; give each pcscfd its own node.state_dir"};
    try {
      if (tables_ && tables_->has_moved()) leave_moved_file();
      if (!tables_ && !start_afresh()) return {last_error_};
      tables_->apply(batch.changes);
      return {{}, std::exchange(lacks_records_, false)};
    } catch (const SqliteError& error) {
      note(error);
      return {last_error_};
    } catch (const NewerFormat& error) {
      return {error.what()};
    }
  }

  void note(const SqliteError& error) {
    last_error_ = error.what();
    if (error.kind == SqliteError::Kind::damaged) tables_.reset();
  }

  void leave_moved_file() {
    alarms_.raise(AlarmKind::store_damaged, path_, "it was removed or replaced, and is being written again");
    last_error_ = "it was replaced";
    tables_.reset();
    if (access(path_.c_str(), F_OK) != 0) unlink((path_ + "-wal").c_str());
  }

  // What the file has now is not what the shards have, and cannot be brought into step by writing changes.
  bool start_afresh() {
    lacks_records_ = true;
    if (opens_empty()) return true;
    const std::string news = last_error_ + "; " + set_file_aside(path_);
    alarms_.raise(AlarmKind::store_damaged, path_, news);
    return opens_empty();
  }

  bool opens_empty() {
    try {
      if (tables_.emplace(path_).are_new()) return true;
    } catch (const SqliteError& error) {
      if (error.kind != SqliteError::Kind::damaged) throw;
    }
    tables_.reset();
    return false;
  }

  const std::string path_;
  Alarms& alarms_;
  std::optional<sqlite::Tables> tables_;
  std::string last_error_;
  bool lacks_records_ = false;
  bool is_anothers_ = false;
};

}  // namespace

std::unique_ptr<Store> open_sqlite_store(const std::string& path, Alarms& alarms) {
  return std::make_unique<SqliteStore>(path, alarms);
}

}  // namespace pcscf::daemon
