// Checks the quotes of delimited text, before it is cut.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace fim {

// Whether every quote opens a cell, closes one, or is doubled within one.
// The first loop compiles to vector instructions, and the second takes eight bytes a step.
inline bool has_regular_quotes(std::string_view text, char separator) {
  constexpr size_t kBlock = 2048;
  constexpr uint64_t kOnes = 0x0101010101010101;
  const auto eight = [](const uint8_t* flags) {
    uint64_t word;
    std::memcpy(&word, flags, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
  };
  uint64_t is_open = 0, misplaced = 0;
  for (size_t start = 0; start < text.size() && !misplaced; start += kBlock) {
    // With a neighbour on each side. The ends of the text are like those of a line.
    char block[kBlock + 2];
    std::fill_n(block, kBlock + 2, '\n');
    if (start) block[0] = text[start - 1];
    text.copy(block + 1, kBlock + 1, start);

    uint8_t is_quote[kBlock + 2], is_edge[kBlock + 2];
    for (size_t at = 0; at < kBlock + 2; at++) {
      is_quote[at] = block[at] == '"';
      is_edge[at] = is_quote[at] | (block[at] == separator) | (block[at] == '\n');
    }
    for (size_t at = 1; at <= kBlock; at += 8) {
      const uint64_t quotes = eight(is_quote + at);
      const uint64_t counts = quotes * kOnes;  // of the quotes up to each byte
      const uint64_t inside = counts ^ -is_open;
      const uint64_t opens_well = inside & eight(is_edge + at - 1);
      const uint64_t closes_well = ~inside & eight(is_edge + at + 1);
      misplaced |= quotes & ~(opens_well | closes_well);
      is_open ^= counts >> 56 & 1;
    }
  }
  return !misplaced && !is_open;
}

}  // namespace fim
