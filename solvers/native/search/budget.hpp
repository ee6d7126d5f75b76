// When a slice of search ends. Work is counted, roughly in words read, and not timed, so one
// thread always gives the same order.
#pragma once
#include <algorithm>
#include <atomic>
#include <cstdint>

namespace fim {

class Budget {
 public:
  Budget(uint64_t limit, const std::atomic<bool>& has_idle_thread)
      : limit_(limit), has_idle_thread_(has_idle_thread) {}

  void spend(uint64_t work) { work_ += work; }
  uint64_t work() const { return work_; }

  // Searches ask this only after a node's first branch, so every slice gets somewhere.
  bool is_spent() const {
    if (work_ <= least_work_) return false;
    return work_ > limit_ || has_idle_thread_.load(std::memory_order_relaxed);
  }

  void exhaust() { limit_ = least_work_ = 0; }
  void lift() { limit_ = least_work_ = UINT64_MAX; }

  void begin_cube() {
    least_work_ = limit_ / kLeastPart;
    work_before_cube_ = work_;
    has_reached_cube_ = false;
  }

  // To be called at the cube's own node. The next slice would have to build that node again,
  // so where that is costly, this one goes on for longer.
  void reach_cube() {
    if (has_reached_cube_) return;
    has_reached_cube_ = true;
    const uint64_t cost = std::min(limit_, work_ - work_before_cube_);
    least_work_ = std::max(least_work_, work_ + kWorkPerRebuilding * cost);
  }

 private:
  static constexpr uint64_t kLeastPart = 32;  // of the limit, even if a thread is idle
  static constexpr uint64_t kWorkPerRebuilding = 8;

  uint64_t limit_;
  const std::atomic<bool>& has_idle_thread_;
  uint64_t work_ = 0;
  uint64_t least_work_ = 0;
  uint64_t work_before_cube_ = 0;
  bool has_reached_cube_ = false;
};

}  // namespace fim
