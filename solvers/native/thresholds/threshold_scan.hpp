// Scores every itemset of up to three items of a table, by histograms. Where columns have many
// nested thresholds, that is far quicker than branch and bound, whose bounds rule little out.
//
// The histograms only bound the scores. The few itemsets that could reach the bar are offered to
// `Ranking`, which the branch and bound shares, so both give the same results and ties.
//
// A unit of work is a pair of axes with every later third one. The pairs are numbered, and a cube
// is two such numbers: its first pair, and the one after its last.
#pragma once
#include "thresholds/histograms.hpp"

namespace fim::FIM_INSTRUCTION_SET {

template <class Ranking>
class ThresholdScan : public Ranking {
 protected:
  using Ranking::budget_;
  using Ranking::chosen_;

  // The `changed` rows are added to the `kept` histograms. Without those they are all the rows.
  template <class... Arguments>
  ThresholdScan(const Axes& axes, const Axes& changed, KeptHistograms* kept, size_t most_items,
                bool is_two_sided, Arguments&&... arguments)
      : Ranking(arguments...),
        axes_(axes),
        changed_(changed),
        kept_(kept),
        most_items_(most_items),
        least_sum_(is_two_sided ? INT32_MIN : 0) {}

  // The score that an itemset must reach. It never falls.
  virtual double bar() = 0;

  // At least the score of so many items, whose cover has this count and sum of levels.
  virtual double most_score(int32_t count, int32_t sum, size_t items) = 0;

  // The two parts of `Sieve::set`, for three items that are to reach this score.
  virtual bool may_reach_within(double score, Support count) = 0;
  virtual double failing_sum(double score, Support count) = 0;

  // Offers the chosen items, which meet the constraints.
  virtual void offer_counted(int32_t count, int32_t sum) = 0;

  const Axes& axes_;

 private:
  struct Contender {
    double most_score;
    int32_t count, sum;
    std::array<int, 3> items;
    size_t size;
  };

  void begin(Cube cube) override {
    is_root_ = cube.literals.empty();
    const int pairs = axes_.size() * (axes_.size() + 1) / 2;
    next_pair_ = is_root_ ? 0 : cube.literals.at(0);
    end_pair_ = is_root_ ? pairs : std::min(pairs, cube.literals.at(1));
    this->solve(Cube{});
  }

  void search_cube(const std::vector<int8_t>&) override {
    if (is_root_) dive();
    int first = 0, second = next_pair_;
    while (second >= axes_.size() && first < axes_.size()) {
      second -= axes_.size() - ++first;  // the pairs of the next axis begin with itself
    }
    histograms_ = std::make_unique<Histograms>(changed_);
    int sorted_by = -1;
    for (const int start = next_pair_; most_items_ > 1 && next_pair_ < end_pair_; next_pair_++) {
      if ((is_root_ || next_pair_ != start) && budget_.is_spent()) return defer_the_rest();
      if (std::exchange(sorted_by, first) != first) histograms_->choose_first(first, first);
      uint64_t* const kept = kept_ ? kept_->of_pair(next_pair_) : nullptr;
      count_pairs(second, kept);
      if (most_items_ > 2) {
        count_triples(second, second, kept ? kept + KeptHistograms::kCellsOfAPair : nullptr);
      }
      offer_contenders();
      const double size = axes_.size();
      this->slice_.share_done += 6 * (size - second) / (size * (size + 1) * (size + 2));
      if (++second == axes_.size()) second = ++first;
    }
  }

  // In two cubes, so that an idle thread gets one.
  void defer_the_rest() {
    const int middle = next_pair_ + (end_pair_ - next_pair_ + 2) / 3;  // the first take longest
    this->deferred_.cubes.push_back({{next_pair_, middle}, {}});
    if (middle < end_pair_) this->deferred_.cubes.push_back({{middle, end_pair_}, {}});
  }

  // Seeks one good itemset: the best single item's axis with all others, and so on. A good bar
  // spares the exact scores of many itemsets that would lead only for a while.
  void dive() {
    histograms_ = std::make_unique<Histograms>(axes_);
    std::vector<Contender> singles;
    for (int axis = 0; axis < axes_.size(); axis++) {
      histograms_->count_singles(axis, [&](int item, int32_t count, int32_t sum) {
        singles.push_back({0, count, sum, {item}, 1});
      });
    }
    spend_on_passes(axes_.size());
    this->is_diving_ = true;
    for (const Contender& single : singles) {
      consider(single);
    }
    if (most_items_ > 1 && !contenders_.empty()) {
      const int first = axes_.axis_of(contenders_.back().items[0]);
      histograms_->choose_first(first, 0);
      for (int second = 0; second < axes_.size(); second++) {
        count_pairs(second, nullptr);
      }
      const Contender best = contenders_.back();
      if (most_items_ > 2) count_triples(axes_.axis_of(best.items[best.size - 1]), 0, nullptr);
    }
    this->is_diving_ = false;
    for (const Contender& single : singles) {
      consider(single);
    }
    offer_contenders();
  }

  // In a dive each contender must beat the one before it.
  double least_considered() {
    return this->is_diving_ && !contenders_.empty() ? contenders_.back().most_score : bar();
  }

  static bool is_better(const Contender& a, const Contender& b) {
    return a.most_score > b.most_score;
  }

  void count_pairs(int second, uint64_t* kept) {
    this->heed_stop();
    histograms_->count_pairs(second, kept, [&](int a, int b, int32_t count, int32_t sum) {
      consider({0, count, sum, {a, b}, 2});
    });
    spend_on_passes(1);
  }

  void count_triples(int second, int third, uint64_t* kept) {
    for (; third < axes_.size(); third += Axes::kLanes - third % Axes::kLanes) {
      this->heed_stop();
      renew_sieve();
      const auto visit = [&](int a, int b, int c, int32_t count, int32_t sum) {
        const bool is_repeated = c == a || (axes_.axis_of(c) == second && c <= b);
        if (!is_repeated) consider({0, count, sum, {a, b, c}, 3});
      };
      histograms_->count_triples(second, third, kept, sieve_, least_sum_, visit);
      if (kept) kept += KeptHistograms::kCellsOfABlock;
      spend_on_passes(Axes::kLanes - third % Axes::kLanes);
      if (!this->is_diving_) offer_contenders();
    }
  }

  // Slices are longer than the other searches', since each sorts the rows anew.
  void spend_on_passes(int passes) { budget_.spend(passes * (changed_.rows + 24000) / 32); }

  void renew_sieve() {
    const double score = least_considered();
    if (std::exchange(sieved_for_, score) == score) return;
    const Support total = axes_.transactions;
    const auto may_reach = [&](Support count) { return may_reach_within(score, count); };
    const Support least = least_for_which(std::min(this->threshold_, total), total, may_reach);
    sieve_.set(least, total, [&](Support count) { return failing_sum(score, count); });
  }

  void consider(Contender contender) {
    if (contender.count < this->threshold_) return;
    contender.most_score = most_score(contender.count, contender.sum, contender.size);
    if (contender.most_score < least_considered() || contender.most_score == -HUGE_VAL) return;
    choose(contender);
    if (this->is_allowed(contender.count)) contenders_.push_back(contender);
    chosen_.truncate(0);
  }

  void choose(const Contender& contender) {
    for (size_t k = 0; k < contender.size; k++) {
      chosen_.push(contender.items[k]);
    }
  }

  // The best first, which mostly puts the others out of the running.
  void offer_contenders() {
    std::sort(contenders_.begin(), contenders_.end(), is_better);
    for (const Contender& contender : contenders_) {
      if (contender.most_score < bar()) break;
      this->heed_stop();
      choose(contender);
      offer_counted(contender.count, contender.sum);
      chosen_.truncate(0);
    }
    contenders_.clear();
  }

  const Axes& changed_;
  KeptHistograms* const kept_;
  const size_t most_items_;
  const int32_t least_sum_;
  std::unique_ptr<Histograms> histograms_;
  Sieve sieve_;
  double sieved_for_ = NAN;  // the bar
  std::vector<Contender> contenders_;
  bool is_root_ = true;
  int next_pair_ = 0, end_pair_ = 0;
};

}  // namespace fim::FIM_INSTRUCTION_SET
