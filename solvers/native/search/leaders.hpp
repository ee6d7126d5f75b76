// The best results so far, which bound what is still worth searching. All threads share them.
#pragma once
#include <atomic>
#include <cassert>
#include <limits>
#include <mutex>
#include <set>
#include <string>
#include <tuple>
#include <vector>

namespace fim {

// A greater score is better, then a greater value, then a lesser key. Equal ranks are one result.
struct Rank {
  double score;
  int64_t value;
  std::string key;

  bool operator<(const Rank& other) const {
    return std::tie(other.score, other.value, key) < std::tie(score, value, other.key);
  }
};

class Leaders {
 public:
  explicit Leaders(size_t wanted) : wanted_(wanted) {}

  size_t wanted() const { return wanted_; }

  // Those of the last leader, once there are as many as are wanted.
  double least_score() const { return least_score_.load(std::memory_order_relaxed); }
  int64_t least_value() const { return least_value_.load(std::memory_order_relaxed); }

  bool excludes(const Rank& rank) {
    const std::lock_guard<std::mutex> lock(mutex_);
    return is_below_the_last(rank);
  }

  // Returns whether it is among the leaders, be it from before.
  bool offer(const Rank& rank) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (is_below_the_last(rank)) return false;
    ranks_.insert(rank);
    if (ranks_.size() > wanted_) ranks_.erase(std::prev(ranks_.end()));
    if (ranks_.size() == wanted_) {
      assert(ranks_.rbegin()->score >= least_score_ && "the bar never falls");
      least_score_ = ranks_.rbegin()->score;
      least_value_ = ranks_.rbegin()->value;
    }
    return true;
  }

 private:
  bool is_below_the_last(const Rank& rank) const {
    return ranks_.size() == wanted_ && *ranks_.rbegin() < rank;
  }

  const size_t wanted_;
  std::mutex mutex_;
  std::set<Rank> ranks_;
  std::atomic<double> least_score_{-std::numeric_limits<double>::infinity()};
  std::atomic<int64_t> least_value_{0};
};

}  // namespace fim
