// Picks, at run time, among the searches that search_*.cpp compile.
#include <stdexcept>

#include "cpu/kernels.hpp"

namespace fim {

namespace portable {
extern const Kernels kKernels;
}
namespace popcnt {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

namespace {

struct InstructionSet {
  const char* name;
  const Kernels* kernels;
};

std::vector<InstructionSet> usable_instruction_sets() {
  std::vector<InstructionSet> usable;
#if defined(__x86_64__)
  // AMD processors before Zen 3 have PEXT, but in microcode that is slower than doing without.
  const bool is_older_amd = __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
  const bool has_fast_pext = __builtin_cpu_supports("bmi2") && !is_older_amd;
  const bool has_avx512 =
      __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("avx512vl");
  if (has_fast_pext && has_avx512) usable.push_back({"avx512", &avx512::kKernels});
  if (has_fast_pext && __builtin_cpu_supports("avx2")) usable.push_back({"avx2", &avx2::kKernels});
  if (__builtin_cpu_supports("popcnt")) usable.push_back({"popcnt", &popcnt::kKernels});
#endif
  usable.push_back({"portable", &portable::kKernels});
  return usable;
}

const Kernels& named(const std::string& name) {
  for (const InstructionSet& usable : usable_instruction_sets()) {
    if (name == usable.name) return *usable.kernels;
  }
  throw std::invalid_argument("this processor cannot run " + name);
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const InstructionSet& usable : usable_instruction_sets()) {
    names.push_back(usable.name);
  }
  return names;
}

Slice search(const Problem& problem, const Request& request, const std::string& instruction_set) {
  // It counts no bits, so it gains nothing from an instruction set.
  if (problem.utilities && !problem.target.is_infrequent)
    return search_by_utility(problem, request);
  return named(instruction_set).search(problem, request);
}

CombinationSlice combine(const Combination& combination, const CombinationRequest& request,
                         const std::string& instruction_set) {
  return named(instruction_set).combine(combination, request);
}

std::vector<int> describe(const Problem& problem, const DescriptionRequest& request,
                          const std::string& instruction_set) {
  return named(instruction_set).describe(problem, request);
}

Counting counting_with(const std::string& instruction_set) {
  return named(instruction_set).counting;
}

}  // namespace fim
