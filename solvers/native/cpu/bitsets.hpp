// Kernels on bitsets, compiled once for each instruction set.
//
// A layout says how long a matrix's columns are and what their bits weigh. Searches are templates
// over it, so that short columns get unrolled code.
#pragma once
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

#if FIM_VECTOR_BITS == 256
inline __m256i load(const Word* words) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words));
}

// For each of the four words.
inline __m256i population_counts(__m256i words) {
  const __m256i ones_in_nibble =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const __m256i nibble = _mm256_set1_epi8(15);
  const __m256i low = _mm256_shuffle_epi8(ones_in_nibble, words & nibble);
  const __m256i high = _mm256_shuffle_epi8(ones_in_nibble, _mm256_srli_epi16(words, 4) & nibble);
  return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}
#elif FIM_VECTOR_BITS == 128
// Of the bits in both, for each of two words.
inline uint64x2_t population_counts(const Word* a, const Word* b) {
  const uint8x16_t by_byte = vcntq_u8(vreinterpretq_u8_u64(vld1q_u64(a) & vld1q_u64(b)));
  return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(by_byte)));
}
#endif

template <int kWords>
struct FixedLength {
  static constexpr int kFixedWords = kWords;
  static constexpr int words = kWords;

  Support count_both(const Word* a, const Word* b) const {
    Support total = 0;
    for (int word = 0; word < kWords; word++) {
      total += __builtin_popcountll(a[word] & b[word]);
    }
    return total;
  }
  uint64_t cost() const { return kWords + 1; }
};

struct AnyLength {
  static constexpr int kFixedWords = 0;
  int words;

  Support count_word(int, Word bits) const { return __builtin_popcountll(bits); }

  Support count_both(const Word* a, const Word* b) const {
    int word = 0;
    Support total = 0;
#if FIM_VECTOR_BITS == 512
    __m512i sums = _mm512_setzero_si512();
    for (; word + 8 <= words; word += 8) {
      sums += _mm512_popcnt_epi64(_mm512_loadu_si512(a + word) & _mm512_loadu_si512(b + word));
    }
    const __mmask8 tail = (1u << (words - word)) - 1;
    const __m512i last_of_a = _mm512_maskz_loadu_epi64(tail, a + word);
    sums += _mm512_popcnt_epi64(last_of_a & _mm512_maskz_loadu_epi64(tail, b + word));
    return _mm512_reduce_add_epi64(sums);
#elif FIM_VECTOR_BITS == 256
    if (words >= 12) {  // below that, POPCNT wins
      __m256i sums = _mm256_setzero_si256();
      for (; word + 4 <= words; word += 4) {
        sums += population_counts(load(a + word) & load(b + word));
      }
      total = sums[0] + sums[1] + sums[2] + sums[3];
    }
#elif FIM_VECTOR_BITS == 128
    uint64x2_t sums = vdupq_n_u64(0);
    for (; word + 2 <= words; word += 2) {
      sums += population_counts(a + word, b + word);
    }
    total = vaddvq_u64(sums);
#endif
    for (; word < words; word++) {
      total += __builtin_popcountll(a[word] & b[word]);
    }
    return total;
  }
  uint64_t cost() const { return words / 4 + 4; }
};

// A bit of word w stands for 2^shifts[w] transactions, as in BitPlanes.
struct Weighted {
  static constexpr int kFixedWords = 0;
  int words;
  const Word* shifts;

  Support count_word(int word, Word bits) const {
    return Support(__builtin_popcountll(bits)) << shifts[word];
  }

  Support count_both(const Word* a, const Word* b) const {
    int word = 0;
    Support total = 0;
#if FIM_VECTOR_BITS == 256
    __m256i sums = _mm256_setzero_si256();
    for (; word + 4 <= words; word += 4) {
      const __m256i counts = population_counts(load(a + word) & load(b + word));
      sums += _mm256_sllv_epi64(counts, load(shifts + word));
    }
    total = sums[0] + sums[1] + sums[2] + sums[3];
#elif FIM_VECTOR_BITS == 128
    uint64x2_t sums = vdupq_n_u64(0);
    for (; word + 2 <= words; word += 2) {
      sums += population_counts(a + word, b + word) << vld1q_u64(shifts + word);
    }
    total = vaddvq_u64(sums);
#endif
    for (; word < words; word++) {
      total += count_word(word, a[word] & b[word]);
    }
    return total;
  }
  uint64_t cost() const { return words / 3 + 4; }
};

template <class Layout>
void intersect(const Layout& layout, Word* out, const Word* a, const Word* b) {
  for (int word = 0; word < layout.words; word++) {
    out[word] = a[word] & b[word];
  }
}

// Or `words`, if the two have no bit in common.
inline int first_word_in_both(const Word* a, const Word* b, int words) {
  int word = 0;
  while (word < words && !(a[word] & b[word])) {
    word++;
  }
  return word;
}

// Room for one column: on the stack if its length is fixed.
template <class Layout>
class ScratchColumn {
 public:
  ScratchColumn(const Layout& layout, Arena<Word>& arena) {
    if (!Layout::kFixedWords) taken_ = arena.take(layout.words);
  }
  Word* bits() { return Layout::kFixedWords ? fixed_ : taken_; }

 private:
  Word fixed_[std::max(1, Layout::kFixedWords)];
  Word* taken_ = nullptr;
};

// Moves the bits that a mask selects to the low end of a word.
class Extractor {
 public:
#if FIM_PEXT
  explicit Extractor(Word mask) : mask_(mask) {}
  Word operator()(Word bits) const { return _pext_u64(bits, mask_); }
#else
  // Each selected bit travels right by the number of gaps below it, one binary digit of that
  // distance a round. The rounds depend on the mask alone, which many columns share.
  explicit Extractor(Word mask) : mask_(mask) {
    Word gaps = ~mask << 1;
    for (int round = 0; round < 6; round++) {
      Word odd = gaps;
      for (int shift = 1; shift < 64; shift *= 2) {
        odd ^= odd << shift;
      }
      movers_[round] = odd & mask;
      mask = (mask ^ movers_[round]) | (movers_[round] >> (1 << round));
      gaps &= ~odd;
    }
  }
  Word operator()(Word bits) const {
    bits &= mask_;
    for (int round = 0; round < 6; round++) {
      const Word moving = bits & movers_[round];
      bits = (bits ^ moving) | (moving >> (1 << round));
    }
    return bits;
  }
#endif

 private:
  Word mask_;
#if !FIM_PEXT
  Word movers_[6];
#endif
};

// Copies the bits that the cover has in the words [first, end) of each column, without gaps, to
// `out`, where the columns lie `stride` words apart. `pending` is scratch space, a word a column.
inline void compact(const Column* columns, size_t count, const Word* cover, int first, int end,
                    Word* out, size_t stride, Word* pending) {
  std::fill(pending, pending + count, 0);
  int filled = 0;
  for (int word = first; word < end; word++) {
    if (!cover[word]) continue;
    const Extractor extract(cover[word]);
    const int after = filled + __builtin_popcountll(cover[word]);
    if (after < 64) {
      for (size_t column = 0; column < count; column++) {
        pending[column] |= extract(columns[column].bits[word]) << filled;
      }
    } else {
      for (size_t column = 0; column < count; column++) {
        const Word piece = extract(columns[column].bits[word]);
        out[column * stride] = pending[column] | piece << filled;
        pending[column] = piece >> 1 >> (63 - filled);
      }
      out++;
    }
    filled = after % 64;
  }
  if (!filled) return;
  for (size_t column = 0; column < count; column++) {
    out[column * stride] = pending[column];
  }
}

}  // namespace fim::FIM_INSTRUCTION_SET
