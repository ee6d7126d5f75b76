// The test for generators: itemsets in which every item lowers the support.
//
// An item does so if it has a critical row: one that holds all the other items, but not this
// one. Nodes drop the rows outside their cover, so the test looks at the whole database.
#pragma once
#include <algorithm>
#include <vector>

#include "data/arena.hpp"
#include "data/columns.hpp"

namespace fim {

class GeneratorTest {
 public:
  explicit GeneratorTest(const Database& data) : data_(data) {}

  // Names the generator that the next tests extend.
  void set_itemset(const Stack& itemset) {
    const size_t shared =
        std::mismatch(items_.begin(), items_.end(), itemset.begin(), itemset.end()).first -
        items_.begin();
    items_.resize(shared);
    bits_.resize(std::min(shared, bits_.size()));
    for (size_t place = shared; place < itemset.size(); place++) {
      if (data_.is_dense) watch_with(itemset[place]);
      items_.push_back(itemset[place]);
    }
    if (!data_.is_dense) forget_critical_rows();
  }

  // Whether each of the generator's items still lowers the support once `item` is added.
  bool stays_minimal_with(int item) {
    const Column& column = data_.column(item);
    for (size_t place = 0; place < items_.size(); place++) {
      if (data_.is_dense) {
        if (!narrowed(watches_of(items_.size())[place], place, column.bits).rows) return false;
      } else if (!has_critical_row(place, column)) {
        return false;
      }
    }
    return true;
  }

 private:
  // An item's first word with critical rows. Adding items only removes such rows, so the words
  // before it need no second look.
  struct Watch {
    int word;
    Word rows;
  };

  // The watches of the first `size` items lie after those of every shorter prefix.
  const Watch* watches_of(size_t size) const { return watches_.data() + size * (size - 1) / 2; }

  void watch_with(int item) {
    const size_t size = items_.size();
    const Word* bits = data_.column(item).bits;
    watches_.resize((size + 1) * size / 2);
    for (size_t place = 0; place < size; place++) {
      watches_.push_back(narrowed(watches_of(size)[place], place, bits));
    }
    bits_.push_back(bits);
    watches_.push_back(narrowed({-1, 0}, size, data_.every_row.data()));
  }

  // The watch of the item at `place`, among the rows of `bits`. It has no rows if there are none.
  Watch narrowed(Watch watch, size_t place, const Word* bits) const {
    if (watch.rows) watch.rows &= bits[watch.word];
    const int words = int(data_.every_row.size());
    while (!watch.rows && watch.word + 1 < words) {
      watch.word++;
      Word rows = bits[watch.word] & ~bits_[place][watch.word];
      for (size_t other = 0; other < place; other++) {
        rows &= bits_[other][watch.word];
      }
      for (size_t other = place + 1; other < bits_.size(); other++) {
        rows &= bits_[other][watch.word];
      }
      watch.rows = rows;
    }
    return watch;
  }

  // In sparse data: those of one item that are known, and the rows that are still to be tried.
  struct CriticalRows {
    std::vector<int> known;
    const int* next;
    const int* end;
  };

  // Critical rows are sought among those of the rarest other item.
  void forget_critical_rows() {
    critical_.resize(std::max(critical_.size(), items_.size()));
    const Column *rarest = nullptr, *second = nullptr;
    for (int item : items_) {
      const Column* column = &data_.column(item);
      if (!rarest || column->row_count() < rarest->row_count()) std::swap(column, rarest);
      if (column && (!second || column->row_count() < second->row_count())) second = column;
    }
    for (size_t place = 0; second && place < items_.size(); place++) {
      const Column& other = *(rarest->item() == items_[place] ? second : rarest);
      critical_[place].known.clear();
      critical_[place].next = other.rows;
      critical_[place].end = other.rows + other.row_count();
    }
  }

  bool has_critical_row(size_t place, const Column& added) {
    if (items_.size() == 1) {
      return !std::all_of(added.rows, added.rows + added.row_count(),
                          [this](int row) { return data_.holds(row, items_[0]); });
    }
    CriticalRows& rows = critical_[place];
    const auto has_added = [&](int row) { return data_.holds(row, added.item()); };
    if (std::any_of(rows.known.begin(), rows.known.end(), has_added)) return true;
    while (rows.next != rows.end) {
      const int row = *rows.next++;
      // The newest items are the commonest, whose bits are quickest to ask.
      const auto fits = [&](int item) { return data_.holds(row, item) != (item == items_[place]); };
      if (!std::all_of(items_.rbegin(), items_.rend(), fits)) continue;
      rows.known.push_back(row);
      if (has_added(row)) return true;
    }
    return false;
  }

  const Database& data_;
  std::vector<int> items_;
  std::vector<const Word*> bits_;  // of items_, in dense data
  std::vector<Watch> watches_;
  std::vector<CriticalRows> critical_;
};

}  // namespace fim
