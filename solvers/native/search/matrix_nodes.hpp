// Nodes of FrequentSearch whose columns are bitsets.
#pragma once
#include "cpu/bitsets.hpp"
#include "search/frequent_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

template <class Layout, bool kConstrained>
void FrequentSearch::start_matrix(const Node& root, const std::vector<Column>& held,
                                  const Layout& layout) {
  Word* const cover = words_.take(layout.words);
  std::copy(data_.every_row.begin(), data_.every_row.end(), cover);
  for (const Column& column : held) {
    intersect(layout, cover, cover, column.bits);
  }
  const Support support = layout.count_both(cover, cover);
  if (support < threshold_) return;
  const Inherited from{root.witnesses, root.candidates, root.candidates, root.end};
  enter_matrix<Layout, kConstrained>(from, cover, layout, support);
}

// Builds and searches a node. True means that the itemset is frequent with all of its
// inherited candidates, so that no later sibling holds a maximal itemset.
template <class Layout, bool kConstrained>
bool FrequentSearch::enter_matrix(const Inherited& from, const Word* cover, const Layout& layout,
                                  Support support) {
  const Scope scope(*this);
  const size_t witnesses = target_.needs_witnesses() ? from.witnesses_end - from.witnesses : 0;
  const size_t inherited = witnesses + (from.end - from.candidates);
  budget_.spend(40 + inherited * layout.cost());
  // Witnesses grow to the left of the middle, and candidates to the right.
  Column* const middle = columns_.take(inherited + 2) + witnesses + 1;
  Node node{middle, middle, middle, support, cover};

  const bool kept_all = count_candidates<Layout, kConstrained>(from, layout, node);
  if (target_.perfect_extensions == PerfectExtensions::kForbidden) {
    keep_generators<kConstrained>(node);
  }
  if (kConstrained) {
    constraints_.bound_support(0, support);
    constraints_.bound_sums(chosen_, optional_, node.candidates, node.end);
    if (!constraints_.propagate()) return false;
  }

  const bool is_maximal = target_.maximality == Maximality::kInData;
  if (is_maximal || (kConstrained && problem_.index.wants_low_support)) {
    ScratchColumn<Layout> joint_cover(layout, words_);
    const Support joint_support = look_ahead(node, layout, joint_cover.bits());
    if (is_maximal && joint_support >= threshold_) {
      report_if_maximal<Layout, kConstrained>(from, node, layout, joint_cover.bits(),
                                              joint_support);
      return kept_all;
    }
    if (kConstrained) {
      constraints_.bound_support(std::max(joint_support, threshold_), support);
      if (!constraints_.propagate()) return false;
    }
  }

  if (witnesses && !count_witnesses<Layout, kConstrained>(from, layout, node)) return false;
  if (node.candidates == node.end) {
    report_own_itemset<kConstrained>(node);
    return false;
  }
  sort_candidates(node);
  if (kConstrained && !apply_constraints(node)) return false;
  if (kConstrained && is_free_of_constraints(node)) {
    shrink_and_branch<Layout, false>(node, layout);
  } else {
    shrink_and_branch<Layout, kConstrained>(node, layout);
  }
  return false;
}

// Keeps those that are still frequent, and returns whether all were.
template <class Layout, bool kConstrained>
inline bool FrequentSearch::count_candidates(const Inherited& from, const Layout& layout,
                                             Node& node) {
  const Support threshold = threshold_;  // locals, which no store to a column can alias
  const Support support = node.support;
  const Word* const cover = node.cover;
  Column* end = node.end;
  bool kept_all = true;
  for (const Column* candidate = from.candidates; candidate != from.end; candidate++) {
    const int item = candidate->item();
    if (kConstrained && is_out_of_reach(item)) {
      constraints_.drop(item);
      continue;
    }
    const Support count = layout.count_both(cover, candidate->bits);
    if (count == support && settle_perfect_extension<kConstrained>(item)) continue;
    const bool is_frequent = count >= threshold;
    if (kConstrained && !is_frequent) constraints_.drop(item);
    *end = Column(item, count, candidate->bits);
    end += is_frequent;
    kept_all &= is_frequent;
  }
  node.end = end;
  return kept_all;
}

// Keeps those that are still frequent. Returns false if one of them ends the branch.
template <class Layout, bool kConstrained>
inline bool FrequentSearch::count_witnesses(const Inherited& from, const Layout& layout,
                                            Node& node) {
  const bool heeds_budgets = kConstrained && target_.maximality == Maximality::kUnderConstraints;
  if (heeds_budgets && !constraints_.budgets_allow_any()) return true;
  const Support threshold = threshold_;
  const Support support = node.support;
  const Word* const cover = node.cover;
  Column* first = node.witnesses;
  for (const Column* witness = from.witnesses_end; witness != from.witnesses;) {  // newest first
    witness--;
    if (heeds_budgets && !constraints_.budgets_allow(witness->item())) continue;
    const Support count = layout.count_both(cover, witness->bits);
    first[-1] = Column(witness->item(), count, witness->bits);
    if (count == support && ends_branch(first[-1], support)) return false;
    first -= count >= threshold;
  }
  node.witnesses = first;
  return true;
}

// The support with every candidate true, or any number below the threshold.
template <class Layout>
inline Support FrequentSearch::look_ahead(const Node& node, const Layout& layout,
                                          Word* joint_cover) {
  std::copy(node.cover, node.cover + layout.words, joint_cover);
  Support support = node.support;
  for (const Column* next = node.candidates; next != node.end && support >= threshold_; next++) {
    support = layout.count_both(joint_cover, next->bits);
    intersect(layout, joint_cover, joint_cover, next->bits);
  }
  return support;
}

// For the itemset with every candidate true, which is frequent.
template <class Layout, bool kConstrained>
inline void FrequentSearch::report_if_maximal(const Inherited& from, const Node& node,
                                              const Layout& layout, const Word* joint_cover,
                                              Support support) {
  for (const Column* witness = from.witnesses_end; witness != from.witnesses;) {
    witness--;
    if (layout.count_both(joint_cover, witness->bits) >= threshold_) return;
  }
  for (const Column* candidate = node.candidates; candidate != node.end; candidate++) {
    chosen_.push(candidate->item());
    if (kConstrained) {
      path_.push(variable_of(candidate->item()));
      constraints_.decide(candidate->item(), true);
    }
  }
  if (!kConstrained) {
    report(support);
  } else if (constraints_.propagate()) {
    report_if_allowed(support);
  }
}

// `matrix` has the cover first, and then the columns.
inline void point_into(Node& node, const Word* matrix, size_t words) {
  node.cover = matrix;
  for (Column* column = node.witnesses; column != node.end; column++) {
    matrix += words;
    column->bits = matrix;
  }
}

constexpr int kFewestWordsToMerge = 24;

template <class Layout, bool kConstrained>
inline void FrequentSearch::shrink_and_branch(Node& node, const Layout& layout) {
  if (Layout::kFixedWords || layout.words < kFewestWordsToMerge) {
    return compact_and_branch<Layout, kConstrained>(node, layout);
  }
  if constexpr (!Layout::kFixedWords) {
    const double variety_above = variety_when_merged_;
    if (const std::optional<Weighted> merged = merge_equal_rows(node, layout)) {
      branch<Weighted, kConstrained>(node, *merged);
    } else {
      compact_and_branch<Layout, kConstrained>(node, layout);
    }
    variety_when_merged_ = variety_above;
  }
}

// The entropy of a row in bits, if the columns were independent: about log2 of the distinct rows.
inline double variety(const Column* first, const Column* end, Support support) {
  float bits = 0;
  for (const Column* column = first; column != end; column++) {
    const float share = float(column->support()) / float(support);
    bits += 2 * std::sqrt(share * (1 - share));  // a little above the entropy
  }
  return bits;
}

// Merging costs as much as a hundred nodes, so it needs many below, and rows that vary little.
template <class Layout>
std::optional<Weighted> FrequentSearch::merge_equal_rows(Node& node, const Layout& layout) {
  constexpr double kLeastFall = 3;    // in bits, since the last merge
  constexpr double kCorrelation = 8;  // the bits by which real columns may vary less
  const bool counts_witnesses = target_.maximality != Maximality::kNone;
  const int fewest_candidates = counts_witnesses ? 20 : 10;  // maximality leaves fewer nodes
  if (node.end - node.candidates < fewest_candidates) return {};
  if (node.size() > RowMerger::kMostColumns) return {};
  const Column* const first_exact = counts_witnesses ? node.witnesses : node.candidates;
  const double bits = variety(first_exact, node.end, node.support);
  if (bits > variety_when_merged_ - kLeastFall) return {};
  const double rows = AnyLength{layout.words}.count_both(node.cover, node.cover);
  if (rows < 48 * kFewestWordsToMerge || bits > std::log2(rows) + kCorrelation) return {};
  variety_when_merged_ = bits;

  const int words =
      merger_.merge(node.witnesses, node.size(), first_exact - node.witnesses, node.cover, layout);
  budget_.spend(12 * rows);
  if (4 * 64 * words > 3 * rows) return {};
  Word* const shifts = words_.take(words);
  Word* const matrix = words_.take((node.size() + 1) * words);
  merger_.write(matrix, shifts, words);
  point_into(node, matrix, words);
  return Weighted{words, shifts};
}

// Where the cover has shrunk enough, the columns are first rewritten over its rows alone.
template <class Layout, bool kConstrained>
inline void FrequentSearch::compact_and_branch(Node& node, const Layout& layout) {
  constexpr int kFewestCandidates = FIM_PEXT ? 8 : 12;
  const bool has_enough_candidates = node.end - node.candidates >= kFewestCandidates;
  if constexpr (std::is_same_v<Layout, Weighted>) {
    const Weighted compacted = has_enough_candidates ? compact_weighted(node, layout) : layout;
    branch<Weighted, kConstrained>(node, compacted);
  } else {
    const bool has_shrunk =
        Layout::kFixedWords != 1 && 4 * words_for(node.support) <= 3 * layout.words;
    if (has_enough_candidates && has_shrunk) {
      branch_unweighted<kConstrained>(node, compact_unweighted(node, layout.words));
    } else if constexpr (Layout::kFixedWords > 0) {
      branch<Layout, kConstrained>(node, layout);
    } else {
      branch_unweighted<kConstrained>(node, layout.words);
    }
  }
}

template <bool kConstrained>
void FrequentSearch::branch_unweighted(Node& node, int words) {
  if constexpr (!kConstrained) {
    if (words == 1 && suits_few_rows(node)) return start_few_rows(node);
    if (words == 1) return branch<FixedLength<1>, false>(node, {});
    if (words == 2) return branch<FixedLength<2>, false>(node, {});
    if (words == 3) return branch<FixedLength<3>, false>(node, {});
    if (words == 4) return branch<FixedLength<4>, false>(node, {});
  }
  branch<AnyLength, kConstrained>(node, {words});
}

// Returns the new number of words.
inline int FrequentSearch::compact_unweighted(Node& node, int words) {
  const int new_words = words_for(node.support);
  Word* const matrix = words_.take((node.size() + 1) * new_words);
  Word* const pending = words_.take(node.size());
  set_first_bits(matrix, node.support);
  compact(node.witnesses, node.size(), node.cover, 0, words, matrix + new_words, new_words,
          pending);
  point_into(node, matrix, new_words);
  budget_.spend(node.size() * words);
  return new_words;
}

// Each plane on its own. Returns the layout as it was if too little would be gained.
inline Weighted FrequentSearch::compact_weighted(Node& node, const Weighted& layout) {
  struct Plane {
    int first_word;
    int end_word;
    int rows;
  };
  Plane planes[64];
  int plane_count = 0;
  for (int word = 0; word < layout.words; word++) {
    if (!word || layout.shifts[word] != layout.shifts[word - 1]) {
      planes[plane_count++] = {word, word, 0};
    }
    planes[plane_count - 1].end_word++;
    planes[plane_count - 1].rows += __builtin_popcountll(node.cover[word]);
  }
  int new_words = 0;
  for (int plane = 0; plane < plane_count; plane++) {
    new_words += words_for(planes[plane].rows);
  }
  if (4 * new_words > 3 * layout.words) return layout;

  Word* const shifts = words_.take(new_words);
  Word* const matrix = words_.take((node.size() + 1) * new_words);
  Word* const pending = words_.take(node.size());
  int written = 0;
  for (const Plane* plane = planes; plane != planes + plane_count; plane++) {
    set_first_bits(matrix + written, plane->rows);
    std::fill_n(shifts + written, words_for(plane->rows), layout.shifts[plane->first_word]);
    compact(node.witnesses, node.size(), node.cover, plane->first_word, plane->end_word,
            matrix + new_words + written, new_words, pending);
    written += words_for(plane->rows);
  }
  point_into(node, matrix, new_words);
  budget_.spend(node.size() * layout.words);
  return {new_words, shifts};
}

}  // namespace fim::FIM_INSTRUCTION_SET
