// Bulk work on ragged arrays that would cost more in Python than the search itself.
// fim2opb/data/ragged.py and cells.py hold the equivalents used without a compiler.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace fim {

// Numbers strings in order of first appearance.
class Interner {
 public:
  int operator()(std::string_view text) {
    // The key of a string of up to seven bytes is the string itself, so no comparison is needed.
    const bool brief = text.size() < 8;
    uint64_t key = text.size();
    if (brief) {
      for (unsigned char c : text) key = key << 8 | c;
    } else {
      key = std::hash<std::string_view>{}(text) | uint64_t{1} << 63;
    }
    size_t at = home(key);
    for (; slots_[at].code >= 0; at = (at + 1) & (slots_.size() - 1))
      if (slots_[at].key == key && (brief || strings[slots_[at].code] == text)) return slots_[at].code;
    slots_[at] = {key, int(strings.size())};
    strings.push_back(text);
    if (2 * strings.size() > slots_.size()) grow();
    return int(strings.size()) - 1;
  }

  std::vector<std::string_view> strings;

 private:
  struct Slot {
    uint64_t key = 0;
    int code = -1;
  };
  size_t home(uint64_t key) const { return key * 0x9E3779B97F4A7C15 >> (64 - bits_); }
  void grow() {
    std::vector<Slot> old(size_t{1} << ++bits_);
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.code < 0) continue;
      size_t at = home(slot.key);
      while (slots_[at].code >= 0) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = slot;
    }
  }
  int bits_ = 10;
  std::vector<Slot> slots_{size_t{1} << bits_};
};

struct Ragged {
  std::vector<int64_t> starts{0};
  std::vector<int> values;

  void close_row() { starts.push_back(values.size()); }
};

// Rows that belong to someone else.
struct RaggedView {
  const int64_t* starts;
  const int* values;
  size_t rows;

  const int* begin(size_t row) const { return values + starts[row]; }
  const int* end(size_t row) const { return values + starts[row + 1]; }
  size_t length(size_t row) const { return starts[row + 1] - starts[row]; }
};

struct Itemsets {
  Ragged rows;
  std::vector<int64_t> supports;
};

// One row a line, of text without quotes. A space as separator stands for any run of blanks.
// `pause` is called now and then, and may throw.
template <class Pause>
Ragged split_lines(std::string_view text, char separator, Interner& intern, Pause pause) {
  const bool blanks = separator == ' ';
  bool ends_cell[256] = {};
  ends_cell['\n'] = ends_cell[uint8_t(separator)] = true;
  ends_cell['\t'] |= blanks;
  constexpr size_t kBytesBetweenPauses = 4 << 20;
  size_t next_pause = kBytesBetweenPauses;
  Ragged rows;
  rows.values.reserve(text.size() / 2);
  for (size_t at = 0, size = text.size(); at <= size; at++) {
    const size_t start = at;
    if (start > next_pause) {
      pause();
      next_pause += kBytesBetweenPauses;
    }
    while (at < size && !ends_cell[uint8_t(text[at])]) at++;
    if (at > start || !blanks) rows.values.push_back(intern({text.data() + start, at - start}));
    if (at == size || text[at] == '\n') rows.starts.push_back(rows.values.size());
  }
  return rows;
}

// Maps every value, drops those that map below zero, and leaves each row rising without repeats.
inline Ragged renumber(const int64_t* starts, size_t rows, const int* values, const int* mapping) {
  Ragged out;
  out.starts.reserve(rows + 1);
  out.values.resize(starts[rows] + 1);
  int* end = out.values.data();
  for (size_t r = 0; r < rows; r++) {
    int* const first = end;
    for (int64_t e = starts[r]; e < starts[r + 1]; e++) end += (*end = mapping[values[e]]) >= 0;
    if (std::adjacent_find(first, end, std::greater_equal<int>()) != end) {
      std::sort(first, end);
      end = std::unique(first, end);
    }
    out.starts.push_back(end - out.values.data());
  }
  out.values.resize(out.starts.back());
  return out;
}

// Byte strings laid end to end, followed by kPadding spare bytes.
struct Pieces {
  static constexpr size_t kPadding = 16;
  const char* bytes;
  const int64_t* starts;

  size_t size(int k) const { return starts[k + 1] - starts[k]; }
  // May write kPadding bytes too many: a copy of fixed length is a single instruction.
  char* write(int k, char* out) const {
    const size_t length = size(k);
    if (length <= kPadding) std::memcpy(out, bytes + starts[k], kPadding);
    else std::memcpy(out, bytes + starts[k], length);
    return out + length;
  }
};

// Each row becomes `head`, its words less the last `trim` bytes, then its tail.
struct Lines {
  const int64_t* starts;
  size_t rows;
  const int *values, *tail_of_row;
  Pieces words, tails;
  std::string_view head;
  size_t trim;

  size_t room() const {
    size_t total = rows * head.size() + Pieces::kPadding;
    for (int64_t e = 0; e < starts[rows]; e++) total += words.size(values[e]);
    for (size_t r = 0; r < rows; r++) total += tails.size(tail_of_row[r]);
    return total;
  }
  char* write(char* out) const {
    const Pieces word_pieces = words;  // a local copy cannot alias the output
    const int* const codes = values;
    for (size_t r = 0; r < rows; r++) {
      out = std::copy(head.begin(), head.end(), out);
      for (int64_t e = starts[r], end = starts[r + 1]; e < end; e++) out = word_pieces.write(codes[e], out);
      out = tails.write(tail_of_row[r], starts[r] < starts[r + 1] ? out - trim : out);
    }
    return out;
  }
};

}  // namespace fim
