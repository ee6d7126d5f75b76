// Numbers strings in order of first appearance.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace fim {

// So that rows of numbers can be numbered too.
template <class Number>
std::string_view bytes_of(const Number* numbers, size_t count) {
  return {reinterpret_cast<const char*>(numbers), count * sizeof(Number)};
}

class Vocabulary {
 public:
  // Memory may be read up to `limit`, which is at or after the end of the text.
  int number(std::string_view text, const char* limit) { return number(text, key_of(text, limit)); }

  // Or -1.
  int find(std::string_view text) const {
    return slots_[slot_of(text, key_of(text, text.data() + text.size()))].number;
  }

  // String k is `characters[starts[k]:starts[k + 1]]`, as Arrow stores a column.
  template <class Offset>
  std::vector<int> number_all(const char* characters, const Offset* starts, size_t count) {
    const auto text = [&](size_t k) {
      return std::string_view(characters + starts[k], starts[k + 1] - starts[k]);
    };
    std::vector<int> numbers(count);
    constexpr size_t kBatch = 64;  // whose slots are fetched from memory together
    Key keys[kBatch];
    Key previous;
    for (size_t first = 0; first < count; first += kBatch) {
      const size_t end = std::min(count, first + kBatch);
      for (size_t k = first; k < end; k++) {
        keys[k - first] = key_of(text(k), characters + starts[count]);
        __builtin_prefetch(&slots_[home(keys[k - first])]);
      }
      for (size_t k = first; k < end; k++) {
        const Key key = keys[k - first];
        const bool is_repeated = key == previous && is_brief(text(k));  // as ids are, in runs
        numbers[k] = is_repeated ? numbers[k - 1] : number(text(k), key);
        previous = key;
      }
    }
    return numbers;
  }

  // Makes room for `factor` times the present words at once, which spares copying them again.
  void expect_times(double factor) {
    characters_.reserve(size_t(factor * characters_.size()));
    starts_.reserve(size_t(factor * starts_.size()));
    int bits = bits_;
    while (2 * factor * size() > double(size_t{1} << bits)) {
      bits++;
    }
    if (bits > bits_) grow_to(bits);
  }

  int size() const { return int(starts_.size()) - 1; }

  std::string_view word(int number) const {
    return {characters_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }

 private:
  // A brief string is its own key, so no comparison is needed. Others are hashed.
  struct Key {
    uint64_t head = 0;
    uint32_t tail = ~uint32_t{0};  // ends in the length
    bool operator==(const Key& other) const { return head == other.head && tail == other.tail; }
  };
  struct Slot {
    uint64_t head = 0;
    uint32_t tail = 0;
    int number = -1;
    Key key() const { return {head, tail}; }
  };
  static constexpr size_t kKeyBytes = 12;

  static bool is_brief(std::string_view text) { return text.size() < kKeyBytes; }

  // The text's own, or the free one where it belongs.
  size_t slot_of(std::string_view text, Key key) const {
    size_t at = home(key);
    for (; slots_[at].number >= 0; at = next(at)) {
      const Slot& slot = slots_[at];
      if (slot.key() == key && (is_brief(text) || word(slot.number) == text)) break;
    }
    return at;
  }

  int number(std::string_view text, Key key) {
    const size_t at = slot_of(text, key);
    if (slots_[at].number >= 0) return slots_[at].number;
    slots_[at] = {key.head, key.tail, size()};
    characters_ += text;
    starts_.push_back(characters_.size());
    if (2 * size_t(size()) > slots_.size()) grow_to(bits_ + 1);
    return size() - 1;
  }

  static Key key_of(std::string_view text, const char* limit) {
    if (!is_brief(text)) return {std::hash<std::string_view>{}(text), ~uint32_t{1}};
    if (size_t(limit - text.data()) >= kKeyBytes) return brief_key(text.data(), text.size());
    char padded[kKeyBytes] = {};
    return brief_key(padded, text.copy(padded, text.size()));
  }

  // Copies of a fixed size are single loads. A mask then clears what follows the text.
  static Key brief_key(const char* bytes, size_t length) {
    static constexpr uint8_t kMasks[2 * kKeyBytes] = {255, 255, 255, 255, 255, 255,
                                                      255, 255, 255, 255, 255, 255};
    static constexpr uint8_t kLastByte[4] = {0, 0, 0, 1};
    const uint8_t* const mask = kMasks + kKeyBytes - length;
    const uint32_t tail = load<uint32_t>(bytes + 8) & load<uint32_t>(mask + 8);
    return {load<uint64_t>(bytes) & load<uint64_t>(mask),
            tail | uint32_t(length) * load<uint32_t>(kLastByte)};
  }

  template <class Integer>
  static Integer load(const void* bytes) {
    Integer value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
  }

  size_t home(const Key& key) const {
    constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
    const uint64_t mixed = (key.head ^ key.head >> 29) * kOdd + key.tail;
    return (mixed ^ mixed >> 32) * kOdd >> (64 - bits_);
  }
  size_t next(size_t at) const { return (at + 1) & (slots_.size() - 1); }

  void grow_to(int bits) {
    bits_ = bits;
    std::vector<Slot> old(size_t{1} << bits_);
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.number < 0) continue;
      size_t at = home(slot.key());
      while (slots_[at].number >= 0) {
        at = next(at);
      }
      slots_[at] = slot;
    }
  }

  int bits_ = 10;
  std::vector<Slot> slots_{size_t{1} << bits_};
  std::string characters_;
  std::vector<size_t> starts_{0};
};

}  // namespace fim
