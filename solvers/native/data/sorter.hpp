// Sorts itemsets: most frequent first, then shortest, then by their item numbers.
//
// Itemsets are packed as big-endian bytes, in one group for each support and length. A group is
// sorted only when its turn comes, so every call is short and the caller can stop between two.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "data/ragged.hpp"

namespace fim {

class Sorter {
 public:
  explicit Sorter(int items) : item_bytes_(bytes_for(items)) {}

  // All itemsets are added before the first is taken.
  void add(const RaggedView& itemsets, const int64_t* supports) {
    for (size_t row = 0; row < itemsets.rows; row++) {
      const size_t length = itemsets.length(row);
      std::vector<uint8_t>& bytes = arrivals_[{supports[row], length}];
      bytes.resize(bytes.size() + length * item_bytes_);
      uint8_t* out = bytes.data() + bytes.size() - length * item_bytes_;
      for (const int* item = itemsets.begin(row); item != itemsets.end(row); item++) {
        for (int shift = 8 * (item_bytes_ - 1); shift >= 0; shift -= 8) {
          *out++ = uint8_t(*item >> shift);
        }
      }
    }
  }

  // The next itemsets in order, with about this many items in all. None at the end.
  Itemsets take(size_t items_wanted) {
    if (!arrivals_.empty()) line_up();
    Itemsets sorted;
    while (!waiting_.empty() && sorted.rows.values.size() < items_wanted) {
      const Group group = std::move(waiting_.back());
      waiting_.pop_back();
      if (group.bytes.size() > kMostBytesSortedAtOnce && group.bytes.size() > row_bytes(group)) {
        split(group);
      } else {
        append_sorted(group, sorted);
      }
    }
    return sorted;
  }

 private:
  using Key = std::pair<int64_t, size_t>;  // support and length
  struct KeyHash {
    size_t operator()(const Key& key) const { return size_t(key.first) * 1021 + key.second; }
  };
  struct Group {
    int64_t support;
    size_t length;
    std::vector<uint8_t> bytes;
  };
  static constexpr size_t kMostBytesSortedAtOnce = 1 << 20;

  static int bytes_for(int items) {
    if (items <= 1 << 8) return 1;
    if (items <= 1 << 16) return 2;
    return 4;
  }

  size_t row_bytes(const Group& group) const { return group.length * item_bytes_; }

  void line_up() {
    for (auto& [key, bytes] : arrivals_) {
      waiting_.push_back({key.first, key.second, std::move(bytes)});
    }
    arrivals_.clear();
    std::sort(waiting_.begin(), waiting_.end(), [](const Group& a, const Group& b) {
      if (a.support != b.support) return a.support < b.support;
      return a.length > b.length;
    });
  }

  // How many leading bytes all the rows share, up to all but the last.
  size_t common_prefix(const Group& group) const {
    const uint8_t* first = group.bytes.data();
    size_t shared = row_bytes(group) - 1;
    for (size_t at = 0; at < group.bytes.size() && shared; at += row_bytes(group)) {
      shared = std::mismatch(first, first + shared, first + at).first - first;
    }
    return shared;
  }

  // One step of a radix sort. The itemsets differ, so every part is smaller than the group.
  void split(const Group& group) {
    const size_t place = common_prefix(group);
    std::array<std::vector<uint8_t>, 256> parts;
    for (auto row = group.bytes.begin(); row != group.bytes.end(); row += row_bytes(group)) {
      std::vector<uint8_t>& part = parts[row[place]];
      part.insert(part.end(), row, row + row_bytes(group));
    }
    for (auto part = parts.rbegin(); part != parts.rend(); part++) {
      if (!part->empty()) waiting_.push_back({group.support, group.length, std::move(*part)});
    }
  }

  void append_sorted(const Group& group, Itemsets& sorted) const {
    struct Entry {
      uint64_t start;  // the first eight bytes that may differ, which mostly decide
      const uint8_t* row;
    };
    const size_t width = row_bytes(group);
    const size_t skipped = common_prefix(group);
    std::vector<Entry> entries;
    entries.reserve(group.bytes.size() / width);
    for (size_t at = 0; at < group.bytes.size(); at += width) {
      const uint8_t* row = group.bytes.data() + at;
      entries.push_back({big_endian(row + skipped, std::min<size_t>(8, width - skipped)), row});
    }
    std::sort(entries.begin(), entries.end(), [width](const Entry& a, const Entry& b) {
      if (a.start != b.start) return a.start < b.start;
      return std::memcmp(a.row, b.row, width) < 0;
    });
    for (const Entry& entry : entries) {
      for (size_t at = 0; at < width; at += item_bytes_) {
        sorted.rows.values.push_back(int(big_endian(entry.row + at, item_bytes_)));
      }
      sorted.rows.close_row();
      sorted.supports.push_back(group.support);
    }
  }

  static uint64_t big_endian(const uint8_t* bytes, size_t count) {
    uint64_t number = 0;
    for (size_t k = 0; k < count; k++)
      number = number << 8 | bytes[k];
    return number;
  }

  const int item_bytes_;
  std::unordered_map<Key, std::vector<uint8_t>, KeyHash> arrivals_;
  std::vector<Group> waiting_;  // the next in order is last
};

}  // namespace fim
