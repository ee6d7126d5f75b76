// Counts every itemset of up to three axes at once.
//
// One pass over the rows fills a histogram of the axes' codes. Sums along each axis then give the
// tally of every choice of one item from each. Eight third axes share the pass, as vector lanes.
#pragma once
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class Histograms {
 public:
  explicit Histograms(const Axes& axes)
      : axes_(axes),
        codes_(new uint8_t[axes.blocks() * axes.rows * kLanes]),
        tallies_(new uint64_t[axes.rows]) {}

  // Calls `visit(item, count, sum)` for each item of the axis.
  template <class Visit>
  void count_singles(int axis, Visit visit) const {
    uint64_t tallies[kWidth], outside;
    std::copy_n(axes_.tallies_by_code(axis), kWidth, tallies);
    add_up(axes_.all[axis], tallies, 1);
    each_item(axes_.all[axis], tallies, 1, &outside, [&](int item, const uint64_t* tally) {
      visit(item, Tally32::count_of(*tally), Tally32::sum_of(*tally));
    });
  }

  // Puts the rows in the order of the first axis, so that a pass fills one small slice at a time.
  // Only the axes from `lowest` on may then be counted with it.
  void choose_first(int axis, int lowest) {
    first_ = axis;
    const uint8_t* const codes = axes_.codes(axis);
    starts_ = axes_.starts_of(axis);
    size_t next[kWidth];
    std::copy_n(starts_, kWidth, next);
    const size_t rows = axes_.rows, block_size = rows * kLanes;
    const size_t first_byte = lowest / kLanes * block_size, end_byte = axes_.blocks() * block_size;
    const uint8_t* const from = axes_.block(0);
    const uint64_t* const tallies = axes_.tallies.data();
    uint8_t* const to = block(0);
    uint64_t* const sorted_tallies = tallies_.get();
    for (size_t row = 0; row < rows; row++) {
      const size_t place = next[codes[row * kLanes]]++;
      sorted_tallies[place] = tallies[row];
      for (size_t start = first_byte; start < end_byte; start += block_size) {
        std::memcpy(to + start + place * kLanes, from + start + row * kLanes, kLanes);
      }
    }
  }

  // Calls `visit(a, b, count, sum)` for each item of the first axis with each of the second.
  // Here and below, the rows are added to the `kept` cells unless those are null.
  template <class Visit>
  void count_pairs(int second, uint64_t* kept, Visit visit) const {
    const Axis &a = axes_.all[first_], &b = axes_.all[second];
    uint64_t tallies[kWidth * kWidth] = {}, a_outside[kWidth], b_outside;
    if (kept) std::copy_n(kept, kWidth * kWidth, tallies);
    const uint8_t* const codes = sorted_codes(second);
    for (int code = 0; code < a.width(); code++) {
      uint64_t* const slice = tallies + code * kWidth;
      for (size_t row = starts_[code], end = starts_[code + 1]; row < end; row++) {
        slice[codes[row * kLanes]] += tallies_[row];
      }
      if (kept) std::copy_n(slice, kWidth, kept + code * kWidth);
      add_up(b, slice, 1);
    }
    add_up(a, tallies, kWidth);
    each_item(a, tallies, kWidth, a_outside, [&](int a_item, const uint64_t* slice) {
      each_item(b, slice, 1, &b_outside, [&](int b_item, const uint64_t* tally) {
        if (first_ == second && a_item >= b_item) return;
        visit(a_item, b_item, Tally32::count_of(*tally), Tally32::sum_of(*tally));
      });
    });
  }

  // Calls `visit(a, b, c, count, sum)` for the triples that pass the sieve, with c of any axis from
  // `third` to the end of its block. Sums below `least_sum` count as that.
  template <class Visit>
  void count_triples(int second, int third, uint64_t* kept, const Sieve& sieve, int32_t least_sum,
                     Visit visit) {
    const Axis &a = axes_.all[first_], &b = axes_.all[second];
    const Thirds thirds = thirds_from(third);
    const size_t strip_size = thirds.width * kInts, slice_size = b.width() * strip_size;
    for (int code = 0; code < a.width(); code++) {
      fill_slice(code, second, thirds, kept ? kept + code * std::size(cells_) : nullptr,
                 cube_ + code * slice_size);
      add_up(b, cube_ + code * slice_size, strip_size);
    }
    add_up(a, cube_, slice_size);
    each_item(a, cube_, slice_size, slice_, [&](int a_item, const int32_t* slice) {
      each_item(b, slice, strip_size, strip_, [&](int b_item, const int32_t* strip) {
        const int32_t* const filled = strip + strip_size - kInts;
        const int32_t count = strip[thirds.first_lane] + filled[thirds.first_lane];
        if (count < sieve.least_count() || (first_ == second && a_item >= b_item)) return;
        const Sieve::Line line = sieve.within(count);
        if (!any_passes(strip, thirds, line, least_sum)) return;
        each_third(strip, thirds, [&](int c_item, int32_t own_count, int32_t sum) {
          if (surplus(own_count, sum, line.slope, least_sum) > line.intercept) {
            visit(a_item, b_item, c_item, own_count, sum);
          }
        });
      });
    });
  }

 private:
  static constexpr size_t kLanes = Axes::kLanes, kWidth = Axis::kMostCodes;
  static constexpr size_t kInts =
      2 * kLanes;  // for one code: the lanes' counts, and then their sums

  // The axes that a pass counts as the third.
  struct Thirds {
    int block;
    size_t first_lane, end_lane;
    size_t width;  // of the widest
    bool has_gap_items;
    uint64_t is_ordered[kLanes];  // all bits, or none
  };

  uint8_t* block(int number) const { return codes_.get() + number * axes_.rows * kLanes; }
  const uint8_t* sorted_codes(int axis) const { return block(axis / kLanes) + axis % kLanes; }

  Thirds thirds_from(int third) const {
    const int number = third / kLanes;
    const size_t end_lane = std::min(kLanes, axes_.size() - number * kLanes);
    Thirds thirds{number, third % kLanes, end_lane, 0, false, {}};
    for (size_t lane = thirds.first_lane; lane < end_lane; lane++) {
      const Axis& axis = axes_.all[number * kLanes + lane];
      thirds.width = std::max<size_t>(thirds.width, axis.width());
      thirds.has_gap_items |= axis.gap_item != Axis::kNoItem;
      thirds.is_ordered[lane] = axis.is_ordered ? ~uint64_t{0} : 0;
    }
    return thirds;
  }

  // Turns the entries of an axis's codes, of so many numbers each, into those of its gap, of each
  // split's inside, and lastly of all the rows that have no gap.
  template <class Number>
  static void add_up(const Axis& axis, Number* entries, size_t size) {
    for (int code = 1; code <= axis.splits(); code++) {
      const Number* const from = entries + code * size;
      Number* const to = entries + (axis.is_ordered ? code + 1 : axis.splits() + 1) * size;
      for (size_t k = 0; k < size; k++) {
        to[k] += from[k];
      }
    }
  }

  // Calls `visit(item, entry)` on entries that are added up. `outside` is room for one.
  template <class Number, class Visit>
  static void each_item(const Axis& axis, const Number* entries, size_t size,
                        Number* __restrict outside, Visit visit) {
    if (axis.gap_item != Axis::kNoItem) visit(axis.gap_item, entries);
    const Number* const filled = entries + (axis.splits() + 1) * size;
    for (size_t split = 0; split < axis.inside.size(); split++) {
      const Number* const inside = entries + (split + 1) * size;
      if (axis.inside[split] != Axis::kNoItem) visit(axis.inside[split], inside);
      if (axis.outside[split] == Axis::kNoItem) continue;
      for (size_t k = 0; k < size; k++) {
        outside[k] = filled[k] - inside[k];
      }
      visit(axis.outside[split], outside);
    }
  }

  // Counts the rows with this code of the first axis, and adds up along the third axes.
  void fill_slice(int code, int second, const Thirds& thirds, uint64_t* kept,
                  int32_t* __restrict out) {
    const size_t strips = axes_.all[second].width();
    const size_t size = strips * kWidth * kLanes;
    kept ? std::copy_n(kept, size, cells_) : std::fill_n(cells_, size, 0);
    tally_rows<kLanes>(starts_[code], starts_[code + 1], sorted_codes(second), thirds);
    if (kept) std::copy_n(cells_, size, kept);
    for (size_t strip = 0; strip < strips; strip++) {
      uint64_t* const cells = cells_ + strip * kWidth * kLanes;
      add_up_lanes(cells, thirds);
      for (size_t k = 0; k < thirds.width; k++, out += kInts) {
        FIM_KEEP_LOOP
        for (size_t lane = 0; lane < kLanes; lane++) {
          out[lane] = Tally32::count_of(cells[k * kLanes + lane]);
          out[kLanes + lane] = Tally32::sum_of(cells[k * kLanes + lane]);
        }
      }
    }
  }

  // As `add_up`, for all the third axes at once.
  static void add_up_lanes(uint64_t* __restrict cells, const Thirds& thirds) {
    const size_t last = thirds.width - 1;
    FIM_KEEP_LOOP
    for (size_t lane = 0; lane < kLanes; lane++) {
      uint64_t so_far = 0;
      for (size_t k = 1; k < kWidth; k++) {  // a fixed length, so that it is unrolled
        const uint64_t own = cells[k * kLanes + lane];
        cells[k * kLanes + lane] = own + (so_far & thirds.is_ordered[lane]);
        so_far += own;
      }
      cells[lane + (kWidth - 1) * kLanes] = so_far;
    }
    if (last != kWidth - 1)
      std::copy_n(cells + (kWidth - 1) * kLanes, kLanes, cells + last * kLanes);
  }

  // With many rows nearly all the work is here, so each number of lanes gets unrolled code.
  template <size_t kUsed>
  void tally_rows(size_t first, size_t end, const uint8_t* seconds, const Thirds& thirds) {
    if constexpr (kUsed > 1) {
      if (thirds.end_lane - thirds.first_lane < kUsed) {
        return tally_rows<kUsed - 1>(first, end, seconds, thirds);
      }
    }
    const uint8_t* const codes = block(thirds.block) + thirds.first_lane;
    const uint64_t* const tallies = tallies_.get();
    uint64_t* const cells = cells_ + thirds.first_lane;
    for (size_t row = first; row < end; row++) {
      uint64_t* const strip = cells + size_t{seconds[row * kLanes]} * (kWidth * kLanes);
      const uint64_t tally = tallies[row];
      for (size_t lane = 0; lane < kUsed; lane++) {
        strip[size_t{codes[row * kLanes + lane]} * kLanes + lane] += tally;
      }
    }
  }

  static float surplus(int32_t count, int32_t sum, float slope, int32_t least_sum) {
    const float size = float(std::max(sum, least_sum));
    return size * size - slope * float(count);
  }

  static bool any_passes(const int32_t* strip, const Thirds& thirds, Sieve::Line line,
                         int32_t least_sum) {
    const int32_t* const filled = strip + (thirds.width - 1) * kInts;
    int32_t passes[kLanes] = {};
    for (size_t k = !thirds.has_gap_items; k < thirds.width - 1; k++) {
      const int32_t* const own = strip + k * kInts;
      FIM_KEEP_LOOP
      for (size_t lane = 0; lane < kLanes; lane++) {
        const int32_t count = own[lane], sum = own[kLanes + lane];
        const float inside = surplus(count, sum, line.slope, least_sum);
        const float outside =
            surplus(filled[lane] - count, filled[kLanes + lane] - sum, line.slope, least_sum);
        passes[lane] |= -int32_t{(inside > outside ? inside : outside) > line.intercept};
      }
    }
    int32_t any = 0;
    for (int32_t each : passes) {
      any |= each;
    }
    return any;
  }

  template <class Visit>
  void each_third(const int32_t* strip, const Thirds& thirds, Visit visit) const {
    const int32_t* const filled = strip + (thirds.width - 1) * kInts;
    for (size_t lane = thirds.first_lane; lane < thirds.end_lane; lane++) {
      const Axis& axis = axes_.all[thirds.block * kLanes + lane];
      const auto visit_any = [&](int item, int32_t count, int32_t sum) {
        if (item != Axis::kNoItem) visit(item, count, sum);
      };
      visit_any(axis.gap_item, strip[lane], strip[kLanes + lane]);
      for (size_t split = 0; split < axis.inside.size(); split++) {
        const int32_t* const own = strip + (split + 1) * kInts + lane;
        visit_any(axis.inside[split], own[0], own[kLanes]);
        visit_any(axis.outside[split], filled[lane] - own[0], filled[kLanes + lane] - own[kLanes]);
      }
    }
  }

  const Axes& axes_;
  int first_ = 0;
  const size_t* starts_ = nullptr;  // where the sorted rows of each of its codes begin
  const std::unique_ptr<uint8_t[]> codes_;
  const std::unique_ptr<uint64_t[]> tallies_;
  alignas(64) uint64_t cells_[kWidth * kWidth * kLanes];
  alignas(64) int32_t cube_[kWidth * kWidth * kWidth * kInts];
  alignas(64) int32_t slice_[kWidth * kWidth * kInts];
  alignas(64) int32_t strip_[kWidth * kInts];
};

}  // namespace fim::FIM_INSTRUCTION_SET
