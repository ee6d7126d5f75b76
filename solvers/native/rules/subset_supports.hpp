// The supports of an itemset's subsets, which its rules are measured by.
#pragma once
#include <algorithm>
#include <cassert>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include "data/item_rows.hpp"
#include "text/vocabulary.hpp"

namespace fim {

// Supports by itemset.
class SupportTable {
 public:
  void add(ItemSpan items, Support support) {
    const std::string_view key = bytes_of(items.begin(), items.size());
    if (keys_.number(key, key.data() + key.size()) == int(supports_.size())) {
      supports_.push_back(support);
    }
  }

  std::optional<Support> find(ItemSpan items) const {
    const int number = keys_.find(bytes_of(items.begin(), items.size()));
    if (number < 0) return std::nullopt;
    return supports_[number];
  }

  size_t size() const { return supports_.size(); }

 private:
  Vocabulary keys_;
  std::vector<Support> supports_;
};

// For one thread. A search finds most subsets of an itemset close to it, so `nearby` holds the
// itemsets that came with it; the rest are counted on the data. No list of all is ever held.
class SubsetSupports {
 public:
  SubsetSupports(const ItemRows& data, const Counting& count, const SupportTable& nearby)
      : data_(data), count_(count), nearby_(nearby) {}

  // Items rise. A support above `limit` may come as any number above it.
  Support of(ItemSpan items, Support limit = std::numeric_limits<Support>::max()) {
    assert(items.size() && std::is_sorted(items.begin(), items.end()));
    work_ += items.size();
    if (items.size() == 1) return data_.supports[items[0]];
    if (has_short_columns(data_)) return count_.support(data_, items, limit);
    if (const auto known = nearby_.find(items)) return *known;
    if (const auto known = counted_.find(items)) return *known;
    work_ += items.size() * (data_.words / 64);
    const Support support = count_.support(data_, items, limit);
    if (counted_.size() == kMostCounted) counted_ = SupportTable();
    if (support <= limit) counted_.add(items, support);
    return support;
  }

  // For each item, the support of the others; or nothing, where asking one by one is quicker.
  void without_each(ItemSpan items, std::vector<Support>& supports) {
    supports.resize(has_short_columns(data_) && items.size() > 1 ? items.size() : 0);
    work_ += supports.size();
    if (!supports.empty()) count_.without_each(data_, items, scratch_, supports.data());
  }

  uint64_t work() const { return work_; }

 private:
  static constexpr size_t kMostCounted = 1 << 18;

  const ItemRows& data_;
  const Counting count_;
  const SupportTable& nearby_;
  SupportTable counted_;
  std::vector<Word> scratch_;
  uint64_t work_ = 0;
};

}  // namespace fim
