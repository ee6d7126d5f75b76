// The rows of one line of the list of subgroups, as histograms count them.
#pragma once
#include <cmath>
#include <memory>
#include <vector>

#include "subgroups/subgroup_score.hpp"
#include "thresholds/kept_histograms.hpp"

namespace fim {

// A row's level is at least its outcome's distance above the mean, times `levels_in_a_unit`.
class ScannedRows {
 public:
  ScannedRows(int items, const SubgroupScore& score, std::vector<Axis> given, bool may_hand_on)
      : levels_in_a_unit(kAllLevels / distance_from(score.rate.mean, score.values, score.weights)) {
    unrounded_.reserve(score.values.size());
    for (double value : score.values) {
      unrounded_.push_back((value - score.rate.mean) * levels_in_a_unit);
    }
    lay_out(items, score, std::move(given));
    if (may_hand_on && score.goal.most_items > 2) kept = KeptHistograms::if_worthwhile(*axes);
    changed = axes;
  }

  // Goes on from an earlier line whose search has ended, and of whose rows these have stayed. Null
  // if that has no histograms to hand on, or if its levels are too coarse for these rows.
  static std::unique_ptr<ScannedRows> after(const ScannedRows& earlier, const bool* has_stayed,
                                            int items, const SubgroupScore& score,
                                            std::vector<Axis> given) {
    if (!earlier.kept) return nullptr;
    std::unique_ptr<ScannedRows> made(new ScannedRows);
    std::vector<size_t> gone;
    made->unrounded_.reserve(score.values.size());
    for (size_t row = 0; row < earlier.unrounded_.size(); row++) {
      has_stayed[row] ? made->unrounded_.push_back(earlier.unrounded_[row]) : gone.push_back(row);
    }
    if (made->unrounded_.size() != score.values.size()) {
      throw std::invalid_argument("the rows that have stayed must be the present ones");
    }
    const double mean = mean_of(made->unrounded_, score.weights);
    const double distance = distance_from(mean, made->unrounded_, score.weights);
    if (distance < kAllLevels / 4 || gone.size() > score.values.size()) return nullptr;
    made->levels_in_a_unit = distance / distance_from(score.rate.mean, score.values, score.weights);
    made->zero_ = int64_t(std::floor(mean - kRounding));
    made->lay_out(items, score, std::move(given));
    made->kept = earlier.kept;
    made->kept->lower_levels(made->zero_ - earlier.zero_);
    made->changed = std::make_shared<Axes>(*earlier.axes, gone, made->zero_ - earlier.zero_);
    return made;
  }

  double levels_in_a_unit = 0;
  std::shared_ptr<const Axes> axes;
  std::shared_ptr<KeptHistograms> kept;  // null if each search counts afresh
  std::shared_ptr<const Axes> changed;   // what is to be added to those

 private:
  // The distances from the mean add up to this, which leaves room to round and to move the zero.
  static constexpr double kAllLevels = 1 << 29;
  static constexpr double kRounding = 1e-3;

  ScannedRows() = default;

  void lay_out(int items, const SubgroupScore& score, std::vector<Axis> given) {
    const auto level_of = [this](size_t row) {
      return int64_t(std::ceil(unrounded_[row])) - zero_;
    };
    axes =
        std::make_shared<Axes>(std::move(given), items, unrounded_.size(), score.weights, level_of);
  }

  static double mean_of(const std::vector<double>& values, const Support* weights) {
    double sum = 0, total = 0;
    for (size_t row = 0; row < values.size(); row++) {
      const double weight = weights ? double(weights[row]) : 1;
      sum += weight * values[row];
      total += weight;
    }
    return sum / total;
  }

  // Summed over all transactions.
  static double distance_from(double mean, const std::vector<double>& values,
                              const Support* weights) {
    double sum = 0;
    for (size_t row = 0; row < values.size(); row++) {
      sum += (weights ? double(weights[row]) : 1) * std::abs(values[row] - mean);
    }
    return sum;
  }

  std::vector<double> unrounded_;  // the levels, from the mean of the line that first counted them
  int64_t zero_ = 0;               // on that scale
};

}  // namespace fim
