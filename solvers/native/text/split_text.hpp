// Cuts text without quotes into rows of numbered words.
#pragma once
#include <cstdint>
#include <string_view>

#include "data/ragged.hpp"
#include "text/split_numbers.hpp"
#include "text/vocabulary.hpp"

namespace fim {

// One row a line. A space as separator stands for any run of blanks.
// `pause` is called now and then, and may throw.
template <class Pause>
Ragged split_lines(std::string_view text, char separator, Vocabulary& words, Pause pause) {
  constexpr size_t kBytesBetweenPauses = 4 << 20;
  const bool by_blanks = separator == ' ';
  if (auto numbers = by_blanks ? split_numbers(text, words) : std::nullopt)
    return std::move(*numbers);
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
      rows.values.push_back(
          words.number({text.data() + start, at - start}, text.data() + text.size()));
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
