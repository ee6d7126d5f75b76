// The best contrast patterns of up to three items in a table with many thresholds, by histograms.
#pragma once
#include "search/contrast_ranking.hpp"
#include "thresholds/threshold_scan.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class ContrastScan final : public ThresholdScan<ContrastRanking> {
 public:
  ContrastScan(const Problem& problem, const Request& request, const ScannedContrast& goal)
      : ThresholdScan(goal.axes, goal.axes, nullptr, goal.most_items,
                      goal.score.rewards_negatives(), problem, request, goal.score),
        levels_(goal.levels) {}

 private:
  double bar() override { return leaders_->least_score(); }

  // Rounding must never lose a tie.
  bool reaches(double score, ClassCounts counts) const {
    return score_(counts) >= score - 1e-9 * std::abs(score);
  }

  double most_score(int32_t count, int32_t sum, size_t) override {
    return score_(levels_.counts_of(count, sum));
  }

  bool may_reach_within(double score, Support count) override {
    return reaches(score, {std::min(count, classes_.totals.positives), 0}) ||
           reaches(score, {0, std::min(count, classes_.totals.negatives)});
  }

  // Walks from the count of positives that chance would give, up and then down, while it fails.
  double failing_sum(double score, Support count) override {
    const ClassCounts totals = classes_.totals;
    const Support fewest = std::max<Support>(0, count - totals.negatives);
    const Support most = std::min(count, totals.positives);
    const Support usual = count * totals.positives / totals.support();
    const auto is_enough = [&](Support positives) {
      return reaches(score, {positives, count - positives});
    };
    if (is_enough(usual)) return 0;
    const Support highest = least_for_which(usual, most + 1, is_enough) - 1;
    const double above = double(levels_.sum_of({highest, count - highest}));
    if (!score_.rewards_negatives()) return above;
    const auto is_not_enough = [&](Support positives) { return !is_enough(positives); };
    const Support lowest = least_for_which(fewest, usual, is_not_enough);
    return std::min(above, -double(levels_.sum_of({lowest, count - lowest})));
  }

  void offer_counted(int32_t count, int32_t sum) override {
    const Arena<Word>::Mark mark = words_.mark();
    offer(cover_of(chosen_items()), levels_.counts_of(count, sum));
    words_.release(mark);
    budget_.spend(3 * length_);
  }

  const ClassLevels levels_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
