// Sums of outcomes in floating point, by the codes of three axes.
//
// Among millions of rows a level is coarse, and rounding up lets most large covers pass for
// significant. These sums refute them with one pass over the rows for each three axes.
#pragma once
#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "subgroups/subgroup_score.hpp"
#include "thresholds/axes.hpp"

namespace fim {

class FineSums {
 public:
  FineSums(const Axes& axes, const SubgroupScore& score) : axes_(axes), score_(score) {}

  // Of the outcomes' distances above the mean, in the cover of one to three items.
  double of(const int* first, const int* end) {
    Triple triple;
    for (int k = 0; k < 3; k++) {
      triple[k] = axes_.axis_of(first[std::min<int>(k, end - first - 1)]);
    }
    std::sort(triple.begin(), triple.end());
    unsigned held[3] = {~0u, ~0u, ~0u};
    for (int k = 0; k < 3; k++) {
      for (const int* item = first; item != end; item++) {
        if (axes_.axis_of(*item) == triple[k]) held[k] &= axes_.codes_of(*item);
      }
    }
    const double* const sums = histogram(triple).data();
    double sum = 0;
    for (int pair = 0; pair < kWidth * kWidth; pair++) {
      if (!(held[0] >> pair / kWidth & held[1] >> pair % kWidth & 1)) continue;
      for (int code = 0; code < kWidth; code++) {
        sum += held[2] >> code & 1 ? sums[pair * kWidth + code] : 0;
      }
    }
    work_ += kWidth * kWidth * kWidth;
    return sum;
  }

  size_t take_work() { return std::exchange(work_, 0); }

 private:
  using Triple = std::array<int, 3>;
  static constexpr int kWidth = Axis::kMostCodes;
  static constexpr size_t kMostKept = 256;

  const std::vector<double>& histogram(const Triple& triple) {
    if (const auto kept = kept_.find(triple); kept != kept_.end()) return kept->second;
    if (kept_.size() == kMostKept) kept_.clear();
    std::vector<double> sums(kWidth * kWidth * kWidth);
    const uint8_t *a = axes_.codes(triple[0]), *b = axes_.codes(triple[1]);
    const uint8_t* c = axes_.codes(triple[2]);
    const double mean = score_.rate.mean;
    for (size_t row = 0, at = 0; row < axes_.rows; row++, at += Axes::kLanes) {
      const double weight = score_.weights ? double(score_.weights[row]) : 1;
      sums[(a[at] * kWidth + b[at]) * kWidth + c[at]] += weight * (score_.values[row] - mean);
    }
    work_ += axes_.rows;
    return kept_[triple] = std::move(sums);
  }

  const Axes& axes_;
  const SubgroupScore& score_;
  std::map<Triple, std::vector<double>> kept_;
  size_t work_ = 0;
};

}  // namespace fim
