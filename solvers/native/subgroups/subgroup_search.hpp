// Branch and bound for the itemset whose mean outcome is the most surprising, less a cost an item.
//
// Its *evidence* is s·I(x) for s transactions with the mean x. That is convex in s and the sum of
// the outcomes, so no part of a cover beats the best of its prefixes in falling order of outcome:
// the cover's *reach*. A candidate stays only while its reach pays for the items that it takes.
#pragma once
#include <cassert>

#include "subgroups/subgroup_ranking.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class SubgroupSearch final : public SubgroupRanking {
 public:
  SubgroupSearch(const Problem& problem, const Request& request, const BestSubgroup& goal)
      : SubgroupRanking(problem, request, goal.score),
        outcomes_(goal.outcomes),
        whole_(matrix_of(outcomes_.segments, outcomes_.every_row.data())),
        whole_cover_(whole_.words) {}

 private:
  static constexpr std::ptrdiff_t kBranchesInADive = 2;
  static constexpr size_t kDepthOfADive = 6;

  // Transactions in the high segments, whose tops are above the mean, and in the others.
  struct Counts {
    Support high;
    Support low;
    Support support() const { return high + low; }
  };

  struct Candidate {
    int item;
    const Word* bits;
    Counts counts;
    double evidence;  // an upper bound, like the next
    double reach;
  };

  // A cover, and how the words of the columns beside it are divided.
  struct Matrix {
    const Segment *first, *first_low, *end;
    const Word* cover;
    int words;
  };

  // Transactions, and an upper bound on the sum of their outcomes.
  struct Tally {
    Support count = 0;
    double sum = 0;

    void add(Support more, double top) {
      count += more;
      sum += more * top;
    }
  };

  Matrix matrix_of(const std::vector<Segment>& segments, const Word* cover) const {
    const Segment *const first = segments.data(), *const end = first + segments.size();
    const auto is_high = [&](const Segment& each) { return each.top > score_.rate.mean; };
    return {first, std::partition_point(first, end, is_high), end, cover, end[-1].end()};
  }

  double bound(Tally tally) const { return score_.bound(tally.count, tally.sum); }

  // The evidence that an itemset needs with so many more items.
  double needed(size_t more) const { return needed_by(chosen_.size() + more); }

  void search_cube(const std::vector<int8_t>& item_values) override {
    std::vector<Candidate> open;
    for (const Column& column : data_.columns) {
      const int item = column.item();
      if (!item_values[item]) open.push_back({item, nullptr, {}, 0, outcomes_.reach_of(item)});
    }
    budget_.spend(8 * data_.items * (whole_.end - whole_.first));
    Matrix matrix = whole_;
    Word* const cover = words_.take(matrix.words);
    matrix.cover = cover_of_chosen(cover);
    const Counts counts = count_all(matrix, cover).counts;
    if (chosen_.size() > goal_.most_items || counts.support() < threshold_) return;
    offer_chosen_items();

    // Single items set the bar, below which most items of sparse data never need a column.
    std::sort(open.begin(), open.end(), [](auto& a, auto& b) { return a.reach > b.reach; });
    Candidate *const first = open.data(), *end = first;
    for (; end != first + open.size() && end->reach >= needed(1); end++) {
      end->bits = outcomes_.column(end->item);
      if (path_.empty() && count_all(matrix, end->bits).evidence >= needed(1)) offer_with(*end);
      end->counts = {counts.high, 0};  // which rules nothing out
    }
    dive_then_search([&] { visit(matrix, counts, counts, first, end); });
  }

  // The inherited candidates were counted at a node whose cover has the counts `above`.
  void visit(const Matrix& matrix, Counts counts, Counts above, const Candidate* inherited,
             const Candidate* inherited_end) {
    heed_stop();
    if (chosen_.size() >= goal_.most_items || !narrow_constraints(inherited, inherited_end)) return;
    if (chosen_.size() + 1 == goal_.most_items) {
      return try_as_last(matrix, counts, above, inherited, inherited_end);
    }
    const Scope scope(*this);
    const Arena<Candidate>::Mark mark = candidates_.mark();
    Candidate* const first = candidates_.take(inherited_end - inherited + 1);
    Candidate* end = first;
    budget_.spend(60 + (inherited_end - inherited) * cost_of_counting(matrix));
    for (const Candidate* old = inherited; old != inherited_end; old++) {
      if (old->reach < needed(1) || is_ruled_out(old->item)) continue;
      *end = count_all(matrix, old->bits);
      end->item = old->item;
      if (!is_of_use(old->item, end->counts.support(), counts.support())) continue;
      if (end->evidence >= needed(1)) offer_with(*end);
      end++;
    }
    end = std::remove_if(first, end, [least = needed(2)](auto& c) { return c.reach < least; });
    if (end - first > 1 && narrow_constraints(first, end)) branch(matrix, counts, first, end);
    candidates_.release(mark);
  }

  // Nearly all the work is here, so each candidate is refuted as cheaply as may be.
  void try_as_last(const Matrix& matrix, Counts counts, Counts above, const Candidate* candidate,
                   const Candidate* end) {
    const bool has_one_high_value = matrix.first_low[-1].top == score_.values[0];
    const double low_top = matrix.first_low != matrix.end ? matrix.first_low->top : 0;
    uint64_t counted = 0;
    budget_.spend(60 + 8 * (end - candidate));
    for (double least = needed(1); candidate != end; candidate++) {
      if (candidate->reach < least) continue;
      // It shuts out no more low rows here than above, and each low row weakens the evidence.
      Tally kept;
      kept.add(std::max<Support>(0, counts.low + candidate->counts.low - above.low), low_top);
      if (has_one_high_value) {
        Tally best = kept;
        best.add(std::min(counts.high, candidate->counts.high), score_.values[0]);
        if (bound(best) < least) continue;
      }
      counted++;
      Tally tally;
      for (const Segment* segment = matrix.first; segment != matrix.first_low; segment++) {
        tally.add(count(*segment, matrix.cover, candidate->bits), segment->top);
      }
      if (bound({tally.count + kept.count, tally.sum + kept.sum}) < least) continue;
      for (const Segment* segment = matrix.first_low; segment != matrix.end; segment++) {
        tally.add(count(*segment, matrix.cover, candidate->bits), segment->top);
      }
      if (bound(tally) < least || is_ruled_out(candidate->item)) continue;
      if (is_of_use(candidate->item, tally.count, counts.support())) offer_with(*candidate);
      least = needed(1);
    }
    budget_.spend(counted * cost_of_counting(matrix));
  }

  static uint64_t cost_of_counting(const Matrix& matrix) {
    return matrix.words / 4 + 4 * (matrix.end - matrix.first);
  }

  Candidate count_all(const Matrix& matrix, const Word* bits) const {
    Tally tally;
    double reach = 0;
    for (const Segment* segment = matrix.first; segment != matrix.first_low; segment++) {
      tally.add(count(*segment, matrix.cover, bits), segment->top);
      reach = std::max(reach, bound(tally));
    }
    const Support high = tally.count;
    for (const Segment* segment = matrix.first_low; segment != matrix.end; segment++) {
      tally.add(count(*segment, matrix.cover, bits), segment->top);
    }
    return {0, bits, {high, tally.count - high}, bound(tally), reach};
  }

  // An item that shuts out no row only costs, unless a constraint needs it.
  bool is_of_use(int item, Support with, Support without) const {
    return with >= threshold_ &&
           (with < without || (is_constrained_ && problem_.index.can_help(item)));
  }

  // The rarest first, which leaves the fewest candidates to the largest covers; in a dive, the
  // best.
  void branch(const Matrix& inherited, Counts counts, Candidate* first, Candidate* end) {
    std::sort(first, end, [this](const Candidate& a, const Candidate& b) {
      return is_diving_ ? a.evidence > b.evidence : a.counts.support() < b.counts.support();
    });
    if (is_constrained_) {
      std::stable_partition(first, end, [&](auto& c) { return constraints_.outlook(c.item) > 0; });
    }
    std::vector<Segment> segments;
    Matrix matrix = is_diving_ ? inherited : compacted(inherited, first, end, segments);
    const Word* const cover = matrix.cover;
    Word* const narrowed = words_.take(matrix.words);
    matrix.cover = narrowed;
    std::ptrdiff_t branches = end - first - 1;  // the last has no candidate after it
    if (is_diving_)
      branches = chosen_.size() == kDepthOfADive ? 0 : std::min(branches, kBranchesInADive);
    branch_on(first, first + branches, [&](const Candidate* next) {
      if (next->reach < needed(2)) return;
      intersect(matrix, narrowed, cover, next->bits);
      with_chosen(next->item, matrix.words / 4, [&] {
        if (is_constrained_) constraints_.bound_support(0, next->counts.support());
        if (constraints_.propagate()) visit(matrix, next->counts, counts, next + 1, end);
      });
    });
  }

  Matrix compacted(const Matrix& matrix, Candidate* first, Candidate* end,
                   std::vector<Segment>& segments) {
    const Word* cover = compact_onto(matrix.cover, matrix.first, matrix.end, first, end, segments);
    return cover ? matrix_of(segments, cover) : matrix;
  }

  const Word* cover_of_chosen(Word* cover) const {
    std::copy_n(whole_.cover, whole_.words, cover);
    for (int item : chosen_) {
      intersect(whole_, cover, cover, outcomes_.column(item));
    }
    return cover;
  }

  void offer_with(const Candidate& candidate) {
    chosen_.push(candidate.item);
    offer_chosen_items();
    chosen_.pop();
  }

  // The score is worked out from the whole data, so it does not depend on how the search got here.
  void offer_chosen_items() {
    if (chosen_.empty()) return;
    const Word* const cover = cover_of_chosen(whole_cover_.data());
    const Tally tally = tally_by_words(cover);
    const Support support = tally.count;
    budget_.spend(whole_.words * chosen_.size());
    if (support < threshold_ || bound(tally) < needed(0) || !is_allowed(support)) return;
    offer_subgroup(support, sum_of_outcomes(cover), [&](auto visit) {
      for (const Segment& segment : outcomes_.segments) {
        each_row(cover, segment, visit);
      }
    });
  }

  // Far closer than by strata, and far quicker than row by row.
  Tally tally_by_words(const Word* cover) const {
    Tally tally;
    for (const Segment& segment : outcomes_.segments) {
      for (int word = segment.first; word < segment.first + segment.words; word++) {
        tally.add(Support{__builtin_popcountll(cover[word])} << segment.shift,
                  outcomes_.top_of_word[word]);
      }
    }
    return tally;
  }

  double sum_of_outcomes(const Word* cover) {
    double sum = 0;
    for (const Segment& segment : outcomes_.segments) {
      if (outcomes_.is_exact) {
        sum += count(segment, cover, cover) * segment.top;
        continue;
      }
      const double weight = double(Support{1} << segment.shift);
      each_row(cover, segment, [&](int row) { sum += weight * score_.values[row]; });
    }
    return sum;
  }

  template <class Visit>
  void each_row(const Word* cover, const Segment& segment, Visit visit) {
    for (int word = segment.first; word < segment.first + segment.words; word++) {
      for (Word rest = cover[word]; rest; rest &= rest - 1) {
        visit(outcomes_.row_of_bit[64 * word + __builtin_ctzll(rest)]);
      }
    }
    budget_.spend(16 * segment.words);
  }

  const Outcomes& outcomes_;
  const Matrix whole_;
  std::vector<Word> whole_cover_;
  Arena<Candidate> candidates_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
