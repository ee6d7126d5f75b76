// GCC's built-in functions for Microsoft's compiler, whose build includes this in every file.
#pragma once
#include <intrin.h>

#include <cstdint>
#include <cstdlib>

#define __ORDER_LITTLE_ENDIAN__ 1234
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__

inline int __builtin_ctzll(uint64_t word) {
  unsigned long place;
  _BitScanForward64(&place, word);
  return int(place);
}

inline int __builtin_clzll(uint64_t word) {
  unsigned long place;
  _BitScanReverse64(&place, word);
  return 63 - int(place);
}

inline int __builtin_ctz(uint32_t word) { return __builtin_ctzll(word); }
inline int __builtin_clz(uint32_t word) { return __builtin_clzll(word) - 32; }
inline uint64_t __builtin_bswap64(uint64_t word) { return _byteswap_uint64(word); }

#if defined(_M_ARM64)
inline int __builtin_popcountll(uint64_t word) { return int(_CountOneBits64(word)); }
inline void __builtin_prefetch(const void* address) { __prefetch(address); }
#else
inline int __builtin_popcountll(uint64_t word) { return int(__popcnt64(word)); }
inline void __builtin_prefetch(const void* address) {
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
}
#endif
