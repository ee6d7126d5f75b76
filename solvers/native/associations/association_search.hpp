// Branch and bound for the itemset whose items meet the most surprisingly often.
//
// Items are taken from the rarest on, so candidates always come rarest first. An itemset below a
// node has no more support than any of its candidates, and is expected at least as often as with
// the rarest ones. A candidate stays only while that could beat the bar.
#pragma once
#include <cassert>

#include "search/plane_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class AssociationSearch final : public PlaneSearch {
 public:
  AssociationSearch(const Problem& problem, const Request& request, const BestAssociation& goal)
      : PlaneSearch(problem, request),
        goal_(goal),
        chance_(*goal.chance),
        whole_planes_(planes_of(data_.shifts, int(data_.every_row.size()))),
        work_of_a_dive_(kLeastWorkOfADive + data_.rows.starts[data_.rows.rows] / 2),
        tally_(data_.items),
        touched_(data_.items + 1) {}

 private:
  static constexpr std::ptrdiff_t kBranchesInADive = 2;
  static constexpr uint64_t kLeastWorkOfADive = 500'000;

  struct Candidate {
    int item;
    Support support;  // with the chosen items, or at a node above
    double share;
    const Word* bits;
  };

  // The chosen items: how often they are seen, and how often expected.
  struct Node {
    Support support;
    double expected;
  };

  struct Matrix {
    const std::vector<Plane>* planes;
    const Word* cover;
    int words() const { return planes->back().end(); }
  };

  double bar() const { return std::max(goal_.least_score, leaders_->least_score()); }
  bool is_dive_over() const { return is_diving_ && budget_.work() > work_of_a_dive_; }

  // A cube's first true item is its rarest, and no item that is rarer still is a candidate.
  void search_cube(const std::vector<int8_t>& item_values) override {
    item_values_ = &item_values;
    if (!chosen_.empty()) return visit_from_data();
    std::vector<Candidate> open;
    for (const Column& column : chance_.usable) {
      const bool is_needed = !open.empty() || chance_.reach_of(column.item()) >= bar();
      if (is_needed && !item_values[column.item()]) open.push_back(candidate_of(column));
    }
    budget_.spend(4 * data_.items);
    dive_then_search([&] { visit_root(open); });
  }

  Candidate candidate_of(const Column& column) const {
    const Word* const bits = data_.is_dense ? column.bits : nullptr;
    return {column.item(), column.support(), chance_.shares[column.item()], bits};
  }

  void visit_root(std::vector<Candidate> open) {
    const Scope scope(*this);
    if (is_diving_) {
      std::sort(open.begin(), open.end(), [this](const Candidate& a, const Candidate& b) {
        return chance_.reach_of(a.item) > chance_.reach_of(b.item);
      });
    }
    Candidate *const first = open.data(), *const end = first + open.size();
    if (!narrow_constraints(first, end)) return;
    branch_on(first, end, [&](const Candidate* next) {
      if (is_dive_over() || chance_.reach_of(next->item) < bar()) return;
      choose(*next, 0, [&] { visit_from_data(); });
    });
  }

  template <class Visit>
  void choose(const Candidate& candidate, uint64_t work, Visit visit) {
    with_chosen(candidate.item, work, [&] {
      if (is_constrained_) constraints_.bound_support(0, candidate.support);
      if (constraints_.propagate()) visit();
    });
  }

  // Builds the node of the chosen items from the whole data.
  void visit_from_data() {
    const Scope scope(*this);
    const std::vector<int> items(chosen_.begin(), chosen_.end());
    Node node{0, chance_.total};
    for (size_t size = 1; size <= items.size(); size++) {
      node.expected = chance_.with(node.expected, size, chance_.shares[items[size - 1]]);
    }
    if (!data_.is_dense) return visit_rows(node, rows_of(items));
    const Matrix matrix{&whole_planes_, cover_of(items)};
    node.support = count_all(matrix, matrix.cover);
    std::vector<Candidate> open;
    for (size_t rank = chance_.ranks[items[0]] + 1; rank < chance_.usable.size(); rank++) {
      const Column& column = chance_.usable[rank];
      if (is_open(column.item()) && !is_told(column.item())) open.push_back(candidate_of(column));
    }
    visit(matrix, node, open.data(), open.data() + open.size());
  }

  bool is_open(int item) const { return !(*item_values_)[item]; }

  bool is_told(int item) const {
    return std::any_of(chosen_.begin(), chosen_.end(),
                       [&](int other) { return goal_.told.has(other, item); });
  }

  // Sparse data: few items are in many of the rows, and only those get columns.
  void visit_rows(Node node, const std::vector<int>& rows) {
    heed_stop();
    for (int row : rows) {
      node.support += data_.weight(row);
    }
    const double floor = std::min(bar(), chance_.goal.significant_score);
    std::vector<Candidate> open = items_in(rows, least_support(node, floor));
    if (chosen_.size() == 1) chance_.lower_reach(chosen_[0], std::max(floor, reach(node, open)));
    if (chance_.reach_of(chosen_[0]) < bar()) return;
    Candidate* const first = open.data();
    Candidate* end =
        std::remove_if(first, first + open.size(), [&](auto& c) { return !is_open(c.item); });
    end = sift(node, first, end, first, [](const Candidate& each) { return each.support; });
    if (!has_branches(first, end)) return;
    const BitPlanes places(int(rows.size()), [&](int k) { return data_.weight(rows[k]); });
    const std::vector<Plane> planes = planes_of(places.shifts, words_for(places.rows.size()));
    branch({&planes, write_columns(rows, places, first, end)}, node, first, end);
  }

  // No itemset below the node reaches the score with less support.
  Support least_support(Node node, double score) const {
    const Candidate rarest{0, 0, chance_.shares[chosen_[0]], nullptr};
    const double expected = chance_.with(node.expected, chosen_.size() + 1, rarest.share);
    return least_for_which(threshold_, node.support + 1, [&](Support support) {
      return chance_.can_score(score, support, expected, chosen_.size() + 1) ||
             can_score_with_more(score, support, expected, rarest, nullptr, nullptr);
    });
  }

  // The candidates that have this support within the rows, rarest first.
  std::vector<Candidate> items_in(const std::vector<int>& rows, Support least) {
    int* touched_end = touched_.data();
    Support* const tally = tally_.data();
    for (size_t k = 0; k < rows.size(); k++) {
      if (k + 8 < rows.size()) __builtin_prefetch(data_.rows.starts + rows[k + 8]);
      if (k + 4 < rows.size()) __builtin_prefetch(data_.rows.begin(rows[k + 4]));
      const Support weight = data_.weight(rows[k]);
      const int* const end = data_.rows.end(rows[k]);
      for (const int* item = data_.rows.begin(rows[k]); item != end; item++) {
        *touched_end = *item;
        touched_end += !tally[*item];
        tally[*item] += weight;
      }
      budget_.spend(10 + 2 * data_.rows.length(rows[k]));
    }
    std::vector<Candidate> found;
    const int first_rank = chance_.ranks[chosen_[0]] + 1;
    for (const int* item = touched_.data(); item != touched_end; item++) {
      const Support support = std::exchange(tally[*item], 0);
      if (support >= least && chance_.ranks[*item] >= first_rank && !is_told(*item)) {
        found.push_back({*item, support, chance_.shares[*item], nullptr});
      }
    }
    std::sort(found.begin(), found.end(), [this](const Candidate& a, const Candidate& b) {
      return chance_.ranks[a.item] < chance_.ranks[b.item];
    });
    return found;
  }

  // Bounds every score below the node. An itemset of the support s adds only candidates that have
  // at least s, and at best the rarest of those.
  double reach(Node node, std::vector<Candidate> candidates) const {
    std::sort(candidates.begin(), candidates.end(),
              [](const Candidate& a, const Candidate& b) { return a.support > b.support; });
    const size_t room = chance_.most_items - chosen_.size();
    std::vector<double> rarest;
    double best = -HUGE_VAL;
    for (const Candidate& candidate : candidates) {
      if (rarest.size() == room && candidate.share >= rarest.back()) continue;
      if (rarest.size() == room) rarest.pop_back();
      rarest.insert(std::upper_bound(rarest.begin(), rarest.end(), candidate.share),
                    candidate.share);
      double expected = node.expected;
      size_t size = chosen_.size();
      for (double share : rarest) {
        expected = chance_.with(expected, ++size, share);
        best = std::max(best, chance_.bound(candidate.support, expected, size));
      }
    }
    return best;
  }

  // Gives the candidates their columns over these rows, and returns the column of all the rows.
  const Word* write_columns(const std::vector<int>& rows, const BitPlanes& places, Candidate* first,
                            Candidate* end) {
    const size_t words = words_for(places.rows.size()), columns = end - first + 2;
    Word* const matrix = words_.take(columns * words);  // other items share the first column
    Word* const cover = matrix + (columns - 1) * words;
    std::fill_n(matrix, columns * words, 0);
    for (Candidate* candidate = first; candidate != end; candidate++) {
      tally_[candidate->item] = (candidate - first + 1) * words;
      candidate->bits = matrix + tally_[candidate->item];
    }
    for (size_t place = 0; place < places.rows.size(); place++) {
      if (places.rows[place] == BitPlanes::kPadding) continue;
      const int row = rows[places.rows[place]];
      set_bit(cover, place);
      std::for_each(data_.rows.begin(row), data_.rows.end(row),
                    [&](int item) { set_bit(matrix + tally_[item], place); });
      budget_.spend(10 + 2 * data_.rows.length(row));
    }
    std::for_each(first, end, [&](const Candidate& each) { tally_[each.item] = 0; });
    return cover;
  }

  void visit(const Matrix& matrix, Node node, const Candidate* inherited,
             const Candidate* inherited_end) {
    heed_stop();
    if (!narrow_constraints(inherited, inherited_end)) return;
    const Scope scope(*this);
    const Arena<Candidate>::Mark mark = candidates_.mark();
    Candidate* const first = candidates_.take(inherited_end - inherited);
    const uint64_t cost_of_counting = matrix.words() / 4 + 4;
    Candidate* const end = sift(node, inherited, inherited_end, first, [&](const Candidate& each) {
      budget_.spend(cost_of_counting);
      return count_all(matrix, each.bits);
    });
    if (has_branches(first, end)) branch(matrix, node, first, end);
    candidates_.release(mark);
  }

  // Offers the chosen items with each candidate, and writes out those candidates that could beat
  // the bar together with others. Returns where they end. Nearly all the work is here.
  template <class Count>
  Candidate* sift(Node node, const Candidate* next, const Candidate* end, Candidate* const kept,
                  Count count) {
    const size_t size = chosen_.size() + 1;
    const int newest = chosen_[size - 2];
    Candidate* kept_end = kept;
    budget_.spend(60 + 8 * (end - next));
    for (double least = bar(); next != end; next++) {
      Candidate candidate = *next;
      const double expected = chance_.with(node.expected, size, candidate.share);
      const auto is_good = [&](Support s) { return chance_.can_score(least, s, expected, size); };
      const auto may_grow = [&](Support s) {
        return can_score_with_more(least, s, expected, candidate, kept, kept_end);
      };
      const Support most = std::min(node.support, candidate.support);
      if (!(may_grow(most) || is_good(most))) continue;
      if (goal_.told.has(newest, candidate.item) || is_ruled_out(candidate.item)) continue;
      if ((candidate.support = count(candidate)) < threshold_) continue;
      if (is_good(candidate.support)) {
        offer_with(candidate, node);
        least = bar();
      }
      if (may_grow(candidate.support)) *kept_end++ = candidate;
    }
    return kept_end;
  }

  // `expected` is with the candidate. The further items are at best the rarer ones that were kept,
  // and then as rare as the candidate itself.
  bool can_score_with_more(double score, Support support, double expected,
                           const Candidate& candidate, const Candidate* rarer,
                           const Candidate* rarer_end) const {
    for (size_t size = chosen_.size() + 2; size <= chance_.most_items; size++) {
      expected =
          chance_.with(expected, size, rarer != rarer_end ? rarer++->share : candidate.share);
      if (chance_.can_score(score, support, expected, size)) return true;
    }
    return false;
  }

  bool has_branches(const Candidate* first, const Candidate* end) {
    if (end - first < 2) return false;
    if (!is_constrained_) return true;
    // Telling the constraints of every item that is gone ends a node that lacks a required one.
    const auto mark = [&](Support as) {
      std::for_each(first, end, [&](const Candidate& each) { tally_[each.item] = as; });
      std::for_each(chosen_.begin(), chosen_.end(), [&](int item) { tally_[item] = as; });
    };
    mark(1);
    for (int item : problem_.index.mentioned_items) {
      if (!tally_[item]) constraints_.drop(item);
    }
    mark(0);
    budget_.spend(problem_.index.mentioned_items.size());
    return narrow_constraints(first, end);
  }

  void branch(Matrix matrix, Node node, Candidate* first, Candidate* end) {
    const size_t size = chosen_.size() + 1;
    const auto below = [&](const Candidate& each) {
      return Node{each.support, chance_.with(node.expected, size, each.share)};
    };
    std::ptrdiff_t branches = end - first - 1;  // the last has no candidate after it
    if (is_diving_) {
      branches = std::min(branches, kBranchesInADive);
      const auto is_worse = [&](const Candidate& a, const Candidate& b) {
        return chance_.bound(a.support, below(a).expected, size) <
               chance_.bound(b.support, below(b).expected, size);
      };
      for (Candidate* place = first; place != first + branches; place++) {
        move_to(place, std::max_element(place, end, is_worse));
      }
    }
    // A required item makes the only branch, and leaves the others in their order.
    const auto is_required = [&](auto& c) { return constraints_.outlook(c.item) > 0; };
    Candidate* const required = is_constrained_ ? std::find_if(first, end, is_required) : end;
    if (required != end) move_to(first, required);
    std::vector<Plane> planes;
    if (!is_diving_ && required == end) {
      const Plane* const old = matrix.planes->data();
      const Word* cover =
          compact_onto(matrix.cover, old, old + matrix.planes->size(), first, end, planes);
      if (cover) matrix = {&planes, cover};
    }
    const AnyLength layout{matrix.words()};
    Word* const narrowed = words_.take(layout.words);
    branch_on(first, first + branches, [&](const Candidate* next) {
      if (is_dive_over()) return;
      intersect(layout, narrowed, matrix.cover, next->bits);
      choose(*next, layout.words / 4,
             [&] { visit({matrix.planes, narrowed}, below(*next), next + 1, end); });
    });
  }

  static void move_to(Candidate* place, Candidate* later) { std::rotate(place, later, later + 1); }

  static Support count_all(const Matrix& matrix, const Word* bits) {
    Support support = 0;
    for (const Plane& plane : *matrix.planes) {
      support += count(plane, matrix.cover, bits);
    }
    return support;
  }

  void offer_with(const Candidate& last, Node node) {
    if (!chance_.belongs(last.item, last.support, node.support)) return;
    chosen_.push(last.item);
    std::vector<int> items(chosen_.begin(), chosen_.end());
    std::sort(items.begin(), items.end(),
              [this](int a, int b) { return chance_.ranks[a] < chance_.ranks[b]; });
    const double score = chance_.score(items, last.support);
    budget_.spend(200);
    if (score > -HUGE_VAL && score >= bar() && is_allowed(last.support) &&
        all_belong(items, last.support)) {
      offer_chosen({score, last.support, key_of_chosen(last.support)}, last.support);
    }
    chosen_.pop();
  }

  // The commonest item first: it is the likeliest not to belong, and the quickest to test.
  bool all_belong(const std::vector<int>& items, Support support) {
    for (size_t place = items.size(); place-- > 0;) {
      std::vector<int> others = items;
      others.erase(others.begin() + place);
      if (!chance_.belongs(items[place], support, support_of(others))) return false;
    }
    return true;
  }

  Support support_of(const std::vector<int>& items) {
    if (items.size() == 1) return data_.column(items[0]).support();
    const Scope scope(*this);
    if (data_.is_dense) {
      const Word* const cover = cover_of(items);
      return count_all({&whole_planes_, cover}, cover);
    }
    Support support = 0;
    for (int row : rows_of(items)) {
      support += data_.weight(row);
    }
    return support;
  }

  // In dense data. It lasts as long as the scope.
  const Word* cover_of(const std::vector<int>& items) {
    const AnyLength layout{int(data_.every_row.size())};
    Word* const cover = words_.take(layout.words);
    std::copy_n(data_.every_row.data(), layout.words, cover);
    for (int item : items) {
      intersect(layout, cover, cover, data_.column(item).bits);
    }
    budget_.spend(items.size() * layout.cost());
    return cover;
  }

  // In sparse data. The first item is the rarest.
  std::vector<int> rows_of(const std::vector<int>& items) {
    const Column& rarest = data_.column(items[0]);
    std::vector<int> rows(rarest.rows, rarest.rows + rarest.row_count());
    for (size_t k = 1; k < items.size(); k++) {
      budget_.spend(20 * rows.size());
      const auto lacks = [&](int row) { return !data_.holds(row, items[k]); };
      rows.erase(std::remove_if(rows.begin(), rows.end(), lacks), rows.end());
    }
    return rows;
  }

  const BestAssociation& goal_;
  const Chance& chance_;
  const std::vector<Plane> whole_planes_;
  const uint64_t work_of_a_dive_;
  const std::vector<int8_t>* item_values_ = nullptr;  // of the cube
  std::vector<Support> tally_;                        // by item; all zeros between its uses
  std::vector<int> touched_;
  Arena<Candidate> candidates_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
