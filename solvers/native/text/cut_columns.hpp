// Cuts rectangular text with regular quotes into columns. Without a compiler, Arrow does this.
#pragma once
#include <cassert>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

namespace fim {

// Cell k is `characters[starts[k]:starts[k + 1]]`, as Arrow stores a column.
struct CutColumn {
  std::vector<uint8_t> characters;
  std::vector<int32_t> starts{0};
  size_t size = 0;  // of the characters in use

  void append(const char* first, const char* end, const char* limit) {
    constexpr size_t kBrief = 16;  // a copy of fixed length is a single instruction
    const size_t length = end - first;
    if (size + length + kBrief > characters.size()) characters.resize(2 * (size + length + 4096));
    if (length <= kBrief && size_t(limit - first) >= kBrief) {
      std::memcpy(&characters[size], first, kBrief);
    } else {
      std::memcpy(&characters[size], first, length);
    }
    size += length;
  }
};

// The first of three characters, or `end`. It looks at eight bytes a step.
inline const char* find_any(const char* at, const char* end, char a, char b, char c) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  constexpr uint64_t kOnes = 0x0101010101010101;
  for (uint64_t word; end - at >= 8; at += 8) {
    std::memcpy(&word, at, 8);
    const auto equal_to = [word](char wanted) {
      const uint64_t differences = word ^ kOnes * uint8_t(wanted);
      return (differences - kOnes) & ~differences & kOnes << 7;
    };
    const uint64_t found = equal_to(a) | equal_to(b) | equal_to(c);
    if (found) return at + __builtin_ctzll(found) / 8;
  }
#endif
  while (at < end && *at != a && *at != b && *at != c) {
    at++;
  }
  return at;
}

// The columns at `places`. Nothing if a quote is out of place, or a record has not `width` cells.
// Empty lines are no records.
inline std::optional<std::vector<CutColumn>> cut_columns(std::string_view text, char separator,
                                                         size_t width,
                                                         const std::vector<size_t>& places) {
  if (text.size() > INT32_MAX) return {};
  std::vector<CutColumn> columns(places.size());
  std::vector<CutColumn*> column_at(width, nullptr);
  for (size_t k = 0; k < places.size(); k++) {
    assert(places[k] < width);
    column_at[places[k]] = &columns[k];
  }
  const char* const end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    if (*at == '\n') {
      at++;
      continue;
    }
    for (size_t place = 0; place < width; place++) {
      CutColumn* const column = column_at[place];
      if (at < end && *at == '"') {
        for (bool is_doubled = true; is_doubled;) {
          const char* const quote = find_any(++at, end, '"', '"', '"');
          if (quote == end) return {};
          is_doubled = quote + 1 < end && quote[1] == '"';
          if (column) column->append(at, quote + is_doubled, end);
          at = quote + 1;
        }
      } else {
        const char* const first = at;
        at = find_any(at, end, separator, '\n', '"');
        if (column) column->append(first, at, end);
      }
      if (column) column->starts.push_back(column->size);
      const bool is_last = place + 1 == width;
      if (at == end ? !is_last : *at++ != (is_last ? '\n' : separator)) return {};
    }
  }
  return columns;
}

}  // namespace fim
