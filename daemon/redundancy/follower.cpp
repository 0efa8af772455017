#include "daemon/redundancy/follower.hpp"

namespace pcscf::daemon {

bool Follower::step() {
  in_step_ = false;
  // The log is read after each page, and so corrects whatever changes under the scan.
  if (scan_) apply(scan_->next_page(client_, true));
  const LogPage page = read_log(client_, position_);
  const bool same_lineage = page.head.lineage == position_.lineage;
  const bool store_went_back =
      same_lineage ? page.head.serial < position_.serial : page.head.lineage < position_.lineage;
  if (warm_ && store_went_back) return true;

  if (warm_ && !same_lineage) {
    // Every record is put again in a new lineage, so its log is a snapshot.
    position_ = {page.head.lineage, 0};
    scan_.reset();
    ++round_;
    return false;
  }
  if (round_ == 0 || !same_lineage || store_went_back || page.has_gap) {
    // A store under repair may hold older records than we do.
    if (warm_ && !page.whole) return true;
    begin_snapshot(page.head);
    return false;
  }

  apply(page.changes);
  position_.serial = page.reached;
  if (scan_ && scan_->is_done()) scan_.reset();
  if (scan_ || position_.serial < page.head.serial) return false;
  warm_ = true;
  if (page.whole && round_cleared_ != round_) drop_unconfirmed();
  in_step_ = page.whole;
  return true;
}

void Follower::begin_snapshot(const LogPosition& head) {
  counters_.add(redundancy::Counter::redundancy_snapshots);
  position_ = head;
  scan_.emplace();
  ++round_;
}

void Follower::apply(const std::vector<Change>& changes) {
  if (changes.empty()) return;
  for (const Change& change : changes) {
    if (change.action == RecordAction::put) {
      held_[change.key] = round_;
    } else {
      held_.erase(change.key);
    }
  }
  if (!replica_.follow(changes)) too_new_ = true;
  counters_.add(redundancy::Counter::redundancy_changes_followed, changes.size());
}

void Follower::drop_unconfirmed() {
  std::vector<Change> erasures;
  for (const auto& [key, round] : held_) {
    if (round != round_) erasures.push_back({key, RecordAction::erase, {}});
  }
  apply(erasures);
  round_cleared_ = round_;
}

}  // namespace pcscf::daemon
