// Cuts text without quotes into rows of numbered words.
#pragma once
#include <cstdint>
#include <string_view>
#include <vector>

#include "ragged.hpp"

namespace fim {

// Numbers strings in order of first appearance.
class Interner {
 public:
  int number(std::string_view text) {
    const uint64_t key = key_of(text);
    size_t at = home(key);
    for (; slots_[at].number >= 0; at = next(at)) {
      const Slot& slot = slots_[at];
      if (slot.key == key && (is_brief(text) || strings_[slot.number] == text)) return slot.number;
    }
    const int added = int(strings_.size());
    slots_[at] = {key, added};
    strings_.push_back(text);
    if (2 * strings_.size() > slots_.size()) grow();
    return added;
  }

  const std::vector<std::string_view>& strings() const { return strings_; }

 private:
  struct Slot {
    uint64_t key = 0;
    int number = -1;
  };

  // The key of a brief string is the string itself, so no comparison is needed.
  static bool is_brief(std::string_view text) { return text.size() < 8; }
  static uint64_t key_of(std::string_view text) {
    if (!is_brief(text)) return std::hash<std::string_view>{}(text) | uint64_t{1} << 63;
    uint64_t key = text.size();
    for (unsigned char byte : text) {
      key = key << 8 | byte;
    }
    return key;
  }

  size_t home(uint64_t key) const { return key * 0x9E3779B97F4A7C15 >> (64 - bits_); }
  size_t next(size_t at) const { return (at + 1) & (slots_.size() - 1); }

  void grow() {
    bits_++;
    std::vector<Slot> old(size_t{1} << bits_);
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.number < 0) continue;
      size_t at = home(slot.key);
      while (slots_[at].number >= 0) {
        at = next(at);
      }
      slots_[at] = slot;
    }
  }

  int bits_ = 10;
  std::vector<Slot> slots_{size_t{1} << bits_};
  std::vector<std::string_view> strings_;
};

// One row a line. A space as separator stands for any run of blanks.
// `pause` is called now and then, and may throw.
template <class Pause>
Ragged split_lines(std::string_view text, char separator, Interner& words, Pause pause) {
  constexpr size_t kBytesBetweenPauses = 4 << 20;
  const bool by_blanks = separator == ' ';
  bool ends_cell[256] = {};
  ends_cell[uint8_t('\t')] = by_blanks;
  ends_cell[uint8_t('\n')] = true;
  ends_cell[uint8_t(separator)] = true;

  Ragged rows;
  rows.values.reserve(text.size() / 2);
  size_t next_pause = kBytesBetweenPauses;
  for (size_t at = 0; at <= text.size(); at++) {
    const size_t start = at;
    while (at < text.size() && !ends_cell[uint8_t(text[at])]) {
      at++;
    }
    if (at > start || !by_blanks) {
      rows.values.push_back(words.number({text.data() + start, at - start}));
    }
    if (at == text.size() || text[at] == '\n') rows.close_row();
    if (at > next_pause) {
      pause();
      next_pause += kBytesBetweenPauses;
    }
  }
  return rows;
}

}  // namespace fim
