// The rows of one node of the search by utility, and the passes that shrink them (as in EFIM).
#pragma once
#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "utility/utilities.hpp"

namespace fim {

// What is left of some transactions that hold the node's itemset and the same candidates.
struct ValuedRow {
  const int* numbers;  // of its candidates, rising
  const Utility* utilities;
  int length;
  Support weight;
  Utility own;   // of the node's itemset
  Utility rest;  // the gains of its candidates

  // A row that would only lose may drop out of the cover, so it counts as nothing.
  Utility reach() const { return gain(own + rest); }
};

struct Projection {
  ValuedRow* rows;
  size_t count;
  const Column* candidates;  // by number
  int first;                 // the numbers that the rows may have
  int end;
  bool is_own = false;  // whether the rows' contents may be overwritten

  ValuedRow* begin_rows() const { return rows; }
  ValuedRow* end_rows() const { return rows + count; }
};

// What the rows that hold a candidate add up to.
struct alignas(16) Tally {
  Utility reach;  // no itemset below the node with this candidate has more
  Support support;
};

// What becomes of a candidate when the rows are rewritten.
enum class Fate { kDropped, kKept, kChosen };

class Projector {
 public:
  struct Mark {
    Arena<ValuedRow>::Mark rows;
    Arena<int>::Mark numbers;
    Arena<Utility>::Mark utilities;
    Arena<Column>::Mark columns;
  };
  static constexpr int kAnyRoom = 64;

  Projector(int items, bool has_losses)
      : has_losses_(has_losses),
        tallies_(items),
        renumbering_(items),
        met_(items + 1),
        by_number_(items) {}

  Mark mark() const { return {rows_.mark(), numbers_.mark(), utilities_.mark(), columns_.mark()}; }
  void release(const Mark& mark) {
    rows_.release(mark.rows);
    numbers_.release(mark.numbers);
    utilities_.release(mark.utilities);
    columns_.release(mark.columns);
  }
  ValuedRow* take_rows(size_t count) { return rows_.take(count); }
  int* take_numbers(size_t count) { return numbers_.take(count); }

  // Asks `decide(item, tally)` for the fate of each candidate, and rewrites the rows without those
  // that go. An itemset has `room` for so many more items. Returns whether any candidate went.
  template <class Decide>
  bool sift(Projection& node, int room, Decide decide) {
    const size_t entries = tally(node, room);
    const size_t met = list_candidates(node, entries);
    Column* const kept = columns_.take(met);
    int count = 0;
    bool has_chosen = false;
    for (size_t place = 0; place < met; place++) {
      const int number = met_[place], item = node.candidates[number].item();
      const Tally tally = std::exchange(tallies_[number], {});
      const Fate fate = decide(item, tally);
      has_chosen |= fate == Fate::kChosen;
      renumbering_[number] = {fate == Fate::kChosen ? kChosen : kDropped, 0};
      if (fate != Fate::kKept) continue;
      renumbering_[number] = {count, salt(count)};
      kept[count++] = Column(item, tally.support);
    }
    work_ += 20 + 8 * node.count + 2 * entries + 4 * met;
    const bool has_shrunk = size_t(count) < met;
    if (has_chosen) add_chosen(node);
    if (has_shrunk || !node.is_own || count < node.end) rewrite(node, count ? entries : 0);
    node.candidates = kept;
    node.first = 0;
    node.end = count;
    return has_shrunk;
  }

  // The gains of the candidates that were chosen in the latest `sift`, less their losses.
  Utility take_chosen_utility() { return std::exchange(chosen_utility_, 0); }

  // Renumbers the candidates in the order that `precedes` gives.
  template <class Precedes>
  void order(Projection& node, Precedes precedes) {
    if (std::is_sorted(node.candidates, node.candidates + node.end, precedes)) return;
    std::iota(met_.begin(), met_.begin() + node.end, 0);
    std::sort(met_.begin(), met_.begin() + node.end, [&](int a, int b) {
      const Column &first = node.candidates[a], &second = node.candidates[b];
      return precedes(first, second) || (!precedes(second, first) && a < b);
    });
    Column* const ordered = columns_.take(node.end);
    for (int number = 0; number < node.end; number++) {
      renumbering_[met_[number]].number = number;
      ordered[number] = node.candidates[met_[number]];
    }
    node.candidates = ordered;
    std::for_each(node.begin_rows(), node.end_rows(), [this](ValuedRow& row) { reorder(row); });
  }

  // The work done since the last call, for the search's budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  static constexpr int kDropped = -1;
  static constexpr int kChosen = -2;
  static constexpr int kFree = -1;

  struct Renumbered {
    int number;
    uint32_t salt;  // a row's hash is the sum of these
  };

  static uint32_t salt(int number) {
    const uint64_t mixed = uint64_t(number + 1) * 0x9E3779B97F4A7C15;
    return uint32_t((mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9 >> 32);
  }

  // Returns the number of entries.
  size_t tally(const Projection& node, int room) {
    Tally* const tallies = tallies_.data();
    size_t entries = 0;
    for (const ValuedRow* at = node.begin_rows(); at != node.end_rows(); at++) {
      const ValuedRow row = *at;
      entries += row.length;
      if (has_losses_ || room < std::min(row.length, kAnyRoom)) {
        tally_with_care(row, room);
        continue;
      }
      const Utility reach = row.own + row.rest;
      for (int place = 0; place < row.length; place++) {
        tallies[row.numbers[place]].reach += reach;
        tallies[row.numbers[place]].support += row.weight;
      }
    }
    return entries;
  }

  // A candidate's own loss counts against it, and the others are worth only as many as have room.
  void tally_with_care(const ValuedRow& row, int room) {
    Utility others = row.rest;
    if (room < kAnyRoom) {
      const Utility most = gain(*std::max_element(row.utilities, row.utilities + row.length));
      others = std::min(others, std::max(room - 1, 0) * most);
    }
    for (int place = 0; place < row.length; place++) {
      const Utility utility = row.utilities[place];
      Tally& tally = tallies_[row.numbers[place]];
      tally.reach += gain(row.own + utility + std::min(others, row.rest - gain(utility)));
      tally.support += row.weight;
    }
  }

  // Lists in met_, rising, those that the rows have. Returns how many.
  size_t list_candidates(const Projection& node, size_t entries) {
    size_t count = 0;
    if (size_t(node.end - node.first) <= 16 * entries) {
      for (int number = node.first; number < node.end; number++) {
        met_[count] = number;
        count += tallies_[number].support != 0;
      }
      return count;
    }
    for (const ValuedRow* row = node.begin_rows(); row != node.end_rows(); row++) {
      count = std::copy_n(row->numbers, row->length, met_.begin() + count) - met_.begin();
    }
    std::sort(met_.begin(), met_.begin() + count);
    return std::unique(met_.begin(), met_.begin() + count) - met_.begin();
  }

  void add_chosen(const Projection& node) {
    for (ValuedRow* row = node.begin_rows(); row != node.end_rows(); row++) {
      for (int place = 0; place < row->length; place++) {
        if (renumbering_[row->numbers[place]].number != kChosen) continue;
        row->own += row->utilities[place];
        chosen_utility_ += row->utilities[place];
      }
    }
  }

  // Rows that have become equal are covered together from here on, so one has the sums of all.
  void rewrite(Projection& node, size_t entries) {
    if (!entries) return void(node.count = 0);
    int* numbers = node.is_own ? const_cast<int*>(node.rows->numbers) : numbers_.take(entries + 1);
    Utility* utilities =
        node.is_own ? const_cast<Utility*>(node.rows->utilities) : utilities_.take(entries + 1);
    const int table_bits = 65 - __builtin_clzll(node.count);  // at most half full
    slots_.assign(size_t{1} << table_bits, kFree);
    const Renumbered* const renumbering = renumbering_.data();
    size_t count = 0;
    for (const ValuedRow* at = node.begin_rows(); at != node.end_rows(); at++) {
      ValuedRow row = *at;
      int length = 0;
      uint32_t hash = 0;
      for (int place = 0; place < row.length; place++) {
        const Renumbered renumbered = renumbering[row.numbers[place]];
        utilities[length] = row.utilities[place];
        numbers[length] = renumbered.number;
        length += renumbered.number >= 0;
        hash += renumbered.salt;
      }
      if (!length) continue;
      row = {numbers, utilities, length, row.weight, row.own, 0};
      int& slot = slot_of(row, hash >> (32 - table_bits), node.rows);
      if (slot != kFree) {
        add(row, node.rows[slot]);
        continue;
      }
      node.rows[slot = int(count++)] = row;
      numbers += length;
      utilities += length;
    }
    node.count = count;
    node.is_own = true;
    std::for_each(node.begin_rows(), node.end_rows(), [this](ValuedRow& row) { sum_rest(row); });
    work_ += 16 * count + 3 * entries;
  }

  int& slot_of(const ValuedRow& row, size_t at, const ValuedRow* known) {
    for (; slots_[at] != kFree; at = (at + 1) & (slots_.size() - 1)) {
      const ValuedRow& other = known[slots_[at]];
      if (other.length != row.length) continue;
      int differing = 0;
      for (int place = 0; place < row.length; place++) {
        differing |= row.numbers[place] ^ other.numbers[place];
      }
      if (!differing) break;
    }
    return slots_[at];
  }

  static void add(const ValuedRow& row, ValuedRow& sum) {
    Utility* __restrict const sums = const_cast<Utility*>(sum.utilities);
    for (int place = 0; place < row.length; place++) {
      sums[place] += row.utilities[place];
    }
    sum.own += row.own;
    sum.weight += row.weight;
  }

  void sum_rest(ValuedRow& row) const {
    const Utility* const end = row.utilities + row.length;
    const auto add_gain = [](Utility sum, Utility utility) { return sum + gain(utility); };
    row.rest = has_losses_ ? std::accumulate(row.utilities, end, Utility{0}, add_gain)
                           : std::accumulate(row.utilities, end, Utility{0});
  }

  void reorder(ValuedRow& row) {
    int* const numbers = const_cast<int*>(row.numbers);
    Utility* const utilities = const_cast<Utility*>(row.utilities);
    for (int place = 0; place < row.length; place++) {
      numbers[place] = renumbering_[numbers[place]].number;
      by_number_[numbers[place]] = utilities[place];
    }
    sort_without_repeats(numbers, numbers + row.length, seen_);
    for (int place = 0; place < row.length; place++) {
      utilities[place] = by_number_[numbers[place]];
    }
    work_ += 8 + 4 * row.length;
  }

  const bool has_losses_;
  std::vector<Tally> tallies_;  // by number; all zero between uses
  std::vector<Renumbered> renumbering_;
  std::vector<int> met_;
  std::vector<int> slots_;
  std::vector<Utility> by_number_;
  std::vector<Word> seen_;
  Arena<ValuedRow> rows_;
  Arena<int> numbers_;
  Arena<Utility> utilities_;
  Arena<Column> columns_;
  Utility chosen_utility_ = 0;
  uint64_t work_ = 0;
};

}  // namespace fim
