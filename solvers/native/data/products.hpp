// Compares products of supports, which may need 80 bits. Not every compiler has such integers.
#pragma once
#include <cstdint>

namespace fim {

// a * b - c * d, rounded just once, for factors from 0 to 2^40.
inline double difference_of_products(int64_t a, int64_t b, int64_t c, int64_t d) {
  if ((a | b | c | d) >> 31 == 0) return double(a * b - c * d);
  constexpr int64_t kLow = (1 << 20) - 1;
  const int64_t low = (a & kLow) * b - (c & kLow) * d;
  const int64_t high = (a >> 20) * b - (c >> 20) * d + (low >> 20);
  return double(high >> 20) * 0x1p40 + double((high & kLow) << 20 | (low & kLow));
}

}  // namespace fim
