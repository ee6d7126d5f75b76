// A table as a byte a cell, for counting by histograms.
//
// An *axis* is a column of the table, or a part of one. Its code 0 is a gap. Each of its *splits*
// divides the other rows into an inside and an outside, and either side may be an item. On an
// ordered axis split k has the codes 1 to k inside, and on any other just the code k.
#pragma once
#include <algorithm>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "data/columns.hpp"
#include "data/parallel.hpp"

namespace fim {

struct Axis {
  static constexpr int kNoItem = -1;
  static constexpr int kMostCodes = 12;

  bool is_ordered;
  int gap_item;
  std::vector<int> inside, outside;  // the items of each split
  const uint8_t* codes;              // by row; it is read only while Axes are made

  int splits() const { return int(inside.size()); }
  int width() const { return splits() + 2; }  // the last code is of the rows in no split's inside
};

// How many transactions some rows stand for, and the sum of their levels. A *level* is an outcome
// as a whole number, which is about zero at the mean. One addition of 64 bits adds both.
struct Tally32 {
  static uint64_t packed(Support count, int64_t sum) { return (uint64_t(sum) << 32) + count; }
  static int32_t count_of(uint64_t packed) { return int32_t(uint32_t(packed)); }
  static int32_t sum_of(uint64_t packed) { return int32_t(packed >> 32); }
};

// All threads share one.
class Axes {
 public:
  static constexpr int kLanes = 8;  // so many axes make a block, whose codes lie together by row

  static constexpr Support kMostTransactions = 1 << 27;  // beyond that, levels would be too coarse

  // `level_of(row)` must keep every sum over transactions within 31 bits.
  template <class LevelOf>
  Axes(std::vector<Axis> given, int items, size_t rows, const Support* weights, LevelOf level_of)
      : all(std::move(given)),
        rows(rows),
        tallies(rows),
        codes_(large_vector<uint8_t>(blocks() * rows * kLanes)),
        totals_(all.size()),
        places_(items) {
    for (size_t row = 0; row < rows; row++) {
      const Support weight = weights ? weights[row] : 1;
      tallies[row] = Tally32::packed(weight, weight * level_of(row));
      transactions += weight;
    }
    if (transactions > kMostTransactions) {
      throw std::invalid_argument("too many transactions to scan");
    }
    for (int axis = 0; axis < size(); axis++) {
      note_items(axis);
    }
    const size_t parts = std::min<size_t>(parts_for(rows * size()), blocks());
    in_parallel(parts, [&](size_t part) {
      for (int axis = 0; axis < size(); axis++) {
        if (axis / kLanes % parts == part) take_codes(axis, all[axis].codes);
      }
    });
  }

  // Takes some rows of other axes with their tallies negated, and their levels lowered first.
  Axes(const Axes& whole, const std::vector<size_t>& taken, int64_t lowering)
      : all(whole.all),
        rows(taken.size()),
        tallies(rows),
        codes_(blocks() * rows * kLanes),
        totals_(all.size()) {
    for (size_t row = 0; row < rows; row++) {
      const uint64_t tally = whole.tallies[taken[row]];
      tallies[row] = Tally32::packed(0, lowering * Tally32::count_of(tally)) - tally;
    }
    std::vector<uint8_t> own(rows);
    for (int axis = 0; axis < size(); axis++) {
      for (size_t row = 0; row < rows; row++) {
        own[row] = whole.codes(axis)[taken[row] * kLanes];
      }
      take_codes(axis, own.data());
    }
  }

  int size() const { return int(all.size()); }
  int blocks() const { return (size() + kLanes - 1) / kLanes; }
  const uint8_t* block(int number) const { return codes_.data() + number * rows * kLanes; }

  // Row r has the code at r · kLanes.
  const uint8_t* codes(int axis) const { return block(axis / kLanes) + axis % kLanes; }

  // Where each code's rows would begin if they were sorted by it, and where the last end.
  const size_t* starts_of(int axis) const { return totals_[axis].starts; }
  const uint64_t* tallies_by_code(int axis) const { return totals_[axis].tallies; }

  int axis_of(int item) const { return places_[item].axis; }
  unsigned codes_of(int item) const { return places_[item].codes; }  // a bit for each that holds it

  // Calls `visit` with each row that holds all the items, rising.
  template <class Visit>
  void each_row(const int* first, const int* end, Visit visit) const {
    constexpr size_t kRowsAtOnce = 1024;
    for (size_t start = 0; start < rows; start += kRowsAtOnce) {
      size_t held[kRowsAtOnce], count = std::min(kRowsAtOnce, rows - start);
      std::iota(held, held + count, start);
      for (const int* item = first; item != end; item++) {
        const uint8_t* const own = codes(places_[*item].axis);
        const unsigned holders = places_[*item].codes;
        size_t kept = 0;
        for (size_t k = 0; k < count; k++) {
          held[kept] = held[k];
          kept += holders >> own[held[k] * kLanes] & 1;
        }
        count = kept;
      }
      std::for_each(held, held + count, visit);
    }
  }

  const std::vector<Axis> all;
  const size_t rows;
  std::vector<uint64_t> tallies;  // by row
  Support transactions = 0;

 private:
  struct Place {
    int axis;
    unsigned codes;  // a bit for each that holds the item
  };

  struct Totals {
    size_t starts[Axis::kMostCodes + 1] = {};
    uint64_t tallies[Axis::kMostCodes] = {};
  };

  void take_codes(int axis, const uint8_t* codes) {
    if (std::accumulate(codes, codes + rows, uint8_t{0},
                        [](uint8_t a, uint8_t b) { return std::max(a, b); }) >= all[axis].width()) {
      throw std::invalid_argument("a code is off its axis");
    }
    uint8_t* const out = codes_.data() + axis / kLanes * rows * kLanes + axis % kLanes;
    const uint64_t* const by_row = tallies.data();
    Totals totals;
    for (size_t row = 0, end = rows; row < end; row++) {
      const size_t code = out[row * kLanes] = codes[row];
      totals.starts[code + 1]++;
      totals.tallies[code] += by_row[row];
    }
    std::partial_sum(std::begin(totals.starts), std::end(totals.starts), totals.starts);
    totals_[axis] = totals;
  }

  void note_items(int number) {
    const Axis& axis = all[number];
    if (axis.width() > Axis::kMostCodes || axis.inside.size() != axis.outside.size()) {
      throw std::invalid_argument("an axis has too many splits, or sides without a split");
    }
    const auto note = [&](int item, unsigned codes) {
      if (item != Axis::kNoItem) places_.at(item) = {number, codes};
    };
    note(axis.gap_item, 1);
    for (int split = 1; split <= axis.splits(); split++) {
      const unsigned inside = axis.is_ordered ? (2u << split) - 2 : 1u << split;
      note(axis.inside[split - 1], inside);
      note(axis.outside[split - 1], ~inside & ~1u);
    }
  }

  std::vector<uint8_t> codes_;
  std::vector<Totals> totals_;  // by axis
  std::vector<Place> places_;   // by item
};

}  // namespace fim
