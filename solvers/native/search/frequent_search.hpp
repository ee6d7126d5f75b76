// The search for the targets whose itemsets are frequent.
//
// A node holds the columns that are still frequent: witnesses (items decided false), then
// candidates (undecided). A branch makes one candidate true; after it, that candidate is a
// witness. The node's own itemset, with every candidate false, comes last, so that at any
// point the rest of a node is one cube.
//
// This file has the branching. matrix_nodes.hpp and row_list_nodes.hpp build the nodes, and
// few_rows.hpp has a quicker way with the small nodes of sparse data.
// `kConstrained` says whether a constraint can still fail below the node.
#pragma once
#include <cassert>

#include "cpu/bitsets.hpp"
#include "cpu/portable.hpp"
#include "search/merging.hpp"
#include "search/row_sets.hpp"

namespace fim::FIM_INSTRUCTION_SET {

// The layout of a node whose columns are lists of rows; see row_list_nodes.hpp.
struct RowLists {
  static constexpr int kFixedWords = 0;
  static constexpr int words = 0;
  const int* table;              // null at the root
  const int* place_of_item;      // at the root: among its candidates, or -1
  bool has_only_leaves = false;  // then there are no lists either
};

// The rows of a node's cover in a table: each is some candidates, and then the complement of its
// number in the data, which is negative.
struct ListedCover {
  const int* table;
  const int* starts;
  int count;
  Support support;

  const int* begin(int place) const { return table + starts[place]; }
  const int* end(int place) const {
    const int* entry = begin(place);
    while (*entry >= 0) {
      entry++;
    }
    return entry;
  }
  int row(int place) const { return ~*end(place); }
};

struct Node {
  Column* witnesses;
  Column* candidates;
  Column* end;
  Support support;
  const Word* cover = nullptr;

  size_t size() const { return end - witnesses; }
};

// The columns that a node takes over from its parent.
struct Inherited {
  const Column* witnesses;
  const Column* witnesses_end;
  const Column* candidates;
  const Column* end;
};

class FrequentSearch final : public Search {
 public:
  FrequentSearch(const Problem& problem, const Request& request, const Target& target)
      : Search(problem, request),
        target_(target),
        generator_test_(data_),
        extensions_(data_),
        tally_(data_.is_dense ? 0 : data_.items),
        weight_tally_(data_.weights ? tally_.size() : 0),
        word_of_item_(tally_.size()),
        met_(tally_.size() + 1),
        rows_of_a_matrix_(data_.items),
        rows_of_lists_(data_.items) {}

 private:
  void search_cube(const std::vector<int8_t>& item_values) override;
  bool accepts_leaf() override;

  template <bool kConstrained>
  void start(const std::vector<int8_t>& item_values);
  bool ends_branch(const Column& witness, Support support) const;
  template <bool kConstrained>
  bool settle_perfect_extension(int item);
  bool is_out_of_reach(int candidate) const;
  template <bool kConstrained>
  void keep_generators(Node& node);
  bool apply_classes(Node& node);
  bool apply_constraints(Node& node);
  bool is_free_of_constraints(const Node& node);
  template <class Layout, bool kConstrained>
  void branch(Node& node, const Layout& layout);
  template <class Layout>
  Column* first_of_free_candidates(const Node& node, const Layout& layout);
  template <bool kConstrained>
  void report_own_itemset(const Node& node);
  bool superset_meets_constraints(const Node& node);

  // In matrix_nodes.hpp:
  template <class Layout, bool kConstrained>
  void start_matrix(const Node& root, const std::vector<Column>& held, const Layout& layout);
  template <class Layout, bool kConstrained>
  bool enter_matrix(const Inherited& from, const Word* cover, const Layout& layout,
                    Support support);
  template <class Layout, bool kConstrained>
  bool count_candidates(const Inherited& from, const Layout& layout, Node& node);
  template <class Layout, bool kConstrained>
  bool count_witnesses(const Inherited& from, const Layout& layout, Node& node);
  template <class Layout>
  Support look_ahead(const Node& node, const Layout& layout, Word* joint_cover);
  template <class Layout, bool kConstrained>
  void report_if_maximal(const Inherited& from, const Node& node, const Layout& layout,
                         const Word* joint_cover, Support support);
  template <class Layout, bool kConstrained>
  void shrink_and_branch(Node& node, const Layout& layout);
  template <class Layout, bool kConstrained>
  void compact_and_branch(Node& node, const Layout& layout);
  template <bool kConstrained>
  void branch_unweighted(Node& node, int words);
  template <class Layout>
  std::optional<Weighted> merge_equal_rows(Node& node, const Layout& layout);
  int compact_unweighted(Node& node, int words);
  Weighted compact_weighted(Node& node, const Weighted& layout);

  // In row_list_root.hpp:
  template <bool kConstrained>
  void start_row_lists(Node& root, const std::vector<Column>& held);
  template <bool kConstrained>
  void enter_from_data(const int* rows, int count, Support support, const int* place_of_item,
                       int first_place);
  const int* index_candidates(const Node& root);
  Column* bring_clause_forward(const Node& root);
  void defer_in_halves(const Column* first, const Column* end);

  // In row_list_nodes.hpp:
  template <bool kConstrained>
  void choose_in_row_lists(const Column& candidate, const RowLists& layout);
  template <bool kConstrained>
  bool has_only_leaves() const;
  template <bool kConstrained>
  void enter_leaf(Support support);
  bool set_rows_of_lists(const Node& node, const ListedCover& cover);
  template <bool kConstrained>
  void enter_row_lists(const ListedCover& cover);
  template <bool kConstrained>
  void drop_rare_mentioned(const Node& node);
  void mark_own_items(const Node& node, int mark);
  bool is_never_closed(const ListedCover& cover);
  template <bool kConstrained>
  void branch_on_row_lists(Node& node, const ListedCover* cover);
  template <class Visit>
  void for_each_entry(const int* rows, int count, Visit visit);
  template <class Visit>
  void for_each_candidate(const ListedCover& cover, Visit visit);
  template <class ForEach, class RowAt>
  Node frequent_columns(ForEach for_each, RowAt row_at, Support support);
  const int* rows_of(const ListedCover& cover);
  Node with_witnesses(const Node& node, const int* rows, int count);
  const int* project(const Node& node, const ListedCover& cover);

  // In lists_to_matrix.hpp:
  template <bool kConstrained, class ForEach, class IsCandidate>
  void enter_one_word(int count, ForEach for_each, IsCandidate is_candidate);
  template <bool kConstrained, class ForEach>
  void switch_to_matrix(Node& node, const int* rows, int count, ForEach for_each);

  // In few_rows.hpp:
  bool suits_few_rows(const Node& node) const;
  void start_few_rows(Node& node);
  void start_few_rows(const ListedCover& cover);
  void keep_or_choose(Node& node, int item, Word rows, Word cover);
  void branch_on_few_rows(RowSets& rows, Column* first, Column* end, Word cover);
  bool ends_by_looking_ahead(const RowSets& rows, const Node& node, Word cover);
  void enter_few_rows(RowSets& rows, const Column& chosen, const Column* end);

  static constexpr double kNeverMerged = 1e9;

  const Target target_;
  GeneratorTest generator_test_;
  Extensions extensions_;
  std::vector<int> tally_;  // one for each item; all zero between uses
  std::vector<Support> weight_tally_;
  std::vector<Word> word_of_item_;  // likewise
  std::vector<int> met_;            // the items that a tally has met
  std::vector<int> inherited_;      // the table of the root's current branch
  std::vector<int*> list_ends_;
  RowSets rows_of_a_matrix_;
  RowSets rows_of_lists_;
  int* place_of_row_ = nullptr;  // in rows_of_lists_; null unless a node above has set those
  Arena<int> numbers_;
  RowMerger merger_;
  double variety_when_merged_ = kNeverMerged;  // at the nearest node above that tried it

  const Node* node_to_prove_maximal_ = nullptr;  // under constraints
};

inline void sort_candidates(Node& node) {
  constexpr int kMostForInsertionSort = 24;
  if (node.end - node.candidates > kMostForInsertionSort) {
    const auto rarer = [](const Column& a, const Column& b) { return is_rarer(a, b); };
    if (!std::is_sorted(node.candidates, node.end, rarer)) {
      std::sort(node.candidates, node.end, rarer);
    }
    return;
  }
  for (Column* next = node.candidates; next != node.end; next++) {
    const Column moved = *next;
    Column* gap = next;
    for (; gap != node.candidates && gap[-1].support() > moved.support(); gap--) {
      *gap = gap[-1];
    }
    *gap = moved;
  }
}

inline void FrequentSearch::search_cube(const std::vector<int8_t>& item_values) {
  const Arena<int>::Mark mark = numbers_.mark();
  if (problem_.is_constrained()) {
    start<true>(item_values);
  } else {
    start<false>(item_values);
  }
  numbers_.release(mark);
  assert(std::count(tally_.begin(), tally_.end(), 0) == std::ptrdiff_t(tally_.size()));
}

template <bool kConstrained>
void FrequentSearch::start(const std::vector<int8_t>& item_values) {
  Column* const first = columns_.take(data_.columns.size());
  Node root{first, first, first, data_.transactions};
  std::vector<Column> held;
  for (const Column& column : data_.columns) {
    if (item_values[column.item()] > 0) held.push_back(column);
    if (item_values[column.item()] < 0) *root.end++ = column;
  }
  root.candidates = root.end;
  for (const Column& column : data_.columns) {
    if (!item_values[column.item()]) *root.end++ = column;
  }
  budget_.spend(8 * data_.items);
  if (held.size() < chosen_.size() || root.support < threshold_) return;
  if (kConstrained) {
    constraints_.bound_sums(chosen_, optional_, root.candidates, root.end);
    if (!constraints_.propagate()) return;
  }
  const int words = int(data_.every_row.size());
  if (!data_.is_dense) {
    start_row_lists<kConstrained>(root, held);
  } else if (data_.shifts.empty()) {
    start_matrix<AnyLength, kConstrained>(root, held, {words});
  } else {
    start_matrix<Weighted, kConstrained>(root, held, {words, data_.shifts.data()});
  }
}

// A witness in every transaction of the cover could be added to anything below.
inline bool FrequentSearch::ends_branch(const Column& witness, Support support) const {
  if (witness.support() != support || !target_.needs_witnesses()) return false;
  return target_.maximality != Maximality::kUnderConstraints ||
         problem_.index.is_harmless(witness.item());
}

// Takes a perfect extension out of the candidates, if the target and the constraints allow it.
template <bool kConstrained>
inline bool FrequentSearch::settle_perfect_extension(int item) {
  const ConstraintIndex& index = problem_.index;
  switch (target_.perfect_extensions) {
    case PerfectExtensions::kRequired:
      if (kConstrained) {
        if (target_.maximality == Maximality::kUnderConstraints && !index.is_harmless(item)) {
          return false;
        }
        constraints_.decide(item, true);
      }
      chosen_.push(item);
      return true;
    case PerfectExtensions::kOptional: {
      const bool needs_a_decision = has_objective_ || !problem_.shown.empty();
      if (kConstrained && (needs_a_decision || index.mentions(variable_of(item)))) return false;
      const bool visits_members =
          !writer_.counts_only() || (kConstrained && index.is_weighed(item));
      if (visits_members && optional_.size() >= writer_.most_optional()) return false;
      optional_.push(item);
      return true;
    }
    case PerfectExtensions::kForbidden:
      if (kConstrained) constraints_.drop(item);
      return true;
  }
  return false;
}

// Whether the constraints rule a candidate out so that it is not even needed as a witness.
inline bool FrequentSearch::is_out_of_reach(int candidate) const {
  if (!target_.needs_witnesses()) return constraints_.outlook(candidate) < 0;
  return target_.maximality == Maximality::kUnderConstraints &&
         !constraints_.budgets_allow(candidate);
}

// Every subset of a generator is one, so a candidate that fails is dropped for good.
template <bool kConstrained>
void FrequentSearch::keep_generators(Node& node) {
  if (node.candidates == node.end) return;
  generator_test_.set_itemset(chosen_);
  budget_.spend((node.end - node.candidates) * (8 + 4 * chosen_.size()));
  Column* kept = node.candidates;
  for (const Column* candidate = node.candidates; candidate != node.end; candidate++) {
    if (generator_test_.stays_minimal_with(candidate->item())) {
      *kept++ = *candidate;
    } else if (kConstrained) {
      constraints_.drop(candidate->item());
    }
  }
  node.end = kept;
}

// As `apply_constraints`, for those on how many positives or negatives are covered.
inline bool FrequentSearch::apply_classes(Node& node) {
  if (problem_.index.least_positives || problem_.index.least_negatives) {
    Column* const first = node.candidates;
    node.candidates = std::stable_partition(
        first, node.end, [this](const Column& column) { return !keeps_enough_of_classes(column); });
    for (const Column* column = first; column != node.candidates; column++) {
      constraints_.drop(column->item());
    }
    constraints_.bound_sums(chosen_, optional_, node.candidates, node.end);
  }
  bound_classes(node.support, node.candidates, node.end);
  return constraints_.propagate();
}

// Candidates that the constraints make false become witnesses, and those made true go first.
// Returns false if nothing below the node can meet the constraints.
inline bool FrequentSearch::apply_constraints(Node& node) {
  if (problem_.index.weighs_classes() && !apply_classes(node)) return false;
  const auto outlook = [this](const Column& column) { return constraints_.outlook(column.item()); };
  if (std::none_of(node.candidates, node.end, outlook)) return true;
  Column* const first = node.candidates;
  node.candidates = std::stable_partition(
      first, node.end, [&](const Column& column) { return outlook(column) < 0; });
  std::stable_partition(node.candidates, node.end,
                        [&](const Column& column) { return outlook(column) > 0; });
  for (const Column* column = first; column != node.candidates; column++) {
    constraints_.drop(column->item());
  }
  constraints_.bound_sums(chosen_, optional_, node.candidates, node.end);
  return constraints_.propagate();
}

// Whether every itemset below the node meets the constraints, so that they can be forgotten.
inline bool FrequentSearch::is_free_of_constraints(const Node& node) {
  const bool looks_beyond_results = target_.maximality == Maximality::kUnderConstraints ||
                                    is_probing() || has_objective_ || !problem_.shown.empty();
  if (looks_beyond_results || !constraints_.is_entailed()) return false;
  return std::none_of(node.candidates, node.end, [this](const Column& candidate) {
    return constraints_.value(variable_of(candidate.item()));
  });
}

template <class Layout, bool kConstrained>
void FrequentSearch::branch(Node& node, const Layout& layout) {
  constexpr bool kRowLists = std::is_same_v<Layout, RowLists>;
  assert(node.witnesses <= node.candidates && node.candidates <= node.end);
  assert(std::all_of(node.witnesses, node.end,
                     [&](const Column& column) {
                       return threshold_ <= column.support() && column.support() <= node.support;
                     }) &&
         "a node holds only columns that are frequent within its cover");
  if (!Layout::kFixedWords) budget_.reach_cube();
  bool is_sparse_root = false;
  Layout child_layout = layout;
  Column* end = node.end;
  if constexpr (kRowLists) {
    is_sparse_root = !layout.table && !layout.has_only_leaves;
    if (is_sparse_root) end = bring_clause_forward(node);
    if (is_sparse_root) child_layout.place_of_item = index_candidates(node);
  } else if (!kConstrained && writer_.counts_only()) {
    end = first_of_free_candidates(node, layout);
  }
  ScratchColumn<Layout> cover(layout, words_);
  const size_t decisions = path_.size();

  for (Column* candidate = node.candidates; candidate != end; candidate++) {
    if (candidate != node.candidates && budget_.is_spent()) {
      if (is_sparse_root) return defer_in_halves(candidate, end);
      return defer_branches(candidate, end, decisions);
    }
    const Propagator::Mark mark = kConstrained ? constraints_.mark() : Propagator::Mark{};
    path_.push(variable_of(candidate->item()));
    chosen_.push(candidate->item());
    if (kConstrained) constraints_.decide(candidate->item(), true);

    bool subsumes_siblings = false;
    const bool is_open =
        !kConstrained || (constraints_.propagate() && !loses_every_tie(candidate->support()));
    if (is_open && !defer_if_too_deep()) {
      if constexpr (kRowLists) {
        choose_in_row_lists<kConstrained>(*candidate, child_layout);
      } else {
        const Inherited from{node.witnesses, candidate, candidate + 1, node.end};
        intersect(layout, cover.bits(), node.cover, candidate->bits);
        subsumes_siblings =
            enter_matrix<Layout, kConstrained>(from, cover.bits(), layout, candidate->support());
      }
    }
    if (subsumes_siblings) return;

    chosen_.pop();
    path_.top() = -variable_of(candidate->item());
    if (kConstrained) {
      heed_stop();
      budget_.spend(constraints_.take_work());
      constraints_.undo(mark);
      heed_leaders();
      constraints_.decide(candidate->item(), false);
      if (has_found_superset_ || !constraints_.propagate()) return;
    }
  }
  for (const Column* free = end; !kRowLists && free != node.end; free++) {
    optional_.push(free->item());
  }
  if (!is_sparse_root || clause_.empty()) report_own_itemset<kConstrained>(node);
}

// Where all itemsets are only counted: the last candidates, if they are frequent together, need no
// branches. Each doubles the count, as an optional item does.
template <class Layout>
inline Column* FrequentSearch::first_of_free_candidates(const Node& node, const Layout& layout) {
  if (target_.perfect_extensions != PerfectExtensions::kOptional) return node.end;
  if (node.candidates == node.end) return node.end;
  ScratchColumn<Layout> joint_cover(layout, words_);
  Column* first = node.end - 1;
  intersect(layout, joint_cover.bits(), node.cover, first->bits);
  while (first != node.candidates &&
         layout.count_both(joint_cover.bits(), first[-1].bits) >= threshold_) {
    intersect(layout, joint_cover.bits(), joint_cover.bits(), (--first)->bits);
  }
  budget_.spend((node.end - first) * layout.cost());
  return first;
}

template <bool kConstrained>
inline void FrequentSearch::report_own_itemset(const Node& node) {
  const bool is_extensible = node.size() > 0;
  if (target_.maximality == Maximality::kInData && is_extensible) return;
  if (!kConstrained) return report(node.support);
  const bool needs_proof = target_.maximality == Maximality::kUnderConstraints && is_extensible;
  node_to_prove_maximal_ = needs_proof ? &node : nullptr;
  report_if_allowed(node.support);
}

inline bool FrequentSearch::accepts_leaf() {
  if (is_probing()) return note_superset();
  return !node_to_prove_maximal_ || !superset_meets_constraints(*node_to_prove_maximal_);
}

// The node's own itemset is known to meet them.
inline bool FrequentSearch::superset_meets_constraints(const Node& node) {
  bool can_grow = false;
  for (const Column* column = node.witnesses; column != node.end; column++) {
    if (!constraints_.budgets_allow(column->item())) continue;
    if (!problem_.index.wants_high_support && problem_.index.harms_only_budgets(column->item())) {
      return true;
    }
    can_grow = true;
  }
  return can_grow && probe_finds_superset<FrequentSearch>();
}

}  // namespace fim::FIM_INSTRUCTION_SET
