// Nodes of FrequentSearch for closed and maximal itemsets, with at most 64 rows and many more
// columns than an itemset has rows. Sparse data ends in such nodes.
//
// A branch is not closed if a witness has all its rows. Intersecting those few rows tells that for
// all witnesses at once, so the nodes below hold only candidates.
#pragma once
#include "search/frequent_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

// A test here takes a step for each row, and an itemset has at least the threshold of those. For
// maximality the rows must be counted too, so the plain matrix wins from a lower threshold on.
inline bool FrequentSearch::suits_few_rows(const Node& node) const {
  constexpr int kFewestCandidates = 6, kFewestColumns = 12;
  if (threshold_ > (target_.maximality == Maximality::kNone ? 10 : 2)) return false;
  return target_.needs_only_witnesses() && node.end - node.candidates >= kFewestCandidates &&
         Support(node.size()) >= kFewestColumns + 2 * threshold_;
}

// From a matrix of one word.
inline void FrequentSearch::start_few_rows(Node& node) {
  RowSets& rows = rows_of_a_matrix_;
  rows.reset(64 - __builtin_clzll(*node.cover), node.witnesses, node.end);
  for (Word rest = *node.cover; rest; rest &= rest - 1) {
    rows.select(__builtin_ctzll(rest), __builtin_ctzll(rest));
  }
  for (Column* column = node.witnesses; column != node.end; column++) {
    column->word = *column->bits & *node.cover;
    for (Word rest = column->word; rest; rest &= rest - 1) {
      rows.add(__builtin_ctzll(rest), column->item());
    }
  }
  rows.bar_all_but(chosen_, node.candidates, node.end);
  budget_.spend(100 + 8 * node.size());
  branch_on_few_rows(rows, node.candidates, node.end, *node.cover);
}

// From row lists, below a node that has set rows_of_lists_.
inline void FrequentSearch::start_few_rows(const ListedCover& cover) {
  const Scope scope(*this);
  RowSets& rows = rows_of_lists_;
  Word* const word_of_item = word_of_item_.data();
  int* const met = met_.data();
  size_t count = 0;
  for (int place = 0; place < cover.count; place++) {
    const int* item = cover.begin(place);
    for (; *item >= 0; item++) {
      const Word before = word_of_item[*item];
      word_of_item[*item] = before | Word{1} << place;
      met[count] = *item;
      count += before == 0;
    }
    rows.select(place, place_of_row_[~*item]);
  }
  Column* const first = columns_.take(count + 1);
  Node node{first, first, first, cover.support};
  const Word every_row = ~Word{0} >> (64 - cover.count);
  for (const int* item = met; item != met + count; item++) {
    keep_or_choose(node, *item, std::exchange(word_of_item[*item], 0), every_row);
  }
  budget_.spend(60 + 8 * cover.count + 6 * count);
  rows.bar_all_but(chosen_, node.candidates, node.end);
  if (rows.has_barred_superset(every_row)) return;
  if (ends_by_looking_ahead(rows, node, every_row)) return;
  sort_candidates(node);
  branch_on_few_rows(rows, node.candidates, node.end, every_row);
}

// The item has these of the node's rows.
inline void FrequentSearch::keep_or_choose(Node& node, int item, Word rows, Word cover) {
  if (rows == cover) return chosen_.push(item);
  const Support support = __builtin_popcountll(rows);
  *node.end = Column(item, support);
  node.end->word = rows;
  node.end += support >= threshold_;
}

// If all candidates are frequent together, no other itemset below is maximal.
inline bool FrequentSearch::ends_by_looking_ahead(const RowSets& rows, const Node& node,
                                                  Word cover) {
  if (target_.maximality == Maximality::kNone) return false;
  std::for_each(node.candidates, node.end, [&](const Column& column) { cover &= column.word; });
  const Support support = __builtin_popcountll(cover);
  if (support < threshold_) return false;
  if (rows.has_barred_column_in(cover, int(threshold_))) return true;
  std::for_each(node.candidates, node.end, [&](const Column& c) { chosen_.push(c.item()); });
  report(support);
  return true;
}

// As `branch`. Leaves the same columns barred as it found.
inline void FrequentSearch::branch_on_few_rows(RowSets& rows, Column* first, Column* end,
                                               Word cover) {
  const size_t decisions = path_.size();
  Column* candidate = first;
  for (; candidate != end && (candidate == first || !budget_.is_spent()); candidate++) {
    path_.push(variable_of(candidate->item()));
    if (!rows.has_barred_superset(candidate->word) && !defer_if_too_deep()) {
      enter_few_rows(rows, *candidate, end);
    }
    path_.top() = -variable_of(candidate->item());
    rows.toggle(candidate->item());
    budget_.spend(20);
  }
  if (candidate != end) {
    defer_branches(candidate, end, decisions);
  } else if (target_.maximality == Maximality::kNone) {
    report(__builtin_popcountll(cover));
  }
  std::for_each(first, candidate, [&](const Column& column) { rows.toggle(column.item()); });
}

// The candidates after `chosen` are inherited.
inline void FrequentSearch::enter_few_rows(RowSets& rows, const Column& chosen, const Column* end) {
  const Scope scope(*this);
  const Support support = chosen.support();
  const Word cover = chosen.word;
  chosen_.push(chosen.item());
  if (support == threshold_ && writer_.counts_only()) return report(support);  // it has no branch
  Column* const first = columns_.take(end - &chosen);
  Node node{first, first, first, support};
  for (const Column* candidate = &chosen + 1; candidate != end; candidate++) {
    keep_or_choose(node, candidate->item(), candidate->word & cover, cover);
  }
  budget_.spend(20 + 2 * (end - &chosen));
  if (ends_by_looking_ahead(rows, node, cover)) return;
  sort_candidates(node);
  branch_on_few_rows(rows, node.candidates, node.end, cover);
}

}  // namespace fim::FIM_INSTRUCTION_SET
