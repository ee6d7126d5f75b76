// Memory that is taken and given back in stack order, so that a node allocates nothing.
#pragma once
#include <algorithm>
#include <cassert>
#include <memory>
#include <vector>

namespace fim {

template <class T>
class Arena {
 public:
  struct Mark {
    size_t blocks_used;
    T* next;
    T* end;
  };

  // The elements are not initialised.
  T* take(size_t count) {
    if (size_t(top_.end - top_.next) < count) open_block(count);
    T* taken = top_.next;
    top_.next += count;
    return taken;
  }
  Mark mark() const { return top_; }
  void release(const Mark& mark) {
    assert(mark.blocks_used <= top_.blocks_used && "memory goes back in stack order");
    top_ = mark;
  }

 private:
  struct Block {
    std::unique_ptr<T[]> elements;
    size_t size = 0;
  };
  static constexpr size_t kBlockBytes = 1 << 16;

  void open_block(size_t count) {
    if (top_.blocks_used == blocks_.size()) blocks_.emplace_back();
    Block& block = blocks_[top_.blocks_used];
    if (block.size < count) {
      block.size = std::max(count + count / 2, kBlockBytes / sizeof(T));
      block.elements.reset(new T[block.size]);
    }
    top_ = {top_.blocks_used + 1, block.elements.get(), block.elements.get() + block.size};
  }

  std::vector<Block> blocks_;
  Mark top_{0, nullptr, nullptr};
};

// A stack of numbers whose greatest height is known.
class Stack {
 public:
  explicit Stack(size_t room) : slots_(new int[room + 1]), room_(room) {}

  void push(int value) {
    assert(size_ <= room_);
    slots_[size_++] = value;
  }
  int pop() {
    assert(size_ > 0);
    return slots_[--size_];
  }
  void truncate(size_t size) {
    assert(size <= size_);
    size_ = size;
  }
  int& top() { return slots_[size_ - 1]; }
  int& operator[](size_t place) { return slots_[place]; }
  int operator[](size_t place) const { return slots_[place]; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const int* begin() const { return slots_.get(); }
  const int* end() const { return slots_.get() + size_; }

 private:
  std::unique_ptr<int[]> slots_;  // not initialised, since most are never used
  [[maybe_unused]] size_t room_;
  size_t size_ = 0;
};

}  // namespace fim
