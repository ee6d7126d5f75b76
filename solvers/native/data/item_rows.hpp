// The data by item, for counting the support of any itemset outside a search.
#pragma once
#include <mutex>
#include <string>
#include <vector>

#include "data/columns.hpp"

namespace fim {

// Up to here, counting an itemset is quicker than looking it up.
constexpr int kWordsOfAShortColumn = 16;
constexpr int kWordsAtOnce = 8;  // so reading may go on past a column's end

// A "place" is a bit of BitPlanes: a row, or one binary digit of its weight. Every item has the
// list of its places, and the commoner ones have them as bits too.
class ItemRows {
 public:
  // If `is_lazy`, only `supports` may be read before `fill`.
  ItemRows(int items, const RaggedView& rows, const Support* weights, bool is_lazy = false)
      : planes(int(rows.rows), [weights](int row) { return weights ? weights[row] : 1; }),
        words(words_for(planes.rows.size())),
        supports(items),
        bits(items),
        rows_(rows) {
    count_places(items);
    if (!is_lazy) fill();
  }

  void fill() {
    std::call_once(is_filled_, [this] {
      list_places();
      set_bits(int(bits.size()));
    });
  }

  RaggedView places() const { return {places_.starts.data(), places_.values.data(), bits.size()}; }
  int shift(int word) const { return planes.shifts.empty() ? 0 : int(planes.shifts[word]); }

  bool holds(int place, int item) const {
    if (bits[item]) return bits[item][place / 64] >> (place % 64) & 1;
    const int row = planes.rows[place];
    return std::binary_search(rows_.begin(row), rows_.end(row), item);
  }

  // `out` has `words` zeros.
  void write_bits(int item, Word* out) const {
    if (bits[item]) return void(std::copy_n(bits[item], words, out));
    const RaggedView lists = places();
    for (const int* place = lists.begin(item); place != lists.end(item); place++) {
      set_bit(out, *place);
    }
  }

  const BitPlanes planes;
  const int words;
  std::vector<Support> supports;
  std::vector<const Word*> bits;  // null for a rare item
  bool has_all_bits = false;

 private:
  static constexpr size_t kWordsOfASmallMatrix = 1 << 18;
  static constexpr size_t kMostWordsPerPlace = 8;

  template <class Visit>
  void each_occurrence(Visit visit) const {
    for (int place = 0; place < int(planes.rows.size()); place++) {
      const int row = planes.rows[place];
      if (row == BitPlanes::kPadding) continue;
      for (const int* item = rows_.begin(row); item != rows_.end(row); item++) {
        visit(*item, place);
      }
    }
  }

  void count_places(int items) {
    places_.starts.assign(items + 1, 0);
    each_occurrence([&](int item, int place) {
      places_.starts[item + 1]++;
      supports[item] += Support{1} << shift(place / 64);
    });
    for (int item = 0; item < items; item++) {
      places_.starts[item + 1] += places_.starts[item];
    }
  }

  void list_places() {
    places_.values.resize(places_.starts.back());
    std::vector<int64_t> ends(places_.starts);
    each_occurrence([&](int item, int place) { places_.values[ends[item]++] = place; });
  }

  void set_bits(int items) {
    const RaggedView lists = places();
    std::vector<int> common;
    for (int item = 0; item < items; item++) {
      const bool is_common = lists.length(item) * kMostWordsPerPlace >= size_t(words);
      const bool is_cheap = size_t(items) * words <= kWordsOfASmallMatrix;
      if (is_common || is_cheap || words <= kWordsOfAShortColumn) common.push_back(item);
    }
    has_all_bits = common.size() == size_t(items);
    matrix_.resize(common.size() * words + kWordsAtOnce);
    Word* column = matrix_.data();
    for (int item : common) {
      for (const int* place = lists.begin(item); place != lists.end(item); place++) {
        set_bit(column, *place);
      }
      bits[item] = column;
      column += words;
    }
  }

  const RaggedView rows_;
  std::once_flag is_filled_;
  Ragged places_;
  std::vector<Word> matrix_;
};

// An item's bits, for whichever thread asks first to make.
struct LazyColumn {
  std::once_flag is_made;
  std::vector<Word> bits;
};

inline bool has_short_columns(const ItemRows& data) { return data.words <= kWordsOfAShortColumn; }

// Items that belong to someone else.
class ItemSpan {
 public:
  ItemSpan() = default;
  ItemSpan(const int* first, size_t count) : first_(first), count_(count) {}
  ItemSpan(const std::vector<int>& items) : ItemSpan(items.data(), items.size()) {}

  const int* begin() const { return first_; }
  const int* end() const { return first_ + count_; }
  size_t size() const { return count_; }
  int operator[](size_t place) const { return first_[place]; }

 private:
  const int* first_ = nullptr;
  size_t count_ = 0;
};

// The first two take two or more items.
struct Counting {
  // May stop at any number above `limit`.
  Support (*support)(const ItemRows& data, ItemSpan items, Support limit);
  // For short columns: the support of the itemset without its first item, its second, and so on.
  void (*without_each)(const ItemRows& data, ItemSpan items, std::vector<Word>& scratch,
                       Support* supports);
  // Where all items have bits: whether the itemset has this support with some further item.
  bool (*extends)(const ItemRows& data, ItemSpan items, Support least);
};

Counting counting_with(const std::string& instruction_set);

}  // namespace fim
