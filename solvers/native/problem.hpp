// A model as the solver holds it, and what a slice of search gives back.
#pragma once
#include <atomic>
#include <numeric>
#include <string>

#include "linear.hpp"

namespace fim {

using Word = uint64_t;
// Literals held true. A cube of sparse data that holds no item true may go on with a 0 and
// some items, at least one of which is true: that lets threads share the root's many branches.
using Cube = std::vector<int>;

enum class Rule { Frequent, Closed, Maximal, MaximalConstrained, MinimalInfrequent };

inline int words_for(int bits) { return (bits + 63) / 64; }

// An item at one node of the search: its support there, and the transactions that hold it.
struct Column {
  int item, support;
  union {
    const Word* bits;  // in a bit matrix; may have bits outside the node's cover
    const int* rows;   // in sparse data: `support` transaction numbers
  };
};

inline bool rarer(const Column& a, const Column& b) {
  return a.support != b.support ? a.support < b.support : a.item < b.item;
}

// Whether one branch is cheaper on a bit matrix (every word is read) than on row lists
// (only the rows of one average column are read, but each entry costs several words).
inline bool suits_bit_matrix(size_t columns, int rows, size_t entries) {
  const double words = double(columns) * words_for(rows);
  return words <= 4096 || words <= 8.0 * (double(entries) / columns) * (double(entries) / rows);
}

// Never changes once built, so all threads share one.
struct Problem {
  // `starts` and `entries` are the transactions in CSR form, items rising within each.
  // `shown` lists the variables, besides the items, that tell two solutions apart.
  Problem(int items, int transactions, const int64_t* starts, const int* entries, int threshold,
          Rule rule, int variables, std::vector<Constraint> constraints, std::vector<int> shown)
      : items(items), transactions(transactions), threshold(threshold), rule(rule),
        starts(starts), entries(entries), shown(std::move(shown)),
        index(items, variables, std::move(constraints)), constrained(!index.constraints.empty()),
        root(index, rule == Rule::MinimalInfrequent ? 0 : threshold, transactions) {
    build_columns();
    for (int v = items + 1; v <= variables; v++)
      if (index.mentions(v)) hidden.push_back(v);
    if (rule != Rule::MinimalInfrequent)
      for (const Column& c : infrequent) root.assign(-(c.item + 1));
    consistent = root.propagate();
    if (rule == Rule::MaximalConstrained && !index.wants_high_support &&
        std::all_of(columns.begin(), columns.end(), [&](const Column& c) { return harmless(c.item); }))
      this->rule = Rule::Maximal;
  }

  // Choosing the item cannot break a constraint, as long as the support stays.
  bool harmless(int item) const { return index.uses(-(item + 1)).empty(); }
  const int* row_begin(int t) const { return entries + starts[t]; }
  const int* row_end(int t) const { return entries + starts[t + 1]; }

  const int items, transactions, threshold;
  Rule rule;
  const int64_t* const starts;
  const int* const entries;
  const std::vector<int> shown;
  std::vector<int> hidden;  // need some value, whichever
  const ConstraintIndex index;
  const bool constrained;
  Propagator root;
  bool consistent = true, dense = true;
  std::vector<Column> columns;     // the frequent items, rarest first
  std::vector<Column> infrequent;  // without their transactions
  std::atomic<bool> stopped{false};
  std::atomic<bool> hurried{false};  // a thread is idle, so slices should end soon and share out

 private:
  void build_columns() {
    std::vector<int> supports(items);
    for (int64_t e = 0; e < starts[transactions]; e++) supports[entries[e]]++;
    size_t total = 0;
    for (int i = 0; i < items; i++) {
      (supports[i] >= threshold ? columns : infrequent).push_back({i, supports[i], {nullptr}});
      if (supports[i] >= threshold) total += supports[i];
    }
    std::sort(columns.begin(), columns.end(), rarer);
    dense = rule == Rule::MinimalInfrequent || suits_bit_matrix(columns.size(), transactions, total);
    const size_t words = words_for(transactions);
    dense ? matrix_.resize(columns.size() * words) : lists_.resize(total);
    std::vector<size_t> place(items);
    size_t next = 0;
    for (Column& c : columns) {
      place[c.item] = next;
      if (dense) c.bits = &matrix_[next];
      else c.rows = &lists_[next];
      next += dense ? words : c.support;
    }
    for (int t = 0; t < transactions; t++)
      for (const int* i = row_begin(t); i != row_end(t); i++) {
        if (supports[*i] < threshold) continue;
        if (dense) matrix_[place[*i] + t / 64] |= Word{1} << (t % 64);
        else lists_[place[*i]++] = t;
      }
  }

  std::vector<Word> matrix_;
  std::vector<int> lists_;
};

struct Harvest {
  std::vector<int> items;  // solutions in CSR form: the true variables, less one, rising
  std::vector<int64_t> starts{0}, supports;
  std::vector<uint64_t> families;  // when counting: families[k] groups of 2^k solutions each
  std::vector<Cube> rest;          // what is left of the cubes that were begun
  size_t begun = 0;
};

struct Stopped {};

// Instruction sets that this processor can run, best first.
std::vector<std::string> instruction_sets();

// Searches the cubes in order until about `budget` words have been read.
Harvest search(const Problem&, const std::vector<Cube>&, uint64_t budget, bool count_only,
               const std::string& instruction_set);

}  // namespace fim
