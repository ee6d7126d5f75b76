// Nodes of FrequentSearch whose columns are lists of rows. On sparse data the search stays here
// until a node's rows and items are few enough for a bit matrix.
//
// The root's lists are of the data's rows. Below it, as in LCM, each node copies its rows into a
// table with only its own candidates, in the order of its branches. A list then points just behind
// its candidate, at what that branch inherits. These nodes hold no witnesses: what they would tell
// is asked of the data, which mostly answers after two rows.
#pragma once
#include <cassert>

#include "search/frequent_search.hpp"
#include "search/lists_to_matrix.hpp"

namespace fim::FIM_INSTRUCTION_SET {

inline void prefetch_row(const RaggedView& table, int row) {
  __builtin_prefetch(table.begin(row));
  __builtin_prefetch(table.end(row));  // even a short row often lies on two cache lines
}

// Calls visit(k, item) for each item of the k-th of the data's rows.
template <class Visit>
inline void FrequentSearch::for_each_entry(const int* rows, int count, Visit visit) {
  const RaggedView table = data_.rows;
  uint64_t entries = 0;
  for (int place = 0; place < count; place++) {
    // Rows lie far apart, and waiting for memory would be most of the time.
    if (place + 16 < count) __builtin_prefetch(table.starts + rows[place + 16]);
    if (place + 8 < count) prefetch_row(table, rows[place + 8]);
    const int* const end = table.end(rows[place]);
    for (const int* item = table.begin(rows[place]); item != end; item++) {
      visit(place, *item);
    }
    entries += table.length(rows[place]);
  }
  budget_.spend(8 * count + 2 * entries);
}

// As `for_each_entry`, for the candidates of a cover's rows.
template <class Visit>
inline void FrequentSearch::for_each_candidate(const ListedCover& cover, Visit visit) {
  const ListedCover rows = cover;  // a local, which no store can alias
  uint64_t entries = 0;
  for (int place = 0; place < rows.count; place++) {
    if (place + 8 < rows.count) __builtin_prefetch(rows.begin(place + 8));
    for (const int* item = rows.begin(place); *item >= 0; item++, entries++) {
      visit(place, *item);
    }
  }
  budget_.spend(6 * rows.count + 2 * entries);
}

// A node whose candidates are the frequent ones among the items that `for_each` visits.
template <class ForEach, class RowAt>
inline Node FrequentSearch::frequent_columns(ForEach for_each, RowAt row_at, Support support) {
  int* const tally = tally_.data();
  int* const met = met_.data();
  size_t count = 0;
  for_each([&](int, int item) {
    const int before = tally[item];
    tally[item] = before + 1;
    met[count] = item;
    count += before == 0;
  });
  if (data_.weights) {
    int last_place = -1;
    Support weight = 0;
    for_each([&](int place, int item) {
      if (std::exchange(last_place, place) != place) weight = data_.weights[row_at(place)];
      weight_tally_[item] += weight;
    });
  }
  Column* const first = columns_.take(count + 1);
  Column* end = first;
  const Support threshold = threshold_;
  // Most items met are too rare, and a branch on each would be mispredicted.
  for (const int* item = met; item != met + count; item++) {
    const int rows = std::exchange(tally[*item], 0);
    const Support own = data_.weights ? std::exchange(weight_tally_[*item], 0) : rows;
    *end = Column(*item, own);
    end->word = rows;
    end += own >= threshold;
  }
  return {first, first, end, support};
}

template <bool kConstrained>
inline void FrequentSearch::choose_in_row_lists(const Column& candidate, const RowLists& layout) {
  const Arena<int>::Mark mark = numbers_.mark();
  if (layout.has_only_leaves) {
    enter_leaf<kConstrained>(candidate.support());
  } else if (layout.table) {
    enter_row_lists<kConstrained>(
        {layout.table, candidate.rows, candidate.row_count(), candidate.support()});
  } else {
    enter_from_data<kConstrained>(candidate.rows, candidate.row_count(), candidate.support(),
                                  layout.place_of_item, layout.place_of_item[candidate.item()] + 1);
  }
  numbers_.release(mark);
}

// Whether a limit on size or cost lets each branch hold only its own itemset, as with pairs.
template <bool kConstrained>
inline bool FrequentSearch::has_only_leaves() const {
  return kConstrained && !target_.needs_witnesses() && !constraints_.budgets_allow_two();
}

template <bool kConstrained>
void FrequentSearch::enter_leaf(Support support) {
  const Scope scope(*this);
  const Node leaf{nullptr, nullptr, nullptr, support};
  budget_.spend(40);
  drop_rare_mentioned<kConstrained>(leaf);
  report_own_itemset<kConstrained>(leaf);
}

// In tally_: those that are chosen, optional or candidates.
inline void FrequentSearch::mark_own_items(const Node& node, int mark) {
  std::for_each(node.candidates, node.end, [&](const Column& c) { tally_[c.item()] = mark; });
  for (const Stack* items : {&chosen_, &optional_}) {
    std::for_each(items->begin(), items->end(), [&](int item) { tally_[item] = mark; });
  }
}

// The items that the constraints mention, and that the node has lost, are false.
template <bool kConstrained>
inline void FrequentSearch::drop_rare_mentioned(const Node& node) {
  if (!kConstrained || problem_.index.mentioned_items.empty()) return;
  mark_own_items(node, 1);
  for (int item : problem_.index.mentioned_items) {
    if (!tally_[item]) constraints_.drop(item);
  }
  mark_own_items(node, 0);
}

// Whether an item that is no candidate is in all the rows, as a witness that ends the branch is.
inline bool FrequentSearch::is_never_closed(const ListedCover& cover) {
  const int *const first = cover.begin(0), *const end = cover.end(0);
  const auto ends = [&](int item) {
    return std::find(first, end, item) == end && ends_branch({item, cover.support}, cover.support);
  };
  const auto row_at = [&](int place) { return cover.row(place); };
  const bool is_extended = extensions_.has_perfect(chosen_, cover.count, row_at, ends);
  budget_.spend(extensions_.take_work());
  return is_extended;
}

template <bool kConstrained>
void FrequentSearch::enter_row_lists(const ListedCover& cover) {
  if (cover.count <= 64 && cover.support == cover.count) {
    if (place_of_row_) return start_few_rows(cover);
    if (!target_.needs_witnesses() && cover.support > threshold_) {
      return enter_one_word<kConstrained>(
          cover.count, [&](auto visit) { for_each_candidate(cover, visit); },
          [](int) { return true; });
    }
  }
  if (target_.needs_witnesses() && is_never_closed(cover)) return;
  const Scope scope(*this);
  Node node = frequent_columns([&](auto visit) { for_each_candidate(cover, visit); },
                               [&](int place) { return cover.row(place); }, cover.support);
  if (kConstrained) {
    node.end = std::remove_if(node.candidates, node.end, [this](const Column& column) {
      return is_out_of_reach(column.item());
    });
    drop_rare_mentioned<kConstrained>(node);
    constraints_.bound_sums(chosen_, optional_, node.candidates, node.end);
    if (!constraints_.propagate()) return;
  }
  const bool has_branches =
      cover.support > threshold_ && node.candidates != node.end && !has_only_leaves<kConstrained>();
  if (has_branches && prefers_matrix(node, cover.count, target_.maximality != Maximality::kNone)) {
    const int* const rows = rows_of(cover);
    if (target_.needs_witnesses()) node = with_witnesses(node, rows, cover.count);
    switch_to_matrix<kConstrained>(node, rows, cover.count, [&](auto visit) {
      if (node.witnesses == node.candidates) return for_each_candidate(cover, visit);
      for_each_entry(rows, cover.count, visit);
    });
  } else {
    branch_on_row_lists<kConstrained>(node, &cover);
  }
}

inline const int* FrequentSearch::rows_of(const ListedCover& cover) {
  int* const rows = numbers_.take(cover.count);
  for (int place = 0; place < cover.count; place++) {
    rows[place] = cover.row(place);
  }
  return rows;
}

// Every other item that is frequent in these rows of the data becomes one.
inline Node FrequentSearch::with_witnesses(const Node& node, const int* rows, int count) {
  Node others = frequent_columns([&](auto visit) { for_each_entry(rows, count, visit); },
                                 [&](int place) { return rows[place]; }, node.support);
  mark_own_items(node, 1);
  Column* const middle =
      std::remove_if(others.candidates, others.end,
                     [this](const Column& column) { return tally_[column.item()]; });
  mark_own_items(node, 0);
  return {others.witnesses, middle, std::copy(node.candidates, node.end, middle), node.support};
}

// `cover` is null at the root, which has its witnesses, and its candidates sorted and listed.
template <bool kConstrained>
void FrequentSearch::branch_on_row_lists(Node& node, const ListedCover* cover) {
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
  if (cover && target_.maximality == Maximality::kUnderConstraints) {
    node = with_witnesses(node, rows_of(*cover), cover->count);
  } else if (cover && node.candidates == node.end) {
    const auto row_at = [&](int place) { return cover->row(place); };
    // At the threshold a frequent extension is a perfect one, and there is none.
    const bool is_extensible = target_.maximality == Maximality::kInData &&
                               node.support > threshold_ &&
                               extensions_.has_frequent(chosen_, cover->count, row_at, threshold_);
    if (!is_extensible) report_own_itemset<kConstrained>(node);
    return;
  }
  if (cover) sort_candidates(node);
  if (kConstrained && !apply_constraints(node)) return;

  if (cover && has_only_leaves<kConstrained>()) {
    return branch<RowLists, kConstrained>(node, {nullptr, nullptr, true});
  }
  const RowLists layout{cover ? project(node, *cover) : nullptr, nullptr};
  if (kConstrained && !is_free_of_constraints(node))
    return branch<RowLists, kConstrained>(node, layout);
  const bool has_set_rows = cover && set_rows_of_lists(node, *cover);
  branch<RowLists, false>(node, layout);
  if (has_set_rows) place_of_row_ = nullptr;
}

// For few_rows.hpp, if so many closed itemsets lie below that two passes over whole rows pay.
inline bool FrequentSearch::set_rows_of_lists(const Node& node, const ListedCover& cover) {
  constexpr size_t kMostWords = 1 << 20;
  if (!target_.needs_only_witnesses() || place_of_row_ || cover.support != cover.count)
    return false;
  double entries = 0;
  std::for_each(node.candidates, node.end, [&](const Column& c) { entries += c.support(); });
  const double nodes = node.size() + entries * entries / cover.count / threshold_ / threshold_;
  if (nodes < cover.count) return false;
  const int* const rows = rows_of(cover);
  const Node all = frequent_columns([&](auto visit) { for_each_entry(rows, cover.count, visit); },
                                    [&](int place) { return rows[place]; }, cover.support);
  if (cover.count * RowSets::words_of_a_row(all.size()) > kMostWords) return false;
  rows_of_lists_.reset(cover.count, all.candidates, all.end);
  for_each_entry(rows, cover.count,
                 [this](int place, int item) { rows_of_lists_.add(place, item); });
  place_of_row_ = numbers_.take(data_.rows.rows);
  for (int place = 0; place < cover.count; place++) {
    place_of_row_[rows[place]] = place;
  }
  return true;
}

// Makes the node's table, and gives each candidate its list. Until then, a candidate's `word` is
// its number of rows. Handing the candidates out to the rows in turn puts each row in order.
inline const int* FrequentSearch::project(const Node& node, const ListedCover& cover) {
  size_t entries = 0;
  int spare;  // takes the entries of the items that are no candidates
  list_ends_.assign(1, &spare);
  for (Column* candidate = node.candidates; candidate != node.end; candidate++) {
    const int count = int(candidate->word);
    int* const rows = numbers_.take(count + 1) + 1;
    entries += rows[-1] = count;
    tally_[candidate->item()] = int(list_ends_.size());
    candidate->rows = list_ends_.emplace_back(rows);
  }
  int* const table = numbers_.take(entries + cover.count);
  int* const row_ends = numbers_.take(cover.count);
  int** const list_ends = list_ends_.data();
  const int* const slot = tally_.data();
  int length = 0;
  for (int place = 0; place < cover.count; place++) {
    const int start = row_ends[place] = length;
    const int* item = cover.begin(place);
    for (; *item >= 0; item++) {
      const int is_candidate = slot[*item] != 0;
      int*& list_end = list_ends[slot[*item]];
      *list_end = place;
      list_end += is_candidate;
      length += is_candidate;
    }
    table[length] = *item;
    length += length != start;
  }
  for (const Column* candidate = node.candidates; candidate != node.end; candidate++) {
    const int item = candidate->item();
    int* const end = list_ends[std::exchange(tally_[item], 0)];
    assert(end == candidate->rows + candidate->row_count() && "each list is as long as its tally");
    for (int* row = end - candidate->row_count(); row != end; row++) {
      table[row_ends[*row]] = item;
      *row = ++row_ends[*row];
    }
  }
  budget_.spend(6 * (cover.count + entries));
  return table;
}

}  // namespace fim::FIM_INSTRUCTION_SET
