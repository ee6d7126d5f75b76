// Lines of transactions in about three bytes each, to be put aside and read back as rows.
//
// The transactions are numbered, and each stretch of them is a *bucket*. A *piece* has some lines
// of one bucket, in any order: a header, a word for each run of one transaction's lines, and the
// items.
#pragma once
#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>
#include <vector>

#include "data/ragged.hpp"

namespace fim {

constexpr int kBitsOfABucket = 17, kBitsOfARun = 32 - kBitsOfABucket;
constexpr uint32_t kLongestRun = (1 << kBitsOfARun) - 1;

struct PieceHeader {
  uint32_t runs = 0, lines = 0, bytes_of_an_item = 0;

  size_t words() const { return 3 + runs + (size_t{lines} * bytes_of_an_item + 3) / 4; }
};

// The piece of bucket `buckets[k]` is `words[starts[k]:starts[k + 1]]`.
struct PackedLines {
  std::vector<uint32_t> words;
  std::vector<int> buckets;
  std::vector<int64_t> starts{0};
};

// Row k of `runs` has items of the transaction `numbers[k]`.
template <class Item>
PackedLines pack_as(const int* numbers, const RaggedView& runs) {
  const auto [least, most] = std::minmax_element(numbers, numbers + runs.rows);
  const int first_bucket = *least >> kBitsOfABucket;
  std::vector<PieceHeader> headers((*most >> kBitsOfABucket) - first_bucket + 1);
  for (size_t run = 0; run < runs.rows; run++) {
    PieceHeader& header = headers[(numbers[run] >> kBitsOfABucket) - first_bucket];
    header.runs += uint32_t(1 + runs.length(run) / kLongestRun);
    header.lines += uint32_t(runs.length(run));
  }
  PackedLines pieces;
  for (size_t place = 0; place < headers.size(); place++) {
    if (!headers[place].runs) continue;
    headers[place].bytes_of_an_item = sizeof(Item);
    pieces.buckets.push_back(first_bucket + int(place));
    pieces.starts.push_back(pieces.starts.back() + headers[place].words());
  }
  pieces.words.resize(pieces.starts.back());
  std::vector<std::pair<uint32_t*, char*>> ends(headers.size());  // of the runs, and of the items
  for (size_t k = 0; k < pieces.buckets.size(); k++) {
    const PieceHeader& header = headers[pieces.buckets[k] - first_bucket];
    uint32_t* const start = pieces.words.data() + pieces.starts[k];
    std::memcpy(start, &header, sizeof header);
    ends[pieces.buckets[k] - first_bucket] = {start + 3,
                                              reinterpret_cast<char*>(start + 3 + header.runs)};
  }
  for (size_t run = 0; run < runs.rows; run++) {
    auto [next_run, next_item] = ends[(numbers[run] >> kBitsOfABucket) - first_bucket];
    const uint32_t place = uint32_t(numbers[run]) << kBitsOfARun;
    size_t left = runs.length(run);
    for (; left >= kLongestRun; left -= kLongestRun) {
      *next_run++ = place | kLongestRun;
    }
    *next_run++ = place | uint32_t(left);
    for (const int *item = runs.begin(run), *end = runs.end(run); item != end; item++) {
      const Item narrowed = Item(*item);
      std::memcpy(std::exchange(next_item, next_item + sizeof narrowed), &narrowed,
                  sizeof narrowed);
    }
    ends[(numbers[run] >> kBitsOfABucket) - first_bucket] = {next_run, next_item};
  }
  return pieces;
}

// No item is `item_count` or more.
inline PackedLines pack_lines(const int* numbers, const RaggedView& runs, int item_count) {
  if (!runs.rows) return {};
  return item_count <= 1 << 16 ? pack_as<uint16_t>(numbers, runs)
                               : pack_as<uint32_t>(numbers, runs);
}

// Gathers all the pieces of one bucket into its rows, which are not sorted and may have repeats.
inline Ragged unpack_lines(const uint32_t* words, size_t size, size_t rows) {
  const auto each_piece = [&](auto visit) {
    for (size_t at = 0; at < size;) {
      const PieceHeader header{words[at], words[at + 1], words[at + 2]};
      if (at + header.words() > size) throw std::out_of_range("a piece is cut off");
      visit(header, words + at + 3);
      at += header.words();
    }
  };
  Ragged made{std::vector<int64_t>(rows + 1), {}};
  bool is_in_order = true;
  uint32_t last = 0;
  each_piece([&](PieceHeader header, const uint32_t* runs) {
    for (const uint32_t* run = runs; run != runs + header.runs; run++) {
      const uint32_t row = *run >> kBitsOfARun;
      made.starts.at(row + 1) += *run & kLongestRun;
      is_in_order &= std::exchange(last, row) <= row;
    }
  });
  std::partial_sum(made.starts.begin(), made.starts.end(), made.starts.begin());
  made.values.resize(made.starts.back());
  std::vector<int64_t> ends(made.starts.begin(), made.starts.begin() + (is_in_order ? 1 : rows));
  each_piece([&](PieceHeader header, const uint32_t* runs) {
    const char* items = reinterpret_cast<const char*>(runs + header.runs);
    const auto copy = [&](auto item, int64_t& end, size_t count) {
      int* const out = made.values.data() + std::exchange(end, end + count);
      const char* const from = std::exchange(items, items + count * sizeof item);
      for (size_t k = 0; k < count; k++) {
        std::memcpy(&item, from + k * sizeof item, sizeof item);
        out[k] = int(item);
      }
    };
    const auto take = [&](int64_t& end, size_t count) {
      header.bytes_of_an_item == 2 ? copy(uint16_t{}, end, count) : copy(uint32_t{}, end, count);
    };
    if (is_in_order) return take(ends[0], header.lines);
    for (const uint32_t* run = runs; run != runs + header.runs; run++) {
      take(ends[*run >> kBitsOfARun], *run & kLongestRun);
    }
  });
  return made;
}

// In how many rows each of `count` numbers is, once the values are mapped. Negative ones are none.
inline std::vector<int64_t> count_rows(const RaggedView& rows, const int* mapping, size_t count) {
  struct Seen {
    int last_row = -1, rows = 0;
  };
  std::vector<Seen> seen(count + 1);
  std::vector<int> rows_from(rows.total_length() + 1);  // which spares a loop for each short row
  for (size_t row = 1; row < rows.rows; row++) {
    rows_from[rows.starts[row]]++;
  }
  int row = 0;
  for (size_t place = 0; place < rows.total_length(); place++) {
    row += rows_from[place];
    Seen& own = seen[std::max(mapping[rows.values[place]], -1) + 1];
    own = {row, own.rows + (own.last_row != row)};
  }
  std::vector<int64_t> counts(count);
  std::transform(seen.begin() + 1, seen.end(), counts.begin(), [](Seen own) { return own.rows; });
  return counts;
}

}  // namespace fim
