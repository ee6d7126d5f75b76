// What this processor can run. The build asks too.
#pragma once
#include <string>
#include <vector>

namespace fim {

// The best first. Each has its cpu/search_*.cpp.
inline std::vector<std::string> instruction_sets_of_processor() {
  std::vector<std::string> names;
#if defined(__x86_64__)
  // AMD processors before Zen 3 have PEXT, but in microcode that is slower than doing without.
  const bool is_older_amd = __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
  const bool has_fast_pext = __builtin_cpu_supports("bmi2") && !is_older_amd;
  const bool has_avx512 =
      __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512vl");
  if (has_fast_pext && has_avx512) names.push_back("avx512");
  if (has_fast_pext && __builtin_cpu_supports("avx2")) names.push_back("avx2");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
    names.push_back("avx2_without_pext");
  }
  if (__builtin_cpu_supports("popcnt")) names.push_back("popcnt");
#elif defined(__aarch64__)
  names.push_back("neon");
#endif
  names.push_back("portable");
  return names;
}

}  // namespace fim
