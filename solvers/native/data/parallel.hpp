// Shares one pass over much data among a few threads. The searches get theirs from Python.
#pragma once
#include <algorithm>
#include <future>
#include <thread>
#include <vector>

namespace fim {

// How many threads so many bytes or entries are worth. More than a few would wait for memory.
inline size_t parts_for(size_t work) {
  constexpr size_t kLeastWorkOfAPart = 1 << 20;
  constexpr size_t kMostParts = 4;
  const size_t most = std::clamp<size_t>(std::thread::hardware_concurrency(), 1, kMostParts);
  return std::clamp<size_t>(work / kLeastWorkOfAPart, 1, most);
}

// Calls work(part) for each. Where no thread can be started, this one does it all.
template <class Work>
void in_parallel(size_t parts, Work work) {
  std::vector<std::future<void>> others;
  for (size_t part = 1; part < parts; part++) {
    others.push_back(std::async(work, part));
  }
  work(0);
  for (std::future<void>& other : others) {
    other.get();
  }
}

}  // namespace fim
