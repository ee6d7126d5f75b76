// Nodes of FrequentSearch whose columns are lists of rows. On sparse data the search stays here
// until a node's rows and items are few enough for a bit matrix.
//
// A node's cover is given as a Column: that of the item chosen last.
#pragma once
#include <cassert>

#include "search/frequent_search.hpp"
#include "search/matrix_nodes.hpp"

namespace fim::FIM_INSTRUCTION_SET {

template <bool kConstrained>
void FrequentSearch::start_row_lists(Node& root, const std::vector<Column>& held) {
  if (held.empty()) {
    const auto ends = [&](const Column& witness) { return ends_branch(witness, root.support); };
    if (std::none_of(root.witnesses, root.candidates, ends)) {
      branch_on_row_lists<kConstrained>(root, nullptr);
    }
    return;
  }
  const Column& rarest = held[0];
  int* const rows = numbers_.take(rarest.row_count() + 1) + 1;
  Support support = 0;
  int& count = rows[-1] = 0;
  for (const int* row = rarest.rows; row != rarest.rows + rarest.row_count(); row++) {
    const auto is_in_row = [&](const Column& column) { return data_.holds(*row, column.item()); };
    if (!std::all_of(held.begin() + 1, held.end(), is_in_row)) continue;
    rows[count++] = *row;
    support += data_.weight(*row);
  }
  if (support < threshold_) return;
  Column cover(rarest.item(), support);
  cover.rows = rows;
  const Inherited from{root.witnesses, root.candidates, root.candidates, root.end};
  enter_row_lists<kConstrained>(from, index_columns(root), cover);
}

// Calls visit(k, item) for each item of the k-th of the rows.
template <class Visit>
inline void FrequentSearch::for_each_entry(const int* rows, int count, Visit visit) {
  const RaggedView table = data_.rows;
  uint64_t entries = 0;
  for (int place = 0; place < count; place++) {
    // Rows lie far apart, and waiting for memory would be most of the time.
    if (place + 8 < count) __builtin_prefetch(table.starts + rows[place + 8]);
    if (place + 4 < count) __builtin_prefetch(table.begin(rows[place + 4]));
    const int* const end = table.end(rows[place]);
    for (const int* item = table.begin(rows[place]); item != end; item++) {
      visit(place, *item);
    }
    entries += table.length(rows[place]);
  }
  budget_.spend(8 * count + 2 * entries);
}

// Counts the items of the cover's rows in the tallies. Lists them in `met`, and returns how many.
inline size_t FrequentSearch::tally_items(const Column& cover, int* met) {
  int* const tally = tally_.data();
  assert(std::is_sorted(cover.rows, cover.rows + cover.row_count()));
  size_t count = 0;
  for_each_entry(cover.rows, cover.row_count(), [&](int, int item) {
    const int before = tally[item];
    tally[item] = before + 1;
    met[count] = item;
    count += before == 0;
  });
  if (data_.weights) {
    for_each_entry(cover.rows, cover.row_count(), [&](int place, int item) {
      weight_tally_[item] += data_.weights[cover.rows[place]];
    });
  }
  return count;
}

// Most items met are too rare, and a branch on each would be mispredicted. With weights, rare is
// left to the caller. Returns the sum of all the tallies.
inline size_t FrequentSearch::keep_frequent(int* met, size_t& count) {
  const Support least = data_.weights ? 0 : threshold_;
  int* const tally = tally_.data();
  size_t entries = 0;
  size_t kept = 0;
  for (size_t place = 0; place < count; place++) {
    const int item = met[place];
    const int rows = tally[item];
    const int is_frequent = rows >= least;
    entries += rows;
    tally[item] = rows & -is_frequent;
    met[kept] = item;
    kept += is_frequent;
  }
  count = kept;
  return entries;
}

// A branch on a matrix reads every column. On row lists it reads the rows of one column whole,
// with the items that the node has dropped.
inline bool prefers_matrix(const Node& node, int rows, size_t entries, size_t all_entries) {
  const double on_matrix = double(node.size()) * (words_for(rows) + 2);
  const double on_rows = double(entries) / node.size() * (double(all_entries) / rows + 8);
  return on_matrix <= 128 + 4 * on_rows;
}

template <bool kConstrained>
void FrequentSearch::enter_row_lists(const Inherited& from, const int* place_of_item,
                                     const Column& cover) {
  const Scope scope(*this);
  const Arena<int>::Mark numbers_mark = numbers_.mark();
  int* const met = numbers_.take(data_.items + 1);
  size_t met_count = tally_items(cover, met);
  if (kConstrained) {
    for (int item : problem_.index.mentioned_items) {
      const Support support = data_.weights ? weight_tally_[item] : tally_[item];
      if (support < threshold_) constraints_.drop(item);
    }
  }

  const size_t all_entries = keep_frequent(met, met_count);
  Column* const middle = columns_.take(2 * met_count) + met_count;
  Node node{middle, middle, middle, cover.support()};
  size_t entries = 0;
  bool has_ended = false;
  for (const int* item = met; item != met + met_count; item++) {
    const int row_count = std::exchange(tally_[*item], 0);
    const Column column(*item, data_.weights ? std::exchange(weight_tally_[*item], 0) : row_count);
    if (column.support() < threshold_) continue;
    const size_t place = place_of_item[*item];
    if (place >= size_t(from.end - from.witnesses) || from.witnesses[place].item() != *item)
      continue;

    if (from.witnesses + place >= from.candidates) {
      if (kConstrained && is_out_of_reach(*item)) {
        constraints_.drop(*item);
        continue;
      }
      *node.end++ = column;
    } else if (from.witnesses + place < from.witnesses_end && target_.needs_witnesses()) {
      *--node.witnesses = column;
      has_ended |= ends_branch(column, cover.support());
    } else {
      continue;
    }
    entries += row_count;
  }

  if (kConstrained) constraints_.bound_sums(chosen_, optional_, node.candidates, node.end);
  if (!has_ended && (!kConstrained || constraints_.propagate())) {
    if (node.candidates != node.end &&
        prefers_matrix(node, cover.row_count(), entries, all_entries)) {
      switch_to_matrix<kConstrained>(node, cover);
    } else {
      branch_on_row_lists<kConstrained>(node, &cover);
    }
  }
  numbers_.release(numbers_mark);
}

template <bool kConstrained>
void FrequentSearch::switch_to_matrix(const Node& node, const Column& cover) {
  std::optional<BitPlanes> planes;
  if (cover.support() != cover.row_count()) {
    planes.emplace(cover.row_count(), [&](int place) { return data_.weights[cover.rows[place]]; });
  }
  const size_t words = words_for(planes ? planes->rows.size() : cover.row_count());
  Word* const matrix = words_.take((node.size() + 1) * words);
  std::fill_n(matrix, (node.size() + 1) * words, 0);
  // Items without a column write to slot 0, which then becomes the cover.
  int* const slot = tally_.data();
  for (Column* column = node.witnesses; column != node.end; column++) {
    slot[column->item()] = int(column - node.witnesses) + 1;
    column->bits = matrix + slot[column->item()] * words;
  }
  if (planes) {
    for (size_t place = 0; place < planes->rows.size(); place++) {
      if (planes->rows[place] == BitPlanes::kPadding) continue;
      set_bit(matrix, place);
      for_each_entry(cover.rows + planes->rows[place], 1,
                     [&](int, int item) { set_bit(matrix + slot[item] * words, place); });
    }
  } else {
    for_each_entry(cover.rows, cover.row_count(),
                   [&](int place, int item) { set_bit(matrix + slot[item] * words, place); });
    set_first_bits(matrix, cover.row_count());
  }
  for (const Column* column = node.witnesses; column != node.end; column++) {
    slot[column->item()] = 0;
  }

  const Inherited from{node.witnesses, node.candidates, node.candidates, node.end};
  if (planes && !planes->shifts.empty()) {
    const Weighted layout{int(words), planes->shifts.data()};
    enter_matrix<Weighted, kConstrained>(from, matrix, layout, node.support);
  } else {
    enter_matrix<AnyLength, kConstrained>(from, matrix, {int(words)}, node.support);
  }
}

// `cover` is null at the root, whose columns are sorted and have their row lists already.
template <bool kConstrained>
void FrequentSearch::branch_on_row_lists(Node& node, const Column* cover) {
  node.end = std::remove_if(node.candidates, node.end, [&](const Column& candidate) {
    if (candidate.support() != node.support) return false;
    const bool is_in_clause =
        !cover && std::count(clause_.begin(), clause_.end(), variable_of(candidate.item()));
    return !is_in_clause && settle_perfect_extension<kConstrained>(candidate.item());
  });
  if (target_.perfect_extensions == PerfectExtensions::kForbidden) {
    keep_generators<kConstrained>(node);
  }
  if (kConstrained) {
    constraints_.bound_support(0, node.support);
    constraints_.bound_sums(chosen_, optional_, node.candidates, node.end);
    if (!constraints_.propagate()) return;
  }
  if (cover) sort_candidates(node);
  if (kConstrained && !apply_constraints(node)) return;
  if (cover && node.candidates != node.end) distribute_rows(node, *cover);

  const RowLists layout{nullptr, !cover};
  if (kConstrained && is_free_of_constraints(node)) {
    branch<RowLists, false>(node, layout);
  } else {
    branch<RowLists, kConstrained>(node, layout);
  }
}

// Gives each candidate the list of the cover's rows that hold it.
inline void FrequentSearch::distribute_rows(const Node& node, const Column& cover) {
  // Without weights, a support is a number of rows.
  int* const met = data_.weights ? numbers_.take(data_.items + 1) : nullptr;
  const size_t met_count = met ? tally_items(cover, met) : 0;
  list_ends_.assign(1, nullptr);
  for (Column* candidate = node.candidates; candidate != node.end; candidate++) {
    const int count = met ? tally_[candidate->item()] : int(candidate->support());
    int* const rows = numbers_.take(count + 1) + 1;
    rows[-1] = count;
    candidate->rows = list_ends_.emplace_back(rows);
  }
  for (const int* item = met; item != met + met_count; item++) {
    weight_tally_[*item] = tally_[*item] = 0;
  }
  for (const Column* candidate = node.candidates; candidate != node.end; candidate++) {
    tally_[candidate->item()] = int(candidate - node.candidates) + 1;
  }
  for_each_entry(cover.rows, cover.row_count(), [&](int place, int item) {
    if (tally_[item]) *list_ends_[tally_[item]]++ = cover.rows[place];
  });
  for (const Column* candidate = node.candidates; candidate != node.end; candidate++) {
    assert(list_ends_[tally_[candidate->item()]] == candidate->rows + candidate->row_count() &&
           "each list is as long as the tally said");
    tally_[candidate->item()] = 0;
  }
}

inline const int* FrequentSearch::index_columns(const Node& node) {
  int* const place_of_item = numbers_.take(data_.items);
  for (const Column* column = node.witnesses; column != node.end; column++) {
    place_of_item[column->item()] = int(column - node.witnesses);
  }
  return place_of_item;
}

// Only the branches on the items of the cube's clause are wanted. Returns where they end.
inline Column* FrequentSearch::bring_clause_forward(const Node& root) {
  if (clause_.empty()) return root.end;
  for (int variable : clause_) {
    tally_[variable - 1] = 1;
  }
  Column* const end = std::stable_partition(
      root.candidates, root.end, [this](const Column& column) { return tally_[column.item()]; });
  for (int variable : clause_) {
    tally_[variable - 1] = 0;
  }
  return end;
}

// The root has thousands of small branches. As one cube, they could only be taken in turn.
inline void FrequentSearch::defer_in_halves(const Column* first, const Column* end) {
  const auto defer_one_of = [this](const Column* column, const Column* stop) {
    Cube& cube = deferred_.add(path_);
    for (; column != stop; column++) {
      cube.clause.push_back(variable_of(column->item()));
    }
  };
  const Column* const middle = first + (end - first) / 2;
  if (first != middle) defer_one_of(first, middle);
  for (; first != middle; first++) {
    path_.push(-variable_of(first->item()));
  }
  if (clause_.empty()) {
    deferred_.add(path_);
  } else {
    defer_one_of(middle, end);
  }
}

}  // namespace fim::FIM_INSTRUCTION_SET
