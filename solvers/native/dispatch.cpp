// Compiles the searches for several instruction sets and picks one at run time.
// Every header comes before the first target pragma, so shared code stays portable.
#include <iterator>
#include <stdexcept>
#include <utility>

#include "walk.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define FIM_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define FIM_BEGIN_TARGET(features) FIM_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define FIM_END_TARGET FIM_PRAGMA(clang attribute pop)
#else
#define FIM_BEGIN_TARGET(features) FIM_PRAGMA(GCC push_options) FIM_PRAGMA(GCC target(features))
#define FIM_END_TARGET FIM_PRAGMA(GCC pop_options)
#endif

namespace fim {
namespace {

namespace portable {
#define FIM_VECTOR_BITS 0
#define FIM_PEXT 0
#include "searches.inc"
}

#if defined(__x86_64__)
FIM_BEGIN_TARGET("popcnt")
namespace popcnt {
#define FIM_VECTOR_BITS 0
#define FIM_PEXT 0
#include "searches.inc"
}
FIM_END_TARGET

FIM_BEGIN_TARGET("popcnt,bmi,bmi2,avx2")
namespace avx2 {
#define FIM_VECTOR_BITS 256
#define FIM_PEXT 1
#include "searches.inc"
}
FIM_END_TARGET

FIM_BEGIN_TARGET("popcnt,bmi,bmi2,avx2,avx512f,avx512vl,avx512vpopcntdq")
namespace avx512 {
#define FIM_VECTOR_BITS 512
#define FIM_PEXT 1
#include "searches.inc"
}
FIM_END_TARGET
#endif

struct Variant {
  const char* name;
  decltype(&portable::run) run;
};

std::vector<Variant> usable_variants() {
  std::vector<Variant> usable;
#if defined(__x86_64__)
  // AMD processors before Zen 3 have PEXT, but in microcode that is slower than doing without.
  const bool fast_pext = __builtin_cpu_supports("bmi2") && !__builtin_cpu_is("amdfam15h") && !__builtin_cpu_is("amdfam17h");
  if (fast_pext && __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512vl"))
    usable.push_back({"avx512", avx512::run});
  if (fast_pext && __builtin_cpu_supports("avx2")) usable.push_back({"avx2", avx2::run});
  if (__builtin_cpu_supports("popcnt")) usable.push_back({"popcnt", popcnt::run});
#endif
  usable.push_back({"portable", portable::run});
  return usable;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Variant& variant : usable_variants()) names.push_back(variant.name);
  return names;
}

Harvest search(const Problem& problem, const std::vector<Cube>& cubes, uint64_t budget, bool count_only,
               const std::string& instruction_set) {
  for (const Variant& variant : usable_variants())
    if (instruction_set == variant.name) return variant.run(problem, cubes, budget, count_only);
  throw std::invalid_argument("this processor cannot run " + instruction_set);
}

}  // namespace fim
