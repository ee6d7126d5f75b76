// A set of K patterns to be put together from a list of single ones, and what it must meet.
#pragma once
#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "data/columns.hpp"

namespace fim {

// A slot is one of P1 to PK, numbered from 0. A set of slots has a bit for each.
using Slots = uint32_t;

inline bool has_slot(Slots slots, int slot) { return slots >> slot & 1; }

// A number that depends on the patterns in some slots. A condition is 0 or 1.
struct Gate {
  enum Kind {
    kHas,      // the pattern has the item `constant`
    kSum,      // of the pattern's items; `terms` are items and their weights
    kOverlap,  // transactions that all the patterns cover; of one pattern, its support
    kCovered,  // transactions that some pattern covers
    kAtLeast,  // the sum of `terms`, which are earlier gates and their factors, reaches `constant`
  };
  Kind kind;
  Slots slots;
  int64_t constant;
  std::vector<std::pair<int, int64_t>> terms;
};

struct Requirements {
  std::vector<Gate> gates;
  std::vector<int> required;              // the gates that must be 1
  std::vector<std::vector<int>> classes;  // of slots whose patterns may change places
  std::vector<std::vector<int>> orders;   // of the orders of one set, the least is listed
  std::vector<Slots> may_equal;           // for each slot
  std::vector<Slots> disjoint;            // for each slot, those that share no transaction with it
  Slots covering = 0;                     // whole classes, that cover every transaction
};

struct Interval {
  int64_t low;
  int64_t high;
};

struct Candidate {
  int pattern;
  Support gain;  // the transactions that it covers and that still need covering
  Word sample;   // of its cover, which settles most tests for a shared transaction
};

// Apart from the signal and what the first search leaves, it never changes.
class Combination {
 public:
  // Patterns are numbered in the order that decides which order of a set is listed.
  Combination(int items, const RaggedView& rows, const Support* weights, const RaggedView& patterns,
              Requirements wanted)
      : data(items, rows, weights, 0, true),
        patterns(patterns),
        wanted(std::move(wanted)),
        words(int(data.every_row.size())),
        shifts(data.shifts.empty() ? std::vector<Word>(words) : data.shifts) {
    build_covers();
    for (const Gate& gate : this->wanted.gates) {
      add_sum(gate);
    }
  }

  int slot_count() const { return int(wanted.may_equal.size()); }
  const Word* cover(int pattern) const { return covers_.data() + size_t(pattern) * words; }

  // 64 bits from all over the cover.
  Word sample(int pattern) const {
    const Word* const bits = cover(pattern);
    Word sample = 0;
    for (int bit = 0; bit < 64; bit++) {
      sample |= bits[bit * words / 64] & Word{1} << bit;
    }
    return sample;
  }

  int64_t sum(int gate, int pattern) const {
    int64_t total = 0;
    for (const int* item = patterns.begin(pattern); item != patterns.end(pattern); item++) {
      total += item_weights_[gate][*item];
    }
    return total;
  }

  const Database data;
  const RaggedView patterns;
  const Requirements wanted;
  const int words;
  const std::vector<Word> shifts;
  std::vector<Interval> sum_ranges;  // by gate, over all patterns
  std::atomic<bool> has_idle_thread{false};

  // Left by the first search, since they take the instruction set's kernels.
  mutable std::once_flag is_prepared;
  mutable std::vector<Support> supports;
  mutable std::vector<std::vector<Candidate>> first_candidates;  // by class
  mutable std::vector<int> bits_by_rarity;

 private:
  void build_covers() {
    covers_.resize(patterns.rows * words);
    for (size_t pattern = 0; pattern < patterns.rows; pattern++) {
      Word* const bits = covers_.data() + pattern * words;
      std::copy(data.every_row.begin(), data.every_row.end(), bits);
      for (const int* item = patterns.begin(pattern); item != patterns.end(pattern); item++) {
        const Word* const column = data.column(*item).bits;
        std::transform(bits, bits + words, column, bits, std::bit_and<Word>());
      }
    }
  }

  void add_sum(const Gate& gate) {
    const int number = int(item_weights_.size());
    std::vector<int64_t>& weights = item_weights_.emplace_back();
    Interval& range = sum_ranges.emplace_back(Interval{0, 0});
    if (gate.kind != Gate::kSum) return;
    weights.resize(data.items);
    for (const auto& [item, weight] : gate.terms) {
      weights[item] = weight;
    }
    for (size_t pattern = 0; pattern < patterns.rows; pattern++) {
      const int64_t value = sum(number, int(pattern));
      range.low = pattern ? std::min(range.low, value) : value;
      range.high = pattern ? std::max(range.high, value) : value;
    }
  }

  std::vector<Word> covers_;
  std::vector<std::vector<int64_t>> item_weights_;
};

// A cube here is the place of a branch at each depth, and then a range of places at the next.
// The empty one is the whole search. Checkpoints hold these, so the order of branches is fixed.
using Places = std::vector<int>;

struct CombinationRequest {
  std::vector<Places> cubes;
  uint64_t budget;
  bool count_only;
};

struct CombinationSlice {
  std::vector<int> found;  // K patterns a set
  uint64_t count = 0;
  std::vector<Places> rest;
  size_t cubes_begun = 0;
};

CombinationSlice combine(const Combination& combination, const CombinationRequest& request,
                         const std::string& instruction_set);

}  // namespace fim
