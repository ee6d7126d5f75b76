// One call of the solver: what it is asked, what it gives back, and how that is filled.
#pragma once
#include <algorithm>
#include <cassert>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "data/arena.hpp"
#include "data/ragged.hpp"
#include "model/problem.hpp"
#include "search/cubes.hpp"

namespace fim {

struct Request {
  std::vector<Cube> cubes;  // searched in order, until the budget is spent
  uint64_t budget;
  bool count_only;
  bool is_probe = false;  // which asks only what meets the constraints, however good it is
};

struct DescriptionRequest {
  std::vector<int> itemset;  // has the cover, and meets the constraints
  uint64_t work_to_shorten;
  uint64_t work_to_find;
  bool may_fall_back;  // on the itemset; or else the answer may be empty
};

struct Leader {
  std::vector<int> items;
  Support support;
  Utility utility;
};

struct Slice {
  Itemsets found;                  // each as its true variables less one, rising
  std::vector<Utility> utilities;  // of those, if the problem has utilities
  std::vector<uint64_t> families;  // when counting: families[k] groups of 2^k results each
  std::vector<Cube> rest;          // what is left of the cubes that were begun
  std::map<Rank, Leader> leaders;  // in place of `found`, where only the best are wanted
  size_t cubes_begun = 0;
  double share_done = 0;  // of the whole search, where it can tell
};

// Thrown when the problem has been stopped.
struct Stopped {};

// Instruction sets that this processor can run, best first.
std::vector<std::string> instruction_sets();

Slice search(const Problem& problem, const Request& request, const std::string& instruction_set);

Slice search_by_utility(const Problem& problem, const Request& request);

std::vector<int> describe(const Problem& problem, const DescriptionRequest& request,
                          const std::string& instruction_set);

// A family is a set of chosen items with any subset of some optional ones, but never empty.
class ResultWriter {
 public:
  static constexpr uint64_t kWorkPerItem = 16;  // so the budget also bounds the output

  ResultWriter(Slice& slice, const Database& data, const Request& request)
      : slice_(slice), items_(data.items), count_only_(request.count_only) {
    while (most_optional_ && data.longest_row << most_optional_ > kMostItemsInAFamily) {
      most_optional_--;
    }
    if (count_only_) {
      slice_.families.resize(items_ + 1);
    } else {
      slice_.found.rows.values.reserve(request.budget / kWorkPerItem);
    }
  }

  bool counts_only() const { return count_only_; }

  // In a family whose members are visited one by one.
  size_t most_optional() const { return most_optional_; }

  // Returns the work that it took.
  uint64_t add_family(const Stack& chosen, const Stack& optional, Support support) {
    if (count_only_) {
      count_family(chosen, optional);
      return 0;
    }
    if (!optional.empty()) return write_family(chosen, optional, support);
    if (chosen.empty()) return 0;
    write_items(chosen);
    return close_itemset(slice_.found.rows.values.size(), support);
  }

  // `others` are the items of a set's further patterns.
  uint64_t add_set(const Stack& chosen, const std::vector<int>& others, Support support) {
    if (count_only_) {
      slice_.families[0]++;
      return 0;
    }
    write_items(chosen);
    std::vector<int>& values = slice_.found.rows.values;
    values.insert(values.end(), others.begin(), others.end());
    return close_itemset(values.size(), support);
  }

 private:
  static constexpr size_t kMostItemsInAFamily = 1 << 18;
  static constexpr int kWordsOfFewItems = 4;

  void count_family(const Stack& chosen, const Stack& optional) {
    if (!chosen.empty()) {
      slice_.families[optional.size()]++;
      return;
    }
    for (size_t doublings = 0; doublings < optional.size(); doublings++) {
      slice_.families[doublings]++;  // in all, 2^k - 1
    }
  }

  void write_items(const Stack& chosen) {
    std::vector<int>& values = slice_.found.rows.values;
    values.resize(values.size() + chosen.size());
    int* out = values.data() + values.size() - chosen.size();
    if (items_ > 64 * kWordsOfFewItems) {
      std::sort(out, std::copy(chosen.begin(), chosen.end(), out));
      return;
    }
    // With few items, a pass through a bitset beats a comparison sort several times over.
    Word set[kWordsOfFewItems] = {};
    for (int item : chosen) {
      set_bit(set, item);
    }
    for (int word = 0; word < kWordsOfFewItems; word++) {
      for (Word rest = set[word]; rest; rest &= rest - 1) {
        *out++ = 64 * word + __builtin_ctzll(rest);
      }
    }
  }

  uint64_t write_family(const Stack& chosen, const Stack& optional, Support support) {
    members_.clear();
    for (int item : chosen) {
      members_.push_back({item, 0});
    }
    for (size_t place = 0; place < optional.size(); place++) {
      members_.push_back({optional[place], 1u << place});
    }
    std::sort(members_.begin(), members_.end());

    std::vector<int>& values = slice_.found.rows.values;
    size_t end = values.size();
    values.resize(end + (members_.size() << optional.size()) + 1);
    uint64_t work = 0;
    for (unsigned subset = chosen.empty(); subset < 1u << optional.size(); subset++) {
      for (const auto& [item, needed_bit] : members_) {
        values[end] = item;
        end += !(needed_bit & ~subset);
      }
      work += close_itemset(end, support);
    }
    values.resize(end);
    return work;
  }

  uint64_t close_itemset(size_t end, Support support) {
    const size_t length = end - slice_.found.rows.starts.back();
    [[maybe_unused]] const int* const last = slice_.found.rows.values.data() + end;
    assert(length && std::adjacent_find(last - length, last, std::greater_equal<int>()) == last &&
           "an itemset is not empty, and its items rise");
    slice_.found.rows.starts.push_back(end);
    slice_.found.supports.push_back(support);
    return kWorkPerItem * (length + 4);
  }

  Slice& slice_;
  const int items_;
  const bool count_only_;
  size_t most_optional_ = 10;
  std::vector<std::pair<int, unsigned>> members_;
};

}  // namespace fim
