// The best subgroup of a table with many thresholds, by histograms.
#pragma once
#include "subgroups/subgroup_ranking.hpp"
#include "thresholds/threshold_scan.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class SubgroupScan final : public ThresholdScan<SubgroupRanking> {
 public:
  SubgroupScan(const Problem& problem, const Request& request, const ScannedSubgroup& goal)
      : ThresholdScan(*goal.rows->axes, *goal.rows->changed, goal.rows->kept.get(),
                      goal.score.goal.most_items, false, problem, request, goal.score),
        per_level_(1 / goal.rows->levels_in_a_unit),
        fine_sums_(*goal.rows->axes, goal.score) {}

 private:
  static constexpr size_t kFewValues = 32;

  double bar() override { return least_score(); }

  // Levels are rounded up, so this is at least the evidence.
  double most_evidence(double count, double sum) const {
    return score_.bound(count, count * score_.rate.mean + sum * per_level_);
  }

  double most_score(int32_t count, int32_t sum, size_t items) override {
    return most_score_of(count, sum, items);
  }

  double most_score_of(double count, double sum, size_t items) const {
    const double evidence = most_evidence(count, sum);
    return evidence > 0 ? evidence * (1 + 1e-9) + 1e-6 - items * goal_.cost_of_an_item : -HUGE_VAL;
  }

  bool may_reach_within(double score, Support count) override {
    return score_.bound(double(count), count * score_.values[0]) >= needed_for(score, 3);
  }

  double failing_sum(double score, Support count) override {
    const auto reaches = [&, least = needed_for(score, 3)](int64_t sum) {
      return most_evidence(double(count), double(sum)) >= least;
    };
    return double(least_for_which(0, INT32_MAX, reaches) - 1);
  }

  void offer_counted(int32_t count, int32_t) override {
    // In levels. A millionth of one for each transaction makes up for rounding.
    const double fine_sum =
        fine_sums_.of(chosen_.begin(), chosen_.end()) / per_level_ + 1e-6 * count;
    budget_.spend(fine_sums_.take_work());
    if (most_score_of(count, fine_sum, chosen_.size()) < bar()) return;
    const auto each_row = [this](auto visit) {
      axes_.each_row(chosen_.begin(), chosen_.end(), visit);
      budget_.spend(axes_.rows);
    };
    // Few values are multiplied by their counts, so that equal counts give equal sums.
    const bool joins_equal_values = score_.rate.distinct_values() <= kFewValues;
    double sum = 0, value = 0;
    Support times = 0;
    each_row([&](size_t row) {
      if (!joins_equal_values || score_.values[row] != value) {
        sum += double(std::exchange(times, 0)) * std::exchange(value, score_.values[row]);
      }
      times += score_.weights ? score_.weights[row] : 1;
    });
    offer_subgroup(count, sum + double(times) * value, each_row);
  }

  const double per_level_;
  FineSums fine_sums_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
