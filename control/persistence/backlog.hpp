// Objects that wait to be stored.
#pragma once

#include <utility>

#include "common/time/clock.hpp"

namespace pcscf::control {

/// A queue whose places are inside the objects, so it takes no memory however long the store is away.
template <class T>
class Backlog {
 public:
  /// It leaves the queue when its object is destroyed.
  class Place {
   public:
    Place() = default;
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;
    ~Place() { leave(); }

    bool is_waiting() const { return next_ != nullptr; }
    void leave() {
      if (!is_waiting()) return;
      previous_->next_ = next_;
      std::exchange(next_, nullptr)->previous_ = previous_;
    }

   private:
    friend class Backlog;

    Place* previous_ = nullptr;
    Place* next_ = nullptr;
    T* owner_ = nullptr;
    Time due_;
  };

  Backlog() { ends_.previous_ = ends_.next_ = &ends_; }

  /// At the end, unless it is waiting already.
  void add(Place& place, T& owner, Time due) {
    if (!place.is_waiting()) insert(place, owner, due, *ends_.previous_);
  }

  void put_first(Place& place, T& owner) {
    place.leave();
    insert(place, owner, Time::min(), ends_);
  }

  /// The first, if its time has come. It stays in the queue.
  T* due(Time now) const { return ends_.next_->due_ <= now ? ends_.next_->owner_ : nullptr; }

 private:
  static void insert(Place& place, T& owner, Time due, Place& after) {
    place.owner_ = &owner;
    place.due_ = due;
    place.previous_ = &after;
    place.next_ = std::exchange(after.next_, &place);
    place.next_->previous_ = &place;
  }

  Place ends_;
};

}  // namespace pcscf::control
