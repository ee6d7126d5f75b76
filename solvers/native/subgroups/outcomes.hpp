// The rows' outcomes, and the data by item in falling order of them.
//
// The rows are cut into strata of like outcomes. A count of bits in each stratum then bounds a
// cover's sum of outcomes from above; for a class there are two strata, and it is exact.
#pragma once
#include <cassert>
#include <memory>
#include <mutex>
#include <vector>

#include "data/item_rows.hpp"
#include "subgroups/subgroup_score.hpp"

namespace fim {

// A plane whose rows have outcomes of at most `top`.
struct Segment : Plane {
  double top;
};

// All threads share one.
class Outcomes {
 public:
  Outcomes(int items, const RaggedView& rows, const SubgroupScore& score)
      : score_(score), values_(score.values), columns_(items) {
    const Support* const weights = score.weights;
    const std::vector<size_t> borders = cut_into_strata(items);
    for (size_t k = 0; k + 1 < borders.size(); k++) {
      const size_t first = borders[k], end = borders[k + 1];
      const RaggedView own{rows.starts + first, rows.values, end - first};
      strata_.push_back(
          {std::make_unique<ItemRows>(items, own, weights ? weights + first : nullptr),
           values_[first], int(every_row.size())});
      is_exact &= values_[first] == values_[end - 1];
      lay_out(*strata_.back().rows, first);
    }
  }

  // The most evidence that an itemset with this item can have.
  double reach_of(int item) const {
    double count = 0, sum = 0, reach = 0;
    for (const Stratum& stratum : strata_) {
      if (stratum.top <= score_.rate.mean) break;
      count += stratum.rows->supports[item];
      sum += stratum.rows->supports[item] * stratum.top;
      reach = std::max(reach, score_.bound(count, sum));
    }
    return reach;
  }

  // Made when first asked for, since most items of sparse data are too rare ever to be.
  const Word* column(int item) const {
    LazyColumn& column = columns_[item];
    std::call_once(column.is_made, [&] {
      column.bits.resize(every_row.size());
      for (const Stratum& stratum : strata_) {
        stratum.rows->write_bits(item, column.bits.data() + stratum.first_word);
      }
    });
    return column.bits.data();
  }

  std::vector<Segment> segments;  // their tops fall
  std::vector<Word> every_row;
  std::vector<double> top_of_word;  // the outcome of its first row
  std::vector<int> row_of_bit;
  bool is_exact = true;  // whether each stratum has one outcome

 private:
  struct Stratum {
    std::unique_ptr<ItemRows> rows;
    double top;
    int first_word;
  };

  // Each stratum rounds its outcomes up by about the same amount in all.
  std::vector<size_t> cut_into_strata(int items) const {
    // The more rows, the less rounding passes for evidence. Each stratum costs memory by the item.
    const size_t for_many_rows = std::min<size_t>(values_.size() / 2048, (1 << 21) / (items + 1));
    const size_t most = std::max(std::clamp<size_t>(values_.size() / 128, 4, 32), for_many_rows);
    double error = (values_.front() - values_.back()) * values_.size();
    std::vector<size_t> borders = strata_within(0, most), finer;
    if (!borders.empty()) return borders;
    for (; !(finer = strata_within(error, most)).empty(); error /= 2) {
      borders = std::move(finer);
    }
    assert(!borders.empty());
    return borders;
  }

  // Where each begins, and where the last ends. Empty if there would be too many.
  std::vector<size_t> strata_within(double error, size_t most) const {
    std::vector<size_t> borders{0};
    while (borders.back() < values_.size()) {
      if (borders.size() > most) return {};
      const double* const first = &values_[borders.back()];
      const double* const end =
          std::partition_point(first, values_.data() + values_.size(), [&](const double& value) {
            return (*first - value) * double(&value - first + 1) <= error;
          });
      borders.push_back(end - values_.data());
    }
    return borders;
  }

  void lay_out(const ItemRows& stratum, size_t first_row) {
    for (size_t place = 0; place < stratum.planes.rows.size(); place++) {
      if (place % 64 == 0) {
        const int shift = stratum.shift(int(place / 64));
        if (!place || shift != segments.back().shift) {
          segments.push_back({{int(every_row.size()), 0, shift}, values_[first_row]});
        }
        segments.back().words++;
        every_row.push_back(0);
        top_of_word.push_back(values_[first_row + stratum.planes.rows[place]]);
      }
      const int row = stratum.planes.rows[place];
      if (row != BitPlanes::kPadding) set_bit(&every_row.back(), place % 64);
      row_of_bit.push_back(int(first_row) + row);
    }
    row_of_bit.resize(64 * every_row.size());
  }

  const SubgroupScore& score_;
  const std::vector<double>& values_;
  std::vector<Stratum> strata_;
  mutable std::vector<LazyColumn> columns_;
};

}  // namespace fim
