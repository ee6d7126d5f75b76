// How surprising a mean outcome is: I(x) = max over t >= 0 of (t·x − L(t)), where L(t) is the
// logarithm of the mean of exp(t·y). By Chernoff's bound, s random rows reach the mean x with
// probability at most exp(−s·I(x)). I is convex, and zero up to the mean of all rows.
#pragma once
#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace fim {

class RateFunction {
 public:
  // The outcomes fall from row to row, and are not all equal. Null `weights` are all one.
  RateFunction(const double* outcomes, const int64_t* weights, size_t rows) {
    long double sum = 0, total = 0;
    for (size_t row = 0; row < rows; row++) {
      const long double weight = weights ? weights[row] : 1;
      sum += weight * outcomes[row];
      total += weight;
    }
    mean = double(sum / total);
    per_range_ = 1 / (outcomes[0] - mean);
    const double share_of_one = double(1 / total);
    values_.reserve(rows);
    for (size_t row = 0; row < rows; row++) {
      if (!row || outcomes[row] != outcomes[row - 1]) {
        values_.push_back({(outcomes[0] - outcomes[row]) * per_range_, 0});
      }
      values_.back().share += weights ? double(weights[row] / total) : share_of_one;
    }
    at_the_top_ = -std::log(values_[0].share);
    group_values();
    tabulate();
  }

  // Never inlined, so that every instruction set rounds alike and breaks ties alike.
  [[gnu::noinline]] double exact(double x) const { return solve(values_, x); }

  // At least `exact`, and far quicker where the outcome has many values.
  [[gnu::noinline]] double close_bound(double x) const { return solve(groups_, x) * kSlack; }

  // At least `close_bound`, at the cost of a multiplication: a chord of the convex function.
  double bound(double x) const {
    const double rise = (x - mean) * per_range_;
    if (rise <= 0) return 0;
    const Chord& chord = chords_[chord_of(rise)];
    return chord.at_zero + chord.slope * rise;
  }

  size_t distinct_values() const { return values_.size(); }

  double mean;

 private:
  // Here outcomes are measured from the top, in units of its distance from the mean.
  struct Value {
    double fall;
    double share;
  };
  struct Chord {
    double at_zero, slope;
    double t;  // that gives the maximum at its upper end
  };
  static constexpr double kSlack = 1 + 1e-7;  // for rounding
  static constexpr int kOctaves = 16, kBitsOfAnOctave = 7;
  static constexpr int kChords = (kOctaves << kBitsOfAnOctave) + 1;
  static constexpr int kShift = 52 - kBitsOfAnOctave;
  static constexpr int64_t kFirstBits = int64_t{1023 - kOctaves} << kBitsOfAnOctave;

  // The first bits of a double are its logarithm, roughly. Chord 0 begins at the mean.
  static int chord_of(double rise) {
    int64_t bits;
    std::memcpy(&bits, &rise, sizeof bits);
    return int(std::clamp<int64_t>((bits >> kShift) - kFirstBits + 1, 0, kChords - 1));
  }

  static double end_of_chord(int chord) {
    const int64_t bits = (kFirstBits + chord) << kShift;
    double rise;
    std::memcpy(&rise, &bits, sizeof rise);
    return rise;
  }

  // Putting close values at their mean lowers L, by Jensen's inequality, and so raises I.
  void group_values() {
    constexpr double kWidth = 0.05, kFinest = 1e-3;
    double variance = 0;
    for (const Value& value : values_) {
      variance += value.share * (value.fall - 1) * (value.fall - 1);
    }
    const double spread = std::clamp(std::sqrt(variance), kFinest, 1.0);
    double end = -1;
    for (const Value& value : values_) {
      if (value.fall > end) {
        const double from_mean = std::max(std::abs(value.fall - 1), spread);
        const double width = kWidth * std::min(std::max(value.fall, kFinest), from_mean);
        end = groups_.empty() ? value.fall : value.fall + width;
        groups_.push_back({0, 0});
      }
      groups_.back().share += value.share;
      groups_.back().fall += value.fall * value.share;
    }
    for (Value& group : groups_) {
      group.fall /= group.share;
    }
  }

  void tabulate() {
    double t = 1e-6, start = 0, at_start = 0;
    for (int chord = 0; chord < kChords; chord++) {
      const double end = end_of_chord(chord);
      const double at_end = maximum(groups_, 1 - end, t) * kSlack + 1e-14;
      const double slope = (at_end - at_start) / (end - start);
      chords_.push_back({at_start - slope * start, slope, t});
      start = end;
      at_start = at_end;
    }
  }

  double solve(const std::vector<Value>& values, double x) const {
    const double rise = (x - mean) * per_range_;
    double t = chords_[chord_of(rise)].t;
    return rise < 1e-12 ? 0 : maximum(values, 1 - rise, t);
  }

  // By Newton's method from `t`, which stays between the points known to be too low and too high.
  double maximum(const std::vector<Value>& values, double fall, double& t) const {
    if (fall < 1e-13) return at_the_top_;
    double low = 0, high = HUGE_VAL, best = 0;
    for (int round = 0; round < 300; round++) {
      long double mass = 0, first = 0, second = 0;
      for (const Value& value : values) {
        if (t * value.fall > 700) break;
        const double part = value.share * std::exp(-t * value.fall);
        mass += part;
        first += part * (value.fall - fall);
        second += part * (value.fall - fall) * (value.fall - fall);
      }
      best = std::max(best, double(-t * fall - std::log(mass)));
      const double slope = double(first / mass);
      const double curvature = std::max(0.0, double(second / mass) - slope * slope);
      (slope > 0 ? low : high) = t;
      const double next = t + slope / curvature;
      if (slope == 0 || std::abs(next - t) < 1e-8 * t || high - low < 1e-8 * t) break;
      const double halfway = high == HUGE_VAL ? 8 * t : low ? std::sqrt(low * high) : t / 8;
      t = next > std::max(low, t / 8) && next < std::min(high, 8 * t) ? next : halfway;
    }
    assert(best <= at_the_top_ * kSlack);
    return best;
  }

  double per_range_;
  double at_the_top_;
  std::vector<Value> values_;
  std::vector<Value> groups_;
  std::vector<Chord> chords_;
};

}  // namespace fim
