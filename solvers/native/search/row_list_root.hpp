// The root of FrequentSearch on sparse data, whose lists are of the data's own rows, and its cubes.
#pragma once
#include "search/row_list_nodes.hpp"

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
  int* const rows = numbers_.take(rarest.row_count());
  Support support = 0;
  int count = 0;
  for (const int* row = rarest.rows; row != rarest.rows + rarest.row_count(); row++) {
    const auto is_in_row = [&](const Column& column) { return data_.holds(*row, column.item()); };
    if (!std::all_of(held.begin() + 1, held.end(), is_in_row)) continue;
    rows[count++] = *row;
    support += data_.weight(*row);
  }
  budget_.spend(8 * rarest.row_count() * held.size());
  if (support < threshold_) return;
  enter_from_data<kConstrained>(rows, count, support, index_candidates(root), 0);
}

// The node inherits the root's candidates from `first_place` on.
template <bool kConstrained>
void FrequentSearch::enter_from_data(const int* rows, int count, Support support,
                                     const int* place_of_item, int first_place) {
  const auto whole_rows = [&](auto visit) { for_each_entry(rows, count, visit); };
  const auto is_candidate = [=](int item) { return place_of_item[item] >= first_place; };
  if (count <= 64 && support == count) {
    return enter_one_word<kConstrained>(count, whole_rows, is_candidate);
  }
  // Near the threshold few items are frequent, and a table would not repay its making.
  constexpr int kNearThreshold = 64, kMostWordsARow = 6;
  if (target_.needs_witnesses() && support <= kNearThreshold * threshold_) {
    const Scope scope(*this);
    Node node = with_witnesses({nullptr, nullptr, nullptr, support}, rows, count);
    if (node.size() * (words_for(count) + 2) <= size_t(kMostWordsARow) * count) {
      node.candidates = std::partition(node.witnesses, node.end, [&](const Column& column) {
        return !is_candidate(column.item());
      });
      drop_rare_mentioned<kConstrained>(node);
      if (kConstrained && !constraints_.propagate()) return;
      return switch_to_matrix<kConstrained>(node, rows, count, whole_rows);
    }
  }
  int* const starts = numbers_.take(count);
  size_t length = 0;
  for (int place = 0; place < count; place++) {
    if (place + 16 < count) __builtin_prefetch(data_.rows.starts + rows[place + 16]);
    if (place + 8 < count) prefetch_row(data_.rows, rows[place + 8]);
    const int row = rows[place];
    if (inherited_.size() <= length + data_.longest_row) {
      inherited_.resize(2 * (length + data_.longest_row + 1));
    }
    int* end = inherited_.data() + length;
    std::for_each(data_.rows.begin(row), data_.rows.end(row), [&](int item) {
      *end = item;
      end += place_of_item[item] >= first_place;
    });
    *end++ = ~row;
    starts[place] = int(std::exchange(length, end - inherited_.data()));
  }
  budget_.spend(16 * count + length);
  const Budget::Grace grace(budget_, 16 * count + length);
  enter_row_lists<kConstrained>({inherited_.data(), starts, count, support});
}

inline const int* FrequentSearch::index_candidates(const Node& root) {
  int* const place_of_item = numbers_.take(data_.items);
  std::fill_n(place_of_item, data_.items, -1);
  for (const Column* candidate = root.candidates; candidate != root.end; candidate++) {
    place_of_item[candidate->item()] = int(candidate - root.candidates);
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
