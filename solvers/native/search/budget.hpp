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

  // While it lives, the slice goes on for a few times the work that built a node, since each cube
  // that it left below would have to do that again.
  class Grace {
   public:
    Grace(Budget& budget, uint64_t cost) : budget_(budget), least_work_(budget.least_work_) {
      if (budget.limit_) budget.extend(cost);
    }
    ~Grace() { budget_.least_work_ = std::min(budget_.least_work_, least_work_); }

   private:
    Budget& budget_;
    const uint64_t least_work_;
  };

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
    extend(work_ - work_before_cube_);
  }

 private:
  void extend(uint64_t cost) {
    least_work_ = std::max(least_work_, work_ + kWorkPerRebuilding * std::min(limit_, cost));
  }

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
