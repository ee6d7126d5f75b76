// Branch and bound for the covers that best tell the classes apart.
//
// The rows that hold every remaining candidate are in every cover below a node. With p0 and n0 of
// them, no cover within (p, n) scores above both f(p, n0) and f(p0, n). Candidates that fail this
// are dropped, which makes more rows unavoidable, until none fails (Nijssen, Guns and De Raedt,
// KDD 2009).
//
// Only covers matter, so an item that can break no constraint is treated as for closed itemsets:
// as a perfect extension it is taken, and as a witness that holds the cover it ends the branch.
#pragma once
#include <cassert>

#include "search/contrast_ranking.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class ContrastSearch final : public ContrastRanking {
 public:
  ContrastSearch(const Problem& problem, const Request& request, const ContrastScore& score)
      : ContrastRanking(problem, request, score),
        bound_(score_, classes_.totals),
        unavoidable_rows_(length_),
        is_witness_(data_.items),
        tally_(data_.items) {}

 private:
  static constexpr int kDetoursInADive = 3;
  static constexpr int kNodesInADive = 200;

  struct Candidate {
    int item;
    ClassCounts counts;
    const Word* bits;  // null until it is needed
  };

  const Word* bits_of(Candidate& candidate) const {
    if (!candidate.bits) candidate.bits = classes_.column(candidate.item);
    return candidate.bits;
  }

  void search_cube(const std::vector<int8_t>& item_values) override {
    std::vector<Candidate> open;
    for (const Column& column : data_.columns) {
      const int item = column.item();
      if (!item_values[item]) open.push_back({item, classes_.of_item(item), nullptr});
      is_witness_[item] = item_values[item] < 0 && can_be_witness(item);
    }
    budget_.spend(16 * data_.items);
    const Word* const cover = cover_of(chosen_items());
    const ClassCounts counts = count_both(cover, cover);
    Candidate* const first = open.data();
    Candidate* const end = keep_promising(first, first + open.size(), needs_with({0, 0}));
    if (counts.support() < threshold_ || !narrow_constraints(first, end)) return;
    nodes_left_in_dive_ = kNodesInADive;
    detours_left_ = kDetoursInADive;
    dive_then_search([&] { visit(cover, counts, classes_.totals, first, end); });
  }

  bool can_be_witness(int item) const {
    return !is_constrained_ || problem_.index.is_harmless(item);
  }

  bool is_held_by_a_witness(const Word* cover) {
    const int word = first_word_in_both(cover, cover, length_);
    const int row = classes_.row_at(word, __builtin_ctzll(cover[word]));
    budget_.spend(data_.rows.length(row));
    return std::any_of(data_.rows.begin(row), data_.rows.end(row), [&](int item) {
      return is_witness_[item] && contains(classes_.column(item), cover);
    });
  }

  ClassCounts needs_with(ClassCounts unavoidable) {
    bound_.set_least_score(leaders_->least_score());
    return bound_.needs(unavoidable);
  }

  Candidate* keep_promising(Candidate* first, Candidate* end, ClassCounts needs) {
    Candidate* kept = first;
    for (const Candidate* candidate = first; candidate != end; candidate++) {
      const bool is_promising = has_enough(candidate->counts, needs);
      if (is_constrained_ && !is_promising) constraints_.drop(candidate->item);
      *kept = *candidate;
      kept += is_promising;
    }
    return kept;
  }

  // The inherited candidates were counted at a node whose cover has the counts `above`.
  void visit(const Word* cover, ClassCounts counts, ClassCounts above, Candidate* inherited,
             Candidate* inherited_end) {
    const Scope scope(*this);
    budget_.spend(60 + 2 * length_);
    if (is_constrained_ && !constraints_.budgets_allow_two() &&
        !is_cheaper_on_rows(counts, inherited_end - inherited)) {
      return try_as_last(cover, counts, above, inherited, inherited_end);
    }
    if (is_held_by_a_witness(cover)) return;

    const Arena<Candidate>::Mark mark = candidates_.mark();
    Candidate* const first = candidates_.take(inherited_end - inherited + 1);
    Candidate* end = count_candidates(cover, counts, inherited, inherited_end, first);
    if (narrow_constraints(first, end)) {
      if (has_enough(counts, needs_with(counts))) offer(cover, counts);
      end = drop_until_stable(cover, counts, first, end);
      if (first != end && narrow_constraints(first, end)) {
        if (is_diving_) {
          dive(cover, counts, first, end);
        } else {
          branch(cover, counts, first, end);
        }
      }
    }
    candidates_.release(mark);
  }

  // Where a budget such as the size has room for one more item, nearly all the work is here. So a
  // candidate is refuted as cheaply as may be: it shuts out no more rows here than it did above,
  // and the rarer class alone often settles it.
  void try_as_last(const Word* cover, ClassCounts counts, ClassCounts above, Candidate* candidate,
                   Candidate* end) {
    if (has_enough(counts, needs_with(counts))) offer(cover, counts);
    if (!constraints_.budgets_allow_any()) return;
    const bool are_positives_rarer = 2 * split_ <= length_;
    uint64_t counted = 0;
    budget_.spend(6 * (end - candidate));
    for (; candidate != end; candidate++) {
      const ClassCounts own = candidate->counts;
      ClassCounts most{std::min(counts.positives, own.positives),
                       std::min(counts.negatives, own.negatives)};
      ClassCounts least{std::max<Support>(0, counts.positives + own.positives - above.positives),
                        std::max<Support>(0, counts.negatives + own.negatives - above.negatives)};
      if (!bound_.allows(least, most)) continue;
      const Word* const bits = bits_of(*candidate);
      const auto count = [&](bool positives) {
        const auto side = positives ? &ClassCounts::positives : &ClassCounts::negatives;
        least.*side = most.*side = count_class(positives, cover, bits);
        return bound_.allows(least, most);
      };
      counted++;
      if (!count(are_positives_rarer) || !count(!are_positives_rarer)) continue;
      if (most.support() < threshold_ || constraints_.outlook(candidate->item) < 0) continue;
      narrow(unavoidable_rows_.data(), cover, bits);
      chosen_.push(candidate->item);
      offer(unavoidable_rows_.data(), most);
      chosen_.pop();
      bound_.set_least_score(leaders_->least_score());
    }
    budget_.spend(counted * (length_ / 4 + 4));
  }

  // On sparse data, reading the cover's rows is cheaper than reading the candidates' columns.
  bool is_cheaper_on_rows(ClassCounts counts, size_t candidates) const {
    return cost_on_rows(counts, candidates) < cost_on_columns(candidates);
  }

  double cost_on_columns(size_t candidates) const { return double(candidates) * (length_ / 2 + 4); }

  double cost_on_rows(ClassCounts counts, size_t candidates) const {
    const double mean_length = double(data_.rows.total_length()) / data_.rows.rows;
    const double rows = std::min<double>(counts.support(), 64.0 * length_);
    return 4 * candidates + rows * (3 * mean_length + 20);
  }

  Candidate* count_candidates(const Word* cover, ClassCounts counts, Candidate* inherited,
                              Candidate* inherited_end, Candidate* end) {
    const size_t candidates = inherited_end - inherited;
    const bool is_tallied = is_cheaper_on_rows(counts, candidates);
    if (is_tallied) tally_rows(cover, inherited, inherited_end);
    budget_.spend(
        uint64_t(is_tallied ? cost_on_rows(counts, candidates) : cost_on_columns(candidates)));

    for (Candidate* candidate = inherited; candidate != inherited_end; candidate++) {
      const int item = candidate->item;
      if (is_constrained_ && constraints_.outlook(item) < 0) {
        constraints_.drop(item);
        continue;
      }
      const ClassCounts narrowed =
          is_tallied ? tally_[item] : count_both(cover, bits_of(*candidate));
      if (narrowed == counts && settle_perfect_extension(item)) continue;
      const bool is_frequent = narrowed.support() >= threshold_ &&
                               narrowed.positives >= problem_.index.least_positives &&
                               narrowed.negatives >= problem_.index.least_negatives;
      if (is_constrained_ && !is_frequent) constraints_.drop(item);
      *end = {item, narrowed, candidate->bits};
      end += is_frequent;
    }
    return end;
  }

  // Only the candidates' tallies are right.
  void tally_rows(const Word* cover, const Candidate* first, const Candidate* end) {
    for (const Candidate* candidate = first; candidate != end; candidate++) {
      tally_[candidate->item] = {0, 0};
    }
    for (int word = 0; word < length_; word++) {
      const Support weight = Support{1} << classes_.shifts[word];
      const auto count = word < split_ ? &ClassCounts::positives : &ClassCounts::negatives;
      for (Word rest = cover[word]; rest; rest &= rest - 1) {
        const int row = classes_.row_at(word, __builtin_ctzll(rest));
        for (const int* item = data_.rows.begin(row); item != data_.rows.end(row); item++) {
          Support& tally = tally_[*item].*count;
          tally =
              std::min(tally + weight, classes_.totals.support());  // stale ones must not overflow
        }
      }
    }
  }

  // False if the constraints leave both choices open.
  bool settle_perfect_extension(int item) {
    if (!is_constrained_ || problem_.index.is_harmless(item)) {
      if (is_constrained_) constraints_.decide(item, true);
      chosen_.push(item);
      return true;
    }
    if (chosen_.empty() || problem_.index.can_help(item)) return false;
    constraints_.drop(item);
    return true;
  }

  Candidate* drop_until_stable(const Word* cover, ClassCounts counts, Candidate* first,
                               Candidate* end) {
    ClassCounts unavoidable{0, 0};
    end = keep_promising(first, end, needs_with(unavoidable));
    Word* const rows = unavoidable_rows_.data();
    while (first != end) {
      bool has_rows = narrow(rows, cover, bits_of(*first));
      for (Candidate* next = first + 1; next != end && has_rows; next++) {
        has_rows = narrow(rows, rows, bits_of(*next));
      }
      if (!has_rows) break;
      budget_.spend((end - first) * (length_ / 4 + 2));
      unavoidable = count_both(rows, rows);
      Candidate* const kept = keep_promising(first, end, needs_with(unavoidable));
      if (kept == end) break;
      end = kept;
    }
    if (is_constrained_) {
      constraints_.bound_support(unavoidable.support(), counts.support());
      constraints_.bound_classes(unavoidable, counts);
    }
    return end;
  }

  // Follows the best-scoring candidates, and leaves nothing for later.
  void dive(const Word* cover, ClassCounts counts, Candidate* first, Candidate* end) {
    std::vector<std::pair<double, Candidate>> scored;
    for (const Candidate* candidate = first; candidate != end; candidate++) {
      scored.emplace_back(score_(candidate->counts), *candidate);
    }
    std::sort(scored.begin(), scored.end(), [](auto& a, auto& b) { return a.first > b.first; });
    std::transform(scored.begin(), scored.end(), first, [](auto& pair) { return pair.second; });
    Word* const narrowed = words_.take(length_);
    const int detours = detours_left_;
    branch_on(first, first + std::min<std::ptrdiff_t>(end - first, detours + 1),
              [&](Candidate* next) {
                if (nodes_left_in_dive_-- <= 0) return;
                heed_stop();
                detours_left_ = detours - int(next - first);
                choose(cover, counts, next, end, narrowed);
              });
  }

  void branch(const Word* cover, ClassCounts counts, Candidate* first, Candidate* end) {
    std::sort(first, end, [](const Candidate& a, const Candidate& b) {
      return a.counts.support() < b.counts.support();
    });
    Word* const narrowed = words_.take(length_);
    branch_on(first, end, [&](Candidate* next) {
      choose(cover, counts, next, end, narrowed);
      is_witness_[next->item] = can_be_witness(next->item);
    });
    for (const Candidate* candidate = first; candidate != end; candidate++) {
      is_witness_[candidate->item] = false;
    }
  }

  void choose(const Word* cover, ClassCounts counts, Candidate* candidate, Candidate* end,
              Word* narrowed) {
    with_chosen(candidate->item, 20, [&] {
      // Where a budget such as the size is used up, only the itemset's own score counts.
      const bool is_last = is_constrained_ && !constraints_.budgets_allow_any();
      const ClassCounts unavoidable = is_last ? candidate->counts : ClassCounts{0, 0};
      if (has_enough(candidate->counts, needs_with(unavoidable)) && constraints_.propagate()) {
        narrow(narrowed, cover, bits_of(*candidate));
        visit(narrowed, candidate->counts, counts, candidate + 1, end);
      }
    });
  }

  ContrastBound bound_;
  Arena<Candidate> candidates_;
  std::vector<Word> unavoidable_rows_;
  std::vector<char> is_witness_;
  std::vector<ClassCounts> tally_;
  int detours_left_ = 0;  // how many more times a dive may pass over a better candidate
  int nodes_left_in_dive_ = 0;
};

}  // namespace fim::FIM_INSTRUCTION_SET
