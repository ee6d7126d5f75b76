// A test of a cover's count and sum that suits vector instructions, and that no cover fails if it
// could reach the bar.
//
// The score is convex, so the least sum T(n) with which n transactions reach the bar is concave in
// n, and for most outcomes close to a square root. The sieve lets a cover pass if its sum squared
// exceeds a line below T(n)². Each range of counts from zero has its own line.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

#include "data/columns.hpp"

namespace fim {

class Sieve {
 public:
  // A cover passes if  sum² − slope · count > intercept.
  struct Line {
    float slope;
    float intercept;
  };

  // No cover of fewer than `least_count` transactions is wanted. `failing_sum(n)` is a size of sum
  // up to which n transactions miss the bar, or not positive if even a sum of zero may reach it.
  template <class FailingSum>
  void set(Support least_count, Support total, FailingSum failing_sum) {
    least_count_ = least_count;
    lines_.assign(knot_above(int32_t(total)) + 1, kEverything);
    std::vector<double> counts, squares;
    for (size_t knot = knot_above(int32_t(least_count)) - 1; knot < lines_.size(); knot++) {
      const Support count = std::clamp(count_at(knot), std::min(least_count, total), total);
      const double sum = failing_sum(count);
      if (sum <= 0) return;
      counts.push_back(double(count));
      squares.push_back(kSafety * sum * sum);
      lines_[knot] = line_below(counts, squares);
    }
  }

  Support least_count() const { return least_count_; }

  // The line for the parts of a cover of so many transactions.
  Line within(int32_t count) const { return lines_[knot_above(count)]; }

 private:
  static constexpr Line kEverything{0, -1};
  static constexpr double kSafety = 0.98;  // for the curve between knots, and for rounding
  static constexpr int kShift = 21;        // which leaves four knots to an octave
  static constexpr uint32_t kBitsOfOne = 0x3F800000;

  // The first bits of a float are its logarithm, roughly.
  static size_t knot_above(int32_t count) {
    const float number = float(std::max(count, 1));
    uint32_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    return ((bits - kBitsOfOne) >> kShift) + 1;
  }

  static Support count_at(size_t knot) {
    const uint32_t bits = kBitsOfOne + (uint32_t(knot) << kShift);
    float number;
    std::memcpy(&number, &bits, sizeof number);
    return Support(std::ceil(number));
  }

  // Of a few lines below all the points, the highest at a typical count.
  static Line line_below(const std::vector<double>& counts, const std::vector<double>& squares) {
    double steepest = HUGE_VAL;
    for (size_t k = 0; k < counts.size(); k++) {
      steepest = std::min(steepest, squares[k] / counts[k]);
    }
    Line best{0, 0};
    const double typical = counts.back() / 2;
    for (double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      const double slope = share * steepest;
      double intercept = HUGE_VAL;
      for (size_t k = 0; k < counts.size(); k++) {
        intercept = std::min(intercept, std::max(0.0, squares[k] - slope * counts[k]));
      }
      if (intercept + slope * typical > best.intercept + best.slope * typical) {
        best = {float(slope), float(intercept)};
      }
    }
    return best;
  }

  Support least_count_ = 1;
  std::vector<Line> lines_;  // by knot
};

}  // namespace fim
