// Memory that is taken and given back in stack order, so that a node allocates nothing.
#pragma once
#include <algorithm>
#include <memory>
#include <vector>

namespace fim {

template <class T>
class Arena {
 public:
  struct Mark {
    size_t blocks_used;
    T *next, *end;
  };

  T* take(size_t count) {
    if (size_t(top_.end - top_.next) < count) open_block(count);
    top_.next += count;
    return top_.next - count;
  }
  Mark mark() const { return top_; }
  void release(const Mark& mark) { top_ = mark; }

 private:
  void open_block(size_t count) {
    if (top_.blocks_used == blocks_.size()) blocks_.emplace_back();
    std::vector<T>& block = blocks_[top_.blocks_used];
    if (block.size() < count) block = std::vector<T>(std::max(count + count / 2, kBlockBytes / sizeof(T)));
    top_ = {top_.blocks_used + 1, block.data(), block.data() + block.size()};
  }

  static constexpr size_t kBlockBytes = 1 << 16;
  std::vector<std::vector<T>> blocks_;
  Mark top_{0, nullptr, nullptr};
};

}  // namespace fim
