// Where FrequentSearch leaves the row lists of sparse data for a bit matrix.
#pragma once
#include "search/matrix_nodes.hpp"

namespace fim::FIM_INSTRUCTION_SET {

// With so few rows, one pass makes the whole matrix.
template <bool kConstrained, class ForEach, class IsCandidate>
void FrequentSearch::enter_one_word(int count, ForEach for_each, IsCandidate is_candidate) {
  const Scope scope(*this);
  Word* const word_of_item = word_of_item_.data();
  int* const met = met_.data();
  size_t met_count = 0;
  for_each([&](int place, int item) {
    const Word before = word_of_item[item];
    word_of_item[item] = before | Word{1} << place;
    met[met_count] = item;
    met_count += before == 0;
  });
  for (int item : chosen_) {
    word_of_item[item] = 0;
  }
  Word* const cover = words_.take(met_count + 1);
  set_first_bits(cover, count);
  Column* const first = columns_.take(met_count + 1);
  Node node{first, first, first, count};
  const Support threshold = threshold_;
  for (size_t place = 0; place < met_count; place++) {
    const int item = met[place];
    Word* const bits = cover + 1 + place;
    *bits = std::exchange(word_of_item[item], 0);
    const Support support = __builtin_popcountll(*bits);
    *node.end = Column(item, support, bits);
    node.end += support >= threshold;
  }
  for (Column* column = first; column != node.end; column++) {  // a partition with no branch
    const bool is_witness = !is_candidate(column->item());
    std::swap(*column, *node.candidates);
    node.candidates += is_witness;
  }
  drop_rare_mentioned<kConstrained>(node);
  if (kConstrained && !constraints_.propagate()) return;
  const Inherited from{node.witnesses, node.candidates, node.candidates, node.end};
  enter_matrix<AnyLength, kConstrained>(from, cover, {1}, count);
}

// A matrix costs a pass over whole rows for its witnesses, and each branch then reads every column.
// That pays where the rows are rich in candidates, so that many nodes follow; and sooner for
// maximal itemsets, since only a matrix can look ahead. The factors are from measurements.
inline bool prefers_matrix(const Node& node, int rows, bool is_maximal) {
  double entries = 0;
  std::for_each(node.candidates, node.end, [&](const Column& column) { entries += column.word; });
  const double columns = node.size(), in_a_row = entries / rows;
  const double on_matrix = columns * columns * (words_for(rows) + 2) + 50 * rows;
  const double on_lists = entries * in_a_row * in_a_row / 5 + 4 * columns;
  return on_matrix <= (is_maximal ? 5 : 1) * on_lists;
}

// `for_each` visits at least the node's columns in these rows of the data.
template <bool kConstrained, class ForEach>
void FrequentSearch::switch_to_matrix(Node& node, const int* rows, int count, ForEach for_each) {
  std::optional<BitPlanes> planes;
  if (node.support != count) {
    planes.emplace(count, [&](int place) { return data_.weights[rows[place]]; });
  }
  const size_t words = words_for(planes ? planes->rows.size() : count);
  Word* const matrix = words_.take((node.size() + 1) * words);
  std::fill_n(matrix, (node.size() + 1) * words, 0);
  // Items without a column write to slot 0, which then becomes the cover.
  int* const slot = tally_.data();
  for (Column* column = node.witnesses; column != node.end; column++) {
    slot[column->item()] = int(column - node.witnesses) + 1;
    column->bits = matrix + slot[column->item()] * words;
  }
  const auto enter = [=](int place, int item) { set_bit(matrix + slot[item] * words, place); };
  if (planes) {
    for (size_t place = 0; place < planes->rows.size(); place++) {
      if (planes->rows[place] == BitPlanes::kPadding) continue;
      set_bit(matrix, place);
      for_each_entry(rows + planes->rows[place], 1, [&](int, int item) { enter(place, item); });
    }
  } else {
    for_each(enter);
    set_first_bits(matrix, count);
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

}  // namespace fim::FIM_INSTRUCTION_SET
