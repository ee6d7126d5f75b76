// Puts weights in the place of equal rows as they come, in about 30 bytes beside each row's items.
#pragma once
#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "data/ragged.hpp"

namespace fim {

class RowMerger {
 public:
  // Room for the most that may come. Pages that stay empty cost nothing, and growing would copy.
  RowMerger(size_t most_rows, size_t most_values) {
    merged_.rows.starts.reserve(most_rows + 1);
    merged_.rows.values.reserve(most_values);
    merged_.supports.reserve(most_rows);
  }

  // Null `weights` are all one.
  void add(const RaggedView& rows, const int64_t* weights) {
    constexpr size_t kBatch = 32;  // whose places are fetched from memory together
    for (size_t first = 0; first < rows.rows; first += kBatch) {
      const size_t count = std::min(kBatch, rows.rows - first);
      if (3 * (size() + count) > 2 * slots_.size()) grow();
      uint32_t hashes[kBatch];
      for (size_t k = 0; k < count; k++) {
        hashes[k] = hash_of(rows.begin(first + k), rows.end(first + k));
        __builtin_prefetch(&slots_[home(hashes[k])]);
      }
      for (size_t k = 0; k < count; k++) {
        const int row = std::max(slots_[home(hashes[k])].row, 0);
        __builtin_prefetch(merged_.rows.starts.data() + row);
        __builtin_prefetch(merged_.supports.data() + row);
      }
      for (size_t k = 0; k < count; k++) {
        const int row = std::max(slots_[home(hashes[k])].row, 0);
        __builtin_prefetch(merged_.rows.values.data() + merged_.rows.starts[row]);
      }
      for (size_t k = 0; k < count; k++) {
        add_row(rows.begin(first + k), rows.end(first + k), hashes[k],
                weights ? weights[first + k] : 1);
      }
    }
  }

  size_t size() const { return merged_.supports.size(); }

  // The rows in order of first appearance, with their weights as supports.
  Itemsets take() {
    slots_ = std::vector<Slot>(kFewestSlots);
    return std::exchange(merged_, {});
  }

 private:
  struct Slot {
    uint32_t hash = 0;
    int row = -1;
  };
  static constexpr size_t kFewestSlots = 1024;

  static uint32_t hash_of(const int* item, const int* end) {
    uint64_t hash = end - item;
    for (; item != end; item++) {
      hash = (hash + uint32_t(*item) + 1) * 0x9E3779B97F4A7C15;
      hash ^= hash >> 29;
    }
    return uint32_t(hash >> 32);
  }

  size_t home(uint32_t hash) const { return hash * uint64_t{slots_.size()} >> 32; }
  size_t next(size_t at) const { return at + 1 == slots_.size() ? 0 : at + 1; }

  void add_row(const int* first, const int* end, uint32_t hash, int64_t weight) {
    Ragged& rows = merged_.rows;
    size_t at = home(hash);
    for (; slots_[at].row >= 0; at = next(at)) {
      const int row = slots_[at].row;
      const int* const values = rows.values.data();
      if (slots_[at].hash == hash &&
          std::equal(first, end, values + rows.starts[row], values + rows.starts[row + 1],
                     std::equal_to<int>())) {
        merged_.supports[row] += weight;
        return;
      }
    }
    slots_[at] = {hash, int(size())};
    rows.values.insert(rows.values.end(), first, end);
    rows.close_row();
    merged_.supports.push_back(weight);
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, large_vector<Slot>(slots_.size() * 3 / 2))) {
      if (slot.row < 0) continue;
      size_t at = home(slot.hash);
      while (slots_[at].row >= 0) {
        at = next(at);
      }
      slots_[at] = slot;
    }
  }

  Itemsets merged_;
  std::vector<Slot> slots_{kFewestSlots};
};

}  // namespace fim
