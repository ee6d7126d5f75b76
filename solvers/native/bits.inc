// Bitset kernels. dispatch.cpp includes this once for each instruction set.
// W is the number of words where it is known at compile time, and 0 where it is not.

inline int count_long(const Word* a, const Word* b, int words) {
  int w = 0, total = 0;
#if FIM_VECTOR_BITS == 512
  __m512i sums = _mm512_setzero_si512();
  for (; w + 8 <= words; w += 8)
    sums += _mm512_popcnt_epi64(_mm512_loadu_si512(a + w) & _mm512_loadu_si512(b + w));
  const __mmask8 tail = (1u << (words - w)) - 1;
  sums += _mm512_popcnt_epi64(_mm512_maskz_loadu_epi64(tail, a + w) & _mm512_maskz_loadu_epi64(tail, b + w));
  return int(_mm512_reduce_add_epi64(sums));
#elif FIM_VECTOR_BITS == 256
  if (words >= 12) {  // below that, POPCNT wins
    const __m256i ones_in_nibble = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i nibble = _mm256_set1_epi8(15), zero = _mm256_setzero_si256();
    __m256i sums = zero;
    for (; w + 4 <= words; w += 4) {
      const __m256i both = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + w)) &
                           _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + w));
      const __m256i low = _mm256_shuffle_epi8(ones_in_nibble, both & nibble);
      const __m256i high = _mm256_shuffle_epi8(ones_in_nibble, _mm256_srli_epi16(both, 4) & nibble);
      sums += _mm256_sad_epu8(_mm256_add_epi8(low, high), zero);
    }
    total = int(sums[0] + sums[1] + sums[2] + sums[3]);
  }
#endif
  for (; w < words; w++) total += __builtin_popcountll(a[w] & b[w]);
  return total;
}

template <int W>
inline int count_both(const Word* a, const Word* b, int words) {
  if constexpr (W == 0) return count_long(a, b, words);
  int total = 0;
  for (int w = 0; w < W; w++) total += __builtin_popcountll(a[w] & b[w]);
  return total;
}

template <int W>
inline void intersect(Word* out, const Word* a, const Word* b, int words) {
  for (int w = 0; w < (W ? W : words); w++) out[w] = a[w] & b[w];
}

inline void set_first_bits(Word* out, int bits) {
  std::fill(out, out + bits / 64, ~Word{0});
  if (bits % 64) out[bits / 64] = (Word{1} << (bits % 64)) - 1;
}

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
      for (int shift = 1; shift < 64; shift *= 2) odd ^= odd << shift;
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

 private:
  Word movers_[6];
#endif
 private:
  Word mask_;
};

// Rewrites the columns over the transactions of `cover` alone, `new_words` words each.
// `pending` is scratch space, a word a column.
inline void compact(Column* columns, size_t count, const Word* cover, int words, Word* out,
                    int new_words, Word* pending) {
  std::fill(pending, pending + count, 0);
  int filled = 0, written = 0;
  for (int w = 0; w < words; w++) {
    if (!cover[w]) continue;
    const Extractor extract(cover[w]);
    const int after = filled + __builtin_popcountll(cover[w]);
    if (after < 64) {
      for (size_t c = 0; c < count; c++) pending[c] |= extract(columns[c].bits[w]) << filled;
    } else {
      for (size_t c = 0; c < count; c++) {
        const Word piece = extract(columns[c].bits[w]);
        out[c * new_words + written] = pending[c] | piece << filled;
        pending[c] = piece >> 1 >> (63 - filled);
      }
      written++;
    }
    filled = after % 64;
  }
  for (size_t c = 0; c < count; c++) {
    if (filled) out[c * new_words + written] = pending[c];
    columns[c].bits = out + c * new_words;
  }
}
