// Histograms that last from one search to the next, which then counts only the rows that have gone.
// That pays where the rows are many and the axes few.
#pragma once
#include <memory>
#include <vector>

#include "thresholds/axes.hpp"

namespace fim {

// A search visits each histogram exactly once, so its threads need no lock.
class KeptHistograms {
 public:
  static constexpr size_t kWidth = Axis::kMostCodes;
  static constexpr size_t kCellsOfAPair = kWidth * kWidth;
  static constexpr size_t kCellsOfABlock = kCellsOfAPair * kWidth * Axes::kLanes;

  // Null if they would take more than a few times the memory of the rows.
  static std::shared_ptr<KeptHistograms> if_worthwhile(const Axes& axes) {
    constexpr size_t kMostCellsForARow = 24;
    std::vector<size_t> starts{0};
    for (int first = 0; first < axes.size(); first++) {
      for (int second = first; second < axes.size(); second++) {
        const size_t blocks = axes.blocks() - second / Axes::kLanes;
        starts.push_back(starts.back() + kCellsOfAPair + blocks * kCellsOfABlock);
        if (starts.back() > kMostCellsForARow * axes.rows) return nullptr;
      }
    }
    return std::make_shared<KeptHistograms>(std::move(starts));
  }

  explicit KeptHistograms(std::vector<size_t> starts)
      : starts_(std::move(starts)), cells_(large_vector<uint64_t>(starts_.back())) {}

  // The cells of this pair of axes, and then those of each block of third axes.
  uint64_t* of_pair(int pair) { return cells_.data() + starts_[pair]; }

  // Lowers the level of every transaction.
  void lower_levels(int64_t by) {
    for (uint64_t& cell : cells_) {
      cell -= Tally32::packed(0, by * Tally32::count_of(cell));
    }
  }

 private:
  const std::vector<size_t> starts_;
  std::vector<uint64_t> cells_;
};

}  // namespace fim
